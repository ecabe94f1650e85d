"""The performance service's state, which is also its stored form."""

from datetime import date

from msgspec import Struct

from onparity_core.protocol.events import Committee, Configure, OccVolume
from onparity_core.protocol.messages import DayChange, VolumeTransfer
from onparity_core.protocol.records import Review
from onparity_core.rules.settings import Settings
from onparity_performance.periods import Period
from onparity_performance.requirement import Volumes


class Waiting(Struct):
    """A figure that waits for its roll call, or what happened in its class after it."""

    call: int
    event: OccVolume | DayChange | VolumeTransfer | Committee | Configure
    """A `DayChange` names the day that ended. A `Configure` is empty, and only marks a place."""
    settings: int = -1
    """Which of the earlier settings it came under, if they have changed since."""
    borrowed: bool = False
    """Whether a `VolumeTransfer` is another root's, or if empty a turn to publish the totals."""


class Era(Struct):
    """A past stretch of a class's life under one specialist and one set of review settings."""

    terms: Settings
    reached: date
    corrected: list[date]
    """The days of earlier eras that got an OCC figure during this one."""
    reallocated_on: date | None = None
    """Set if a reallocation ended it, and not new settings."""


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
    ended: date = date.min
    """The latest day that is over, whether or not the class had data by then."""
    eras: list[Era] = []
    corrected: list[date] = []
    """As an era's, for the present one."""
    first_reallocated: date = date.max
    listed_by: dict[date, tuple[int, int, str]] = {}
    """The time, `seq` and class of the figure behind each of `listed_under`."""


class SavedAccounts(Struct):
    accounts: dict[str, Account]
    unpublished: dict[str, None]
    published_at: int
    earlier_settings: list[Settings] = []
    borrowers: dict[str, int] | None = None
    """The classes that have yet to be told to publish their totals, and the time of the last."""
    last_figures: dict[str, tuple[int, int]] = {}
    """By class: the time and `seq` of the last figure that this partition's input told of."""
