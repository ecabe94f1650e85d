"""What a reader may be told, where a file does not say it itself."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from onparity_core.values.errors import InputError, shown
from onparity_core.values.times import MIDNIGHT, NEW_YORK


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    date: str | None = None
    """The day of a file whose rows hold only a time."""
    date_order: Literal["mdy", "dmy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    timezone: str | None = None
    encoding: str | None = None
    home: str | None = None
    """The name that a consolidated feed takes, so that orders trade against it."""
    day_starts: time = MIDNIGHT
    """The setting, by which a trade or a day's volume is dated."""
    live: bool = False
    """Standard input is passed on as it comes, and not put in time order."""
    note: Callable[[str], None] = lambda _: None
    """Hears how a file was understood, where that is worth knowing."""

    def __post_init__(self) -> None:
        self.zone()
        try:
            codecs.getincrementaldecoder(self.encoding or "utf-8")
            b"".decode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"{shown(self.encoding)} is no encoding, such as cp1252") from None

    def zone(self) -> tzinfo:
        if not self.timezone:
            return NEW_YORK
        try:
            if offset := re.fullmatch(r"(?:UTC)?([+-]\d\d:?\d\d)", self.timezone):
                return datetime.strptime(offset[1], "%z").tzinfo or NEW_YORK
            return ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"{shown(self.timezone)} is no time zone, such as America/Chicago or UTC-04:00"
            ) from None
