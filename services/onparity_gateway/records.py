"""Reads the record streams from a position on, for the recent past and for the live stream."""

import re
import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from onparity_core.membership.roster import Roster
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.packing.objects import unpack
from onparity_core.protocol.records import Notice, OrderReport, Trade
from onparity_core.protocol.words import NoticeKind
from onparity_core.streams.entries import Entry
from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.layout import RECORDS
from onparity_core.streams.watch import Watch
from onparity_core.values.symbols import class_of
from onparity_gateway.kept import Kept, Listed

PAGE_ENTRIES = 50
REPORTS_KEPT = 200_000
BACK_ENTRIES = 5000
STREAM_OF: dict[type, str] = {Trade: "trades", Notice: "reviews", Reject: "reports"}
_OF_FLAGS = frozenset(
    NoticeKind(kind)
    for kind in "excluded restored disengaged engaged pre_open opened killed kill_lifted".split()
)
_POSITION = r"(\d{1,18})@(\d{1,18}-\d{1,18})"


class StreamCursor:
    """A place in every record stream of every partition: each last entry's number and id."""

    def __init__(self, exchange: Exchange, places: list[tuple[int, str]]) -> None:
        self._exchange, self._places = exchange, places
        self._streams = [(n, stream) for n in range(exchange.partitions) for stream in RECORDS]
        self.skips: Counter[str] = Counter()
        """By stream: how often entries were passed over unread, at the start or in a gap."""
        self._entry_records = [1] * len(self._streams)
        """In the entry that was last read from each, as a guess at the size of the next."""
        self._first = 0
        self._watches = self._new_watches(is_quiet=True)

    def _new_watches(self, is_quiet: bool) -> list[Watch]:
        return [Watch(self._exchange, "gateway", *each, is_quiet) for each in self._streams]

    def report_deaths(self) -> None:
        """For the gateway's own cursor. Those of listeners only pass over what is set aside."""
        self._watches = self._new_watches(is_quiet=False)

    @classmethod
    def at_end(cls, exchange: Exchange, back: int = 0) -> "StreamCursor":
        """At the end, or before the last entries that hold about `back` records."""
        cursor, all_checkpoints = cls(exchange, []), exchange.all_checkpoints()
        for partition, stream in cursor._streams:
            key, wanted = exchange.keys(partition)(stream), 0 if stream == "tape" else back
            written = all_checkpoints[partition].count(f"{stream}.entries")
            cursor._places.append(_look_back(exchange, key, wanted, written))
            cursor.skips[stream] += cursor._places[-1][0] > 0
        return cursor

    @classmethod
    def parse(cls, exchange: Exchange, text: str) -> "StreamCursor | None":
        parts = [re.fullmatch(_POSITION, part, re.ASCII) for part in text.split(",")]
        places = [(int(part[1]), part[2]) for part in parts if part]
        fits = len(places) == len(parts) == exchange.partitions * len(RECORDS)
        return cls(exchange, places) if fits else None

    def __str__(self) -> str:
        return ",".join(f"{number}@{entry_id}" for number, entry_id in self._places)

    def unread(self, streams: set[str], all_checkpoints: list[Checkpoints]) -> list[int]:
        """The indexes of the places that are not at their stream's end."""
        return [
            index
            for index, (partition, stream) in enumerate(self._streams)
            if stream in streams
            and self._places[index][0] != all_checkpoints[partition].count(f"{stream}.entries")
        ]

    def read(
        self, streams: set[str], records: int | None = None
    ) -> Iterator[tuple[Sequence[Message], bool]]:
        """A page of each stream: each entry's records, and whether some before it are gone.

        It stops once it has given so many `records`, and the next call begins with another stream.
        """
        all_checkpoints = self._exchange.all_checkpoints()
        for watch, (partition, _), place in zip(self._watches, self._streams, self._places):
            watch.look(all_checkpoints[partition])
            watch.rest(place[0])
        unread = self.unread(streams, all_checkpoints)
        for index in sorted(unread, key=lambda index: index < self._first):
            fit = PAGE_ENTRIES if records is None else records // self._entry_records[index] + 1
            for batch, gap in self._read_stream(index, min(fit, PAGE_ENTRIES)):
                yield batch, gap
                self._entry_records[index] = len(batch) or 1
                if records is not None and (records := records - len(batch)) <= 0:
                    self._first = index + 1
                    return

    def _read_stream(self, index: int, entries: int) -> Iterator[tuple[Sequence[Message], bool]]:
        exchange, (partition, stream) = self._exchange, self._streams[index]
        key, (number, entry_id) = exchange.keys(partition)(stream), self._places[index]
        ask = partial(exchange.server.confirmed, "xrange", key, f"({entry_id}", "+", entries)
        if not (page := ask()):
            # What was counted for good before a look that finds nothing is gone for good.
            written = exchange.checkpoints(partition, confirmed=True).count(f"{stream}.entries")
            if not (page := ask()) and written != number:
                self._places[index] = written, entry_id
                self.skips[stream] += 1
                yield (), True
        for entry in page:
            before, number = number, int(entry[1].get(b"i", number))
            records = self._unpacked(index, number, entry)
            self._places[index] = number, entry[0].decode()
            gap = b"i" in entry[1] and number != before + 1
            self.skips[stream] += gap
            yield records, gap
        self._watches[index].rest(number)

    def _unpacked(self, index: int, number: int, entry: Entry) -> list[Message]:
        records: list[Message] = []
        self._watches[index].records(number, entry, lambda batch: records.extend(unpack(batch)))
        return records


