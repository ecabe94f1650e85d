"""Scripts that take one measurement and print it as JSON, under whichever build runs them.

The earlier release runs them too, so they import each other by plain name, and only `build.py`
knows where its internals differ.
"""
