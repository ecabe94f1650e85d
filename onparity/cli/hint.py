"""Tells someone who waits for the interpreted build that there is a faster one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

from onparity.build import is_compiled

log = logging.getLogger("onparity")

COMMANDS = ("replay", "compare", "feed", "up", "load")
"""The processes that these start run other commands, so they do not repeat the hint."""
AFTER_S = 10.0
HINT = (
    "this is the interpreted build. For the faster compiled one, install a C compiler and "
    "Python's headers, then run `ONPARITY_BUILD=compiled pip install .` in onparity's source"
)


@contextmanager
def hint_if_slow(command: str) -> Iterator[None]:
    if command not in COMMANDS or is_compiled():
        yield
        return
    timer = Timer(AFTER_S, log.info, [HINT])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