def _look_back(exchange: Exchange, key: str, records: int, written: int) -> tuple[int, str]:
    """A stream that was given `written` entries may since have been trimmed, even to nothing."""
    before, number = "+", written + 1
    for _ in range(BACK_ENTRIES // PAGE_ENTRIES):
        page = exchange.server.call("xrevrange", key, before, "-", PAGE_ENTRIES if records else 1)
        if not page:
            return number - 1, "0-0"
        for entry_id, fields in page:
            number = int(fields.get(b"i", number - 1))
            place, before = (number, entry_id.decode()), f"({entry_id.decode()}"
            if records <= 0:
                return place
            records -= int(fields.get(b"n", 0))
    return place


def _is_same(one: OrderReport, other: OrderReport) -> bool:
    return (one.order, one.member, one.symbol) == (other.order, other.member, other.symbol)


class Recent:
    """The latest trades, notices and rejects, and the lives of the latest orders."""

    def __init__(
        self,
        exchange: Exchange,
        roster: Roster | None = None,
        flags_changed: Callable[[], None] = lambda: None,
    ) -> None:
        self._roster, self._flags_changed = roster, flags_changed
        self._cursor = StreamCursor.at_end(exchange, back=REPORTS_KEPT // 4)
        self._cursor.report_deaths()
        self._pages_behind = BACK_ENTRIES // PAGE_ENTRIES
        """At most, of those that were written before the start."""
        self._lock = threading.Lock()
        self._latest = {kind: Kept() for kind in STREAM_OF}
        self._orders: OrderedDict[str, list[OrderReport]] = OrderedDict()
        self._reports = 0
        self._windows: dict[str, OrderReport] = {}

    def catch_up(self) -> bool:
        """Takes in a page of each stream. Gives whether there was anything."""
        with self._lock:
            self._note_members()
            any_read = False
            for batch, _ in self._cursor.read({"reports", "trades", "reviews"}):
                any_read = True
                for record in batch:
                    if isinstance(record, OrderReport):
                        self._orders.setdefault(record.order, []).append(record)
                        self._reports += 1
                        self._note_window(record)
                    elif type(record) in self._latest:
                        self._latest[type(record)].add(record)
                        if isinstance(record, Notice) and record.kind in _OF_FLAGS:
                            self._flags_changed()
            while self._reports > REPORTS_KEPT:
                self._reports -= len(self._orders.popitem(last=False)[1])
            self._pages_behind = max(self._pages_behind - 1, 0) if any_read else 0
        return any_read

    def _note_members(self) -> None:
        logins = self._roster.by_name().values() if self._roster else ()
        for kept in self._latest.values():
            kept.keep_for({login.member for login in logins})

    def _note_window(self, report: OrderReport) -> None:
        """A series has one window at a time, which lasts until its order's next step."""
        if report.event == "announced":
            self._windows[report.symbol] = report
        elif (window := self._windows.get(report.symbol)) and _is_same(window, report):
            del self._windows[report.symbol]

    def announced(self) -> list[OrderReport]:
        """The orders in an auction or in eQPriority's window. It does not wait for Redis."""
        return list(self._windows.copy().values())

    def latest(self, kind: type, member: str, with_common: bool) -> Listed[Message]:
        """As `Kept.listed`. Just after the start, it waits until the recent past is read."""
        while self.catch_up() and self._pages_behind:
            pass
        with self._lock:
            return self._latest[kind].listed(member, with_common)

    def skips(self, kind: type) -> int:
        """How often records that may have been of this kind went unread."""
        return self._cursor.skips[STREAM_OF[kind]]

    def life_of(self, order: str, member: str, option_class: str) -> list[OrderReport]:
        """The reports of the latest order with this id, of the member and class if named."""
        self.catch_up()
        return self.life_as_read(order, member, option_class)

    def life_as_read(self, order: str, member: str, option_class: str) -> list[OrderReport]:
        """As `life_of`, but it does not ask Redis for more."""
        with self._lock:
            reports = [each for each in self._orders.get(order, ()) if member in ("", each.member)]
        for index in reversed(range(len(reports))):
            first = reports[index]
            if first.event == "accepted" and option_class in ("", class_of(first.symbol)):
                return [report for report in reports[index:] if _is_same(report, first)]
        return []
