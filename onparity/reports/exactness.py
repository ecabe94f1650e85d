"""Sums of money that lose no digit. Python's decimals keep only 28 unless told otherwise."""

from collections.abc import Callable
from decimal import localcontext
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

DIGITS = 60
"""One trade is worth at most 19 digits of dollars, with 7 places after the point."""


def exact(function: Callable[P, R]) -> Callable[P, R]:
    @wraps(function)
    def exactly(*args: P.args, **kwargs: P.kwargs) -> R:
        with localcontext(prec=DIGITS):
            return function(*args, **kwargs)

    return exactly
