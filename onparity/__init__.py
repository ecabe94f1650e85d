"""The matching core of an options exchange with a specialist and a trading crowd.

These names are the Python API, and keep working in later releases. The modules below are internal.
"""

from typing import TYPE_CHECKING

from onparity_core.values.errors import InputError, OnparityError, OnparityWarning

if TYPE_CHECKING:
    from onparity.api import (
        Allocation,
        Comparison,
        Exchange,
        Run,
        Strategy,
        allocate,
        compare,
        replay,
        review,
        trade,
    )

__all__ = [
    "Allocation",
    "Comparison",
    "Exchange",
    "InputError",
    "OnparityError",
    "OnparityWarning",
    "Run",
    "Strategy",
    "allocate",
    "compare",
    "replay",
    "review",
    "trade",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Loads the API on first use, so that the command starts without it."""
        if name not in __all__:
            raise AttributeError(f"module 'onparity' has no attribute {name!r}")
        from onparity import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__
