"""The stored form of the quote service's state."""

from datetime import date

from msgspec import Struct

from onparity_core.protocol.events import PlainEvent
from onparity_core.protocol.views import Tally


class SavedStamps(Struct, array_like=True, gc=False):
    """By quoter: a market, or home and a member with a tab between them."""

    times: dict[str, int]
    numbers: dict[str, int]
    opener: str = ""


class SavedClock(Struct, array_like=True, gc=False):
    name: str
    now: int
    day: date
    day_ends: int
    series: dict[str, SavedStamps]
    signed_on: dict[str, None]
    opener: str = ""


class SavedSender(Struct, array_like=True):
    seq: int
    day_ends: int
    restarted: int
    leapt: int = -1
    """The `doubted_seq` of a `Sender`."""


class SavedClocks(Struct):
    tally: Tally
    floor: int
    classes: dict[str, SavedClock]
    senders: dict[str, SavedSender]
    held: PlainEvent | None = None
