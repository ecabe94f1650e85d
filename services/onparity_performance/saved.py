"""The performance service's state, which is also its stored form."""

from datetime import date

from msgspec import Struct

from onparity_core.records import Review
from onparity_performance.periods import Period
from onparity_performance.requirement import Volumes


class Account(Struct):
    volumes: Volumes
    now: int = 0
    today: date = date.min
    kept_from: date = date.min
    reviews: dict[Period, Review] = {}
    below: bool = False


class State(Struct):
    accounts: dict[str, Account]
    unpublished: dict[str, None]
    published_at: int
