"""Records on which a reader of a stream has died, and an operator's way to set one aside.

A partition's checkpoints have three fields for a reader and a stream: `in_hand`, which `watch.py`
notes before it lets the reader at a record; `death`; and `aside`, the records to pass over.
"""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct, json

from onparity_core.protocol.packing.layout import EXECUTION
from onparity_core.protocol.packing.objects import message_in
from onparity_core.protocol.packing.order_objects import trades_of
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.streams import fix_hold, scripts
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.layout import READS
from onparity_core.values.errors import InputError, OnparityError, shown

COPY = "copy-of-"
"""Before a service's name, for the gateway's copy of it."""
SOMEWHERE, DECODING = -1, 0
"""In place of a row, which counts from 1. The first may also be in the next few entries."""
DEATHS_TO_SET_ASIDE = 2
SET_ASIDE_KEPT = 1000
SHOWN_LENGTH = 2000
_TITLES = {
    "archive": "the archive",
    "fix": "the FIX acceptor",
    "gateway": "the gateway",
    "history": "the gateway's history",
}


class Place(NamedTuple):
    entry: int
    """Its number in the stream."""
    row: int
    entry_id: str


class Death(Struct):
    reader: str
    partition: int
    stream: str
    place: Place
    times: int
    error: str
    """The exception's type. It is empty for a kill."""

    def record(self) -> str:
        return f"{self.partition}:{self.stream}:{self.place.entry}:{self.place.row}"

    def text(self) -> str:
        """It is for anybody to read, and so has nothing of what the record holds."""
        times = {1: "once", 2: "twice"}.get(self.times, f"{self.times:,} times")
        what = f"record {self.record()}"
        if self.place.row == SOMEWHERE:
            what = f"entry {self.place.entry} of {self.stream}, or one near it"
        why = self.error or "it was killed"
        return f"{title_of(self.reader, self.partition)} has died {times} on {what} ({why})"

    def obstacle(self, checkpoints: Checkpoints) -> str:
        """Why the record cannot be set aside, if it cannot."""
        if self.reader.startswith(COPY):
            return "the copy goes on by itself from the service's next snapshot"
        if self.place.row == SOMEWHERE or self.times < DEATHS_TO_SET_ASIDE:
            return "its next start shows whether one record is the cause"
        if self.reader in READS:
            entries, rows = (checkpoints.count(f"{self.reader}.{n}") for n in ("entries", "rows"))
            if self.place.entry <= entries + (0 < rows >= self.place.row):
                return "the record has taken effect, so recovery needs it: try more memory"
        return ""


def title_of(reader: str, partition: int) -> str:
    name = _TITLES.get(reader, reader.replace(COPY, "the gateway's copy of "))
    return f"{name} (partition {partition})"


def field(kind: str, reader: str, stream: str) -> str:
    return f"{kind}.{reader}.{stream}"


def places_in(aside: str) -> list[tuple[int, int]]:
    """The entries and rows in a field `aside`."""
    return [(int(entry), int(row)) for entry, row in (each.split(":") for each in aside.split())]


def standing(checkpoints: Checkpoints) -> Iterator[Death]:
    """Those of a partition whose reader has yet to get past the record."""
    for name in sorted(name for name in checkpoints.fields if name.startswith(b"death.")):
        death = json.decode(checkpoints.fields[name], type=Death)
        reader, place = death.reader, death.place
        is_over = place[:2] in places_in(checkpoints.text(field("aside", reader, death.stream)))
        if (service := reader.removeprefix(COPY)) in READS:
            is_over |= place.entry <= checkpoints.count(f"{service}.snapshot_entries")
        if not (is_over or (reader == "fix" and not fix_hold.places(checkpoints))):
            yield death


def passed_over(all_checkpoints: list[Checkpoints]) -> Iterator[str]:
    """Each record that was ever set aside, and for whom."""
    for partition, checkpoints in enumerate(all_checkpoints):
        for name in sorted(name for name in checkpoints.fields if name.startswith(b"aside.")):
            _, reader, stream = name.decode().split(".")
            for entry, row in places_in(checkpoints.fields[name].decode()):
                yield f"{partition}:{stream}:{entry}:{row} for {title_of(reader, partition)}"


def contents(exchange: Exchange, death: Death) -> str:
    """What the record holds. A quote between two services may lack its symbol."""
    key, place = exchange.keys(death.partition)(death.stream), death.place
    found = exchange.server.call("xrange", key, place.entry_id, place.entry_id)
    if not found:
        return "its entry has left Redis"
    if place.row == DECODING:
        return repr(found[0][1])[:SHOWN_LENGTH]
    try:
        batch, reader = decode_entry(found[0], death.stream, place.entry).batch, Reader(Names())
        reader.learn([""] * batch.first_number)
        reader.open(batch)
        for _ in range(place.row):
            reader.next()
        held = trades_of(reader.execution) if reader.kind == EXECUTION else message_in(reader)
    except Exception as error:
        return f"what cannot be read ({type(error).__name__})"
    return repr(held)[:SHOWN_LENGTH]


def set_aside(exchange: Exchange, record: str) -> list[Death]:
    """For each reader that has died twice on it, and no other. Gives their deaths."""
    known = [(death, each) for each in exchange.all_checkpoints() for death in standing(each)]
    named = [(death, each) for death, each in known if death.record() == record]
    if not named:
        others = "; ".join(death.text() for death, _ in known) or "none has died on any"
        raise InputError(f"no process has died on the record {shown(record)}: {others}")
    fit = [death for death, checkpoints in named if not death.obstacle(checkpoints)]
    if not fit:
        death, checkpoints = named[0]
        raise OnparityError(f"nothing is set aside: {death.text()}; {death.obstacle(checkpoints)}")
    for death in fit:
        _set_aside(exchange, death)
    return fit


def _set_aside(exchange: Exchange, death: Death) -> None:
    keys, reader = exchange.keys(death.partition), death.reader
    is_done = exchange.server.run(
        scripts.SET_ASIDE,
        [keys("ledger"), keys("lease", reader), keys("set-aside")],
        *(field(kind, reader, death.stream) for kind in ("death", "aside")),
        *(reader, int(reader in READS), death.place.entry, death.place.row),
        *(SET_ASIDE_KEPT, death.text(), contents(exchange, death)),
    )
    if not is_done:
        title = title_of(reader, death.partition)
        raise OnparityError(f"{title} has just got past the record, so it is not set aside")
    # A copy that still spins on it then has the shortest limit.
    exchange.server.write("DEL", exchange.keys(0)("overruns", reader))
