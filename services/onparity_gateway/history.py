"""Orders and trades by member, class and trading date, from the archive and from Redis.

An answer joins one state of the archive's index to exactly the entries that come after it, and has
all that Redis had committed when it was asked. Where it cannot, it raises `OnparityError`, and
never gives a part for the whole. A bad `limit` or `after` raises `BadValueError`.
"""

import datetime
import sqlite3
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TypeVar

from onparity_core.history import index, pages
from onparity_core.history.pages import LIMIT_AT_MOST, Wanted
from onparity_core.history.tables import Table
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.rules.settings import Settings
from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.unarchived import START, GoneError, Position, Unarchived
from onparity_core.values.errors import BadValueError, OnparityError
from onparity_core.values.paging import Page
from onparity_core.values.times import NEVER, day_bounds, parse_date

T = TypeVar("T")
STREAMS: tuple[Table, ...] = ("trades", "reports")
ATTEMPTS = 3
"""Records may move to the archive between the look at its index and the look at Redis."""


class BehindError(OnparityError):
    """Redis holds more than one request may read. Each request reads on."""


class History:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._unarchived = {stream: Unarchived(exchange, stream) for stream in STREAMS}
        self._locks = {stream: threading.Lock() for stream in STREAMS}
        self._is_wanted = False

    def trades(
        self,
        member: str | None = None,
        option_class: str | None = None,
        date: datetime.date | str | None = None,
        limit: int = 100,
        after: str | None = None,
    ) -> Page[Trade]:
        """The newest first. The member may be on either side."""
        _check(limit)
        wanted = self._wanted(member, option_class, date, after)
        return self._ask("trades", lambda dbs: pages.trades(dbs, wanted, limit))

    def orders(
        self,
        member: str | None = None,
        option_class: str | None = None,
        date: datetime.date | str | None = None,
        limit: int = 100,
        after: str | None = None,
    ) -> Page[list[OrderReport]]:
        """Each order's reports, the newest order first. An order is dated by its `accepted`."""
        _check(limit)
        wanted = self._wanted(member, option_class, date, after)
        return self._ask("reports", lambda dbs: pages.orders(dbs, wanted, limit))

    def life_of(
        self,
        order: str,
        member: str | None = None,
        option_class: str | None = None,
        date: datetime.date | str | None = None,
    ) -> list[OrderReport]:
        """The reports of the latest such order, or none."""
        wanted = self._wanted(member, option_class, date, None)
        return self._ask("reports", lambda dbs: pages.life_of(dbs, wanted, order)) if order else []

    def catch_up(self) -> bool:
        """Reads ahead of the requests where no archive does, once there has been one.

        Gives whether there is more.
        """
        if not self._is_wanted or _archive_of(self._exchange.all_checkpoints()):
            return False
        is_behind = False
        for stream in STREAMS:
            try:
                self._ask(stream, lambda _: None)
            except BehindError:
                is_behind = True
        return is_behind

    def _wanted(
        self,
        member: str | None,
        option_class: str | None,
        date: datetime.date | str | None,
        after: str | None,
    ) -> Wanted:
        self._is_wanted = True
        since, until = 0, NEVER
        if date:
            starts = (self._exchange.settings() or Settings()).day_starts
            since, until = day_bounds(parse_date(date), starts)
        before = min((until, ""), pages.key_in(after)) if after else (until, "")
        return Wanted(member or "", option_class or "", since, before)

    def _ask(self, stream: Table, question: Callable[[list[sqlite3.Connection]], T]) -> T:
        with self._locks[stream]:
            for _ in range(ATTEMPTS):
                try:
                    with ExitStack() as stack:
                        return question(self._databases(stream, stack))
                except GoneError:
                    continue
                except sqlite3.Error as error:
                    self._unarchived[stream].clear()
                    raise OnparityError(f"the history cannot be read: {error}") from None
        raise OnparityError(
            f"some {stream} are neither in Redis nor in the archive's index: "
            "`onparity export --trim` brings the index up to date"
        )

    def _databases(self, stream: Table, stack: ExitStack) -> list[sqlite3.Connection]:
        all_checkpoints = self._exchange.all_checkpoints(confirmed=True)
        unarchived = self._unarchived[stream]
        after: list[Position] = [
            (each.count(f"{stream}.archived"), START[1]) for each in all_checkpoints
        ]
        archived = []
        if folder := _archive_of(all_checkpoints):
            try:
                db = stack.enter_context(closing(index.connect(Path(folder), "ro")))
                db.execute("BEGIN")
                reach = index.reach_of(db)
                if reach.exchange != self._exchange.id:
                    raise ValueError("it is another exchange's")
                after = [
                    reach.positions.get(f"{n}:{stream}", START) for n in range(len(all_checkpoints))
                ]
                archived.append(db)
            except (sqlite3.Error, OSError, ValueError) as error:
                if any(number for number, _ in after):
                    raise OnparityError(
                        f"the gateway cannot read the archive's index, {Path(folder, index.INDEX)}"
                        f" ({error}): it needs that folder at that path, and `onparity export"
                        " --trim` or `--follow` builds the index"
                    ) from None
        written = [each.count(f"{stream}.entries") for each in all_checkpoints]
        if not unarchived.hold(after, written):
            raise BehindError(f"the gateway is still reading the {stream} in Redis: ask again")
        return [*archived, unarchived.db]


def _archive_of(all_checkpoints: list[Checkpoints]) -> str:
    return all_checkpoints[0].text("archive")


def _check(limit: int) -> None:
    if not 1 <= limit <= LIMIT_AT_MOST:
        raise BadValueError(f"`limit` is not from 1 to {LIMIT_AT_MOST:,}")
