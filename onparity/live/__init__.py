"""The exchange as processes over Redis: starting it, feeding it and reading its records."""
