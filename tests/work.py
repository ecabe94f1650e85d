"""A measure of work that no busy machine can disturb."""

import sys

import pytest

from onparity.build import is_compiled


def lines_run(action):
    if is_compiled():
        pytest.skip("compiled code runs no lines to count")
    count = 0

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(None)
    return count
