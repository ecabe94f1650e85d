"""The Python API. docs/python.md describes it."""

from onparity.api.arguments import Config, Flow, PathLike, Reading, Source
from onparity.api.functions import allocate, compare, replay, review
from onparity.api.results import Allocation, Comparison, Run
from onparity.jobs.values import Row
from onparity_core.errors import InputError, OnparityError

__all__ = [
    "Allocation",
    "Comparison",
    "Config",
    "Flow",
    "InputError",
    "OnparityError",
    "PathLike",
    "Reading",
    "Row",
    "Run",
    "Source",
    "allocate",
    "compare",
    "replay",
    "review",
]
