"""Takes a reader through a stream's entries, and finds the record on which it dies, if it does.

An exception is seen as it comes. A kill is seen at the next start, by a note of what was in hand.
Notes cost a call, so they cover only the entries that were waiting at the start, and most cover
many rows. After a death the rows are noted one by one. A death never stops a reader from trying
again, so a kill from elsewhere costs only some notes.
"""

import logging
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from msgspec import json

from onparity_core.machine.base import ALL_ROWS
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.cutting import Cutter
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.words import Rejected
from onparity_core.streams import deaths, scripts
from onparity_core.streams.deaths import DECODING, SOMEWHERE, Death, Place
from onparity_core.streams.entries import Decoded, Entry, decode_entry
from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.scripts import Script
from onparity_core.values.errors import OnparityError

log = logging.getLogger("onparity")

FIRST_ROWS = 200
"""So many are noted one by one after a start, as the last life may have ended among them."""
NOTED_ROWS = 5000
"""Any other note covers about so many."""


class RecordError(OnparityError):
    """A reader could not take a record."""


class Taker(Protocol):
    def open(self, entry: Entry, decoded: Decoded) -> int:
        """Gives the number of rows."""

    def take(self, end: int) -> None:
        """The rows up to this one, or up to `ALL_ROWS`."""

    def pass_over(self, reject: Reject) -> None:
        """The next row."""


class _RecordTaker:
    def __init__(self, take: Callable[[Batch], object]) -> None:
        self._take, self._end = take, 0
        self._cutter: Cutter | None = None

    def open(self, entry: Entry, decoded: Decoded) -> int:
        self._batch = decoded.batch
        return len(decoded.batch)

    def take(self, end: int) -> None:
        self._take(self._batch if end == ALL_ROWS and not self._end else self._cut(end))

    def pass_over(self, reject: Reject) -> None:
        self._cut(self._end + 1)
        self._take(pack([reject]))

    def _cut(self, end: int) -> Batch:
        self._cutter, self._end = self._cutter or Cutter(self._batch), end
        return self._cutter.up_to(end)


