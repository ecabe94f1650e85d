"""What one service tells the next, besides the events that it passes on."""

from datetime import date
from typing import Literal

from onparity_core.protocol.events import ClassEvent, Message, OccVolume, SeriesEvent

Method = Literal["auto", "step_up", "crowd", "improved", "opening", "cross"]


class DayChange(ClassEvent, tag=30):
    """The class's day is over. `day` is its date from here on, the same after `end_of_day`."""

    day: date


class AwayBest(SeriesEvent, tag=31):
    """The best reliable bid and offer of the other markets, and when each arrived."""

    bid: int = 0
    bid_size: int = 0
    bid_market: str = ""
    bid_arrival: int = 0
    ask: int = 0
    ask_size: int = 0
    ask_market: str = ""
    ask_arrival: int = 0


class HomeFlag(ClassEvent, tag=32):
    """Home's own quotes are left out, or no longer, in one scope and for one cause."""

    symbol: str
    cause: Literal["official", "stale"]
    excluded: bool


class VolumeTransfer(ClassEvent, tag=35):
    """Another root's contracts count toward this class, or if negative no longer do.

    With none at all, it says that those before it are due to be published.
    """

    day: date
    qty: int


class RollCall(Message, tag=36):
    """Asks every partition to lend what it has traded in the roots of this figure's class."""

    figure: OccVolume
    number: int
    """At 0 it only says whose the roots are, and wants no answer."""


class Present(ClassEvent, tag=37):
    """A partition's answer to a roll call."""

    call: int
    partition: int


Mail = VolumeTransfer | RollCall | Present
"""What a partition tells others. It enters their input, behind all that they were sent before."""
