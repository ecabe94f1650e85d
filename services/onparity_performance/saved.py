"""The performance service's state, which is also its stored form."""

from datetime import date

from msgspec import Struct

from onparity_core.events import OccVolume
from onparity_core.messages import DayChange, Lent
from onparity_core.records import Review
from onparity_core.settings import Settings
from onparity_performance.periods import Period
from onparity_performance.requirement import Volumes


class Waiting(Struct):
    """A figure that waits for its roll call, or what happened in its class after it."""

    call: int
    event: OccVolume | DayChange | Lent
    """A `DayChange` names the day that ended, and a `Lent` holds the class's own fills."""
    settings: int = -1
    """Which of the earlier settings it came under, if they have changed since."""
    borrowed: bool = False
    """Whether a `Lent` is another root's, and not the class's own trade."""


class Account(Struct):
    """One class. As a root it trades, and as an underlying it is reviewed. Most are both."""

    volumes: Volumes
    now: int = 0
    today: date = date.min
    kept_from: date = date.min
    reviews: dict[Period, Review] = {}
    below: bool = False
    is_option: bool = False
    listed_under: dict[date, str] = {}
    """The other underlyings whose OCC figures named this root."""
    lent: dict[date, tuple[str, int]] = {}
    """Its own contracts that count toward another class, which `volumes` leaves out."""
    borrowed: dict[date, int] = {}
    """The part of `volumes` that other roots traded."""
    calls: int = 0
    answered: dict[int, int] = {}
    """By partition: the last roll call that it answered."""
    waiting: list[Waiting] = []


class State(Struct):
    accounts: dict[str, Account]
    unpublished: dict[str, None]
    published_at: int
    earlier_settings: list[Settings] = []