class Watch:
    def __init__(
        self, exchange: Exchange, reader: str, partition: int, stream: str, is_quiet: bool = False
    ) -> None:
        """A quiet one passes over what is set aside for that reader, and writes nothing."""
        self._server, self._keys = exchange.server, [exchange.keys(partition)("ledger")]
        self._who, self._is_quiet = (reader, partition, stream), is_quiet
        self._note_field, self._death_field = (
            deaths.field(kind, reader, stream) for kind in ("in_hand", "death")
        )
        self._aside_field = deaths.field("aside", reader.removeprefix(deaths.COPY), stream)
        self._aside: dict[int, list[int]] = {}
        self.death: Death | None = None
        """Until the reader has got past it."""
        self._has_looked = self._is_noted = False
        self._last_waiting = self._single_rows = self._covered_rows = 0
        self._entry, self._entry_id, self._row = 0, b"0-0", SOMEWHERE

    def look(self, checkpoints: Checkpoints, written: int = 0) -> None:
        """Comes before any entry is taken, and as often as an operator may have acted.

        `written` counts the stream's entries, if the checkpoints may not.
        """
        self._aside = {}
        for entry, row in deaths.places_in(checkpoints.text(self._aside_field)):
            self._aside.setdefault(entry, []).append(row)
        if self._is_quiet:
            return
        # Perhaps another copy's, which this one disproves if it gets past the record.
        if self.death is None and (death := checkpoints.text(self._death_field)):
            self.death = json.decode(death, type=Death)
        if self.death or not self._has_looked:
            self._last_waiting = written or checkpoints.count(f"{self._who[2]}.entries")
        if not self._has_looked and (note := checkpoints.text(self._note_field)):
            log.warning("%s", self._blame(json.decode(note, type=Place), "").text())
        self._has_looked = True

    def note_first_rows(self) -> None:
        """For a reader that starts where its last life had got to."""
        self._single_rows = max(self._single_rows, FIRST_ROWS)

    def records(self, number: int, entry: Entry, take: Callable[[Batch], object]) -> Decoded:
        """Gives `take` an entry of records, perhaps in parts, with a reject for any set aside."""
        return self.go_through(number, entry, _RecordTaker(take))

    def go_through(self, number: int, entry: Entry, taker: Taker) -> Decoded:
        self._entry, self._entry_id, self._row = number, entry[0], SOMEWHERE
        try:
            if number <= self._last_waiting or number in self._aside or self._is_noted:
                return self._with_care(entry, taker)
            decoded = decode_entry(entry, self._who[2], number)
            taker.open(entry, decoded)
            taker.take(ALL_ROWS)
        except Exception as error:
            raise self.failure(error) from None
        return decoded

    def _with_care(self, entry: Entry, taker: Taker) -> Decoded:
        number, aside = self._entry, self._aside.get(self._entry, [])
        if DECODING in aside:
            counted, reject = entry[1].get(b"n", b"")[:9], self._reject(DECODING)
            decoded = Decoded(pack([reject]), int(counted) if counted.isdigit() else 0, 0)
            taker.open(entry, decoded)
            taker.pass_over(reject)
            return decoded
        suspect = self.death.place.row if self.death and self.death.place.entry == number else None
        if suspect == SOMEWHERE:
            self._single_rows = NOTED_ROWS
        if number > self._last_waiting:
            self._single_rows = 0
        self._note(DECODING if self._single_rows > 0 or suspect == DECODING else SOMEWHERE)
        decoded = decode_entry(entry, self._who[2], number)
        rows, row = taker.open(entry, decoded), 1
        while row <= max(rows, 1):
            if row in aside:
                self._note(DECODING)  # Past a row that cannot even be read, no other can be found.
                taker.pass_over(self._reject(row))
                end = row
            else:
                is_single = self._single_rows > 0 or suspect in (row, SOMEWHERE)
                later = [each - 1 for each in (*aside, suspect or 0) if each > row]
                end = row if is_single else min(later, default=max(rows, 1))
                self._note(row if is_single else SOMEWHERE)
                self._single_rows -= is_single
                self._covered_rows -= end - row + 1
                taker.take(end if end < rows else ALL_ROWS)
            row = end + 1
        return decoded

    def _reject(self, row: int) -> Reject:
        reader, partition, stream = self._who
        record = f"{partition}:{stream}:{self._entry}:{row}"
        detail = f"{deaths.title_of(reader, partition)} died on record {record}: it is set aside"
        return Reject(0, Rejected.SET_ASIDE, detail)

    def _note(self, row: int) -> None:
        self._row = row
        if row == SOMEWHERE and self._covered_rows > 0:
            return
        if self._entry > self._last_waiting:
            self.rest(0)
            return
        self._covered_rows, self._is_noted = NOTED_ROWS if row == SOMEWHERE else 0, True
        self._write(scripts.NOTE, json.encode(self._in_hand()))

    def _in_hand(self) -> Place:
        return Place(self._entry, self._row, self._entry_id.decode())

    def rest(self, done: int) -> None:
        """Nothing is in hand, and the reader is past so many entries."""
        is_past = False
        if self.death and self.death.place.entry <= done:
            is_searching = self._single_rows > 0 and done < self._last_waiting
            is_past = self.death.place.row != SOMEWHERE or not is_searching
        if self._is_noted or is_past:
            self._write(scripts.BLAME, self._death_field if is_past else self._note_field, "")
        self._is_noted, self._covered_rows, self._row = False, 0, SOMEWHERE
        self.death = None if is_past else self.death

    def failure(self, error: Exception) -> Exception:
        """What to raise for an error that came of what is in hand, or was in hand last."""
        if isinstance(error, OnparityError | OSError | sqlite3.OperationalError):
            self.rest(0)  # Redis or the disk is at fault.
            return error
        death = self._blame(self._in_hand(), type(error).__name__)
        if death.times <= deaths.DEATHS_TO_SET_ASIDE:
            log.error("%s", death.text(), exc_info=error)
        return RecordError(f"{death.text()}: see `onparity status`")

    def _blame(self, place: Place, error: str) -> Death:
        times = 1
        if earlier := self.death:
            narrows = earlier.place.row == SOMEWHERE and earlier.place.entry <= place.entry
            if earlier.place == place or (narrows and place.row != SOMEWHERE):
                times = earlier.times + 1
        self.death = death = Death(*self._who, place, times, error)
        self._is_noted, self._covered_rows = False, 0
        self._write(scripts.BLAME, self._death_field, json.encode(death))
        return death

    def _write(self, script: Script, *args: object) -> None:
        """A server that takes no writes can still be read."""
        if not self._is_quiet:
            with suppress(OnparityError):
                self._server.run(script, self._keys, self._note_field, *args)
