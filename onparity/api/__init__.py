"""The Python API. docs/python.md describes it."""

from onparity.api.arguments import Config, Flow, PathLike, Reading, Source, Strategies
from onparity.api.exchange import Exchange, trade
from onparity.api.functions import allocate, compare, replay, review
from onparity.api.results import Allocation, Comparison, Records, Run
from onparity.jobs.stepping import Book
from onparity.jobs.strategies import (
    Auction,
    Fill,
    Nbbo,
    Notice,
    OrderReport,
    Reject,
    Strategy,
    Trade,
)
from onparity.jobs.values import Row
from onparity_core.values.errors import InputError, OnparityError, OnparityWarning

__all__ = [
    "Allocation",
    "Auction",
    "Book",
    "Comparison",
    "Config",
    "Exchange",
    "Fill",
    "Flow",
    "InputError",
    "Nbbo",
    "Notice",
    "OnparityError",
    "OnparityWarning",
    "OrderReport",
    "PathLike",
    "Reading",
    "Records",
    "Reject",
    "Row",
    "Run",
    "Source",
    "Strategies",
    "Strategy",
    "Trade",
    "allocate",
    "compare",
    "replay",
    "review",
    "trade",
]
