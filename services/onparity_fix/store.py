"""The acceptor's state in Redis. One script commits a step, in partition 0.

A step's events commit with the numbers of the messages that brought them, as an *outbox*. They are
then added to each partition's input under the step's number, so adding them again does nothing.
"""

import logging
import time
from collections.abc import Callable
from itertools import chain
from typing import Final

from msgspec.msgpack import decode, encode
from redis.exceptions import OutOfMemoryError

from onparity_core.protocol.events import Message
from onparity_core.protocol.packing import stored
from onparity_core.protocol.packing.cutting import in_pieces
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.routing import split
from onparity_core.streams import intake, layout, scripts
from onparity_core.streams.connection import DirectConnection
from onparity_core.streams.entries import Entry
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.scripts import Script
from onparity_core.streams.watch import Watch
from onparity_core.values.errors import InputError, OnparityError
from onparity_fix.blotter import Blotter
from onparity_fix.following import STREAMS, StreamPage
from onparity_fix.orders import restored
from onparity_fix.saved import FORMAT, Kept, SavedOrder, SavedProgress, SavedSession
from onparity_fix.session import Session

log = logging.getLogger("onparity")

LEASE_MS: Final = 3000
MESSAGES_KEPT: Final = 500_000
PAGE_ENTRIES: Final = 16
ENTRY_MESSAGES: Final = 64
"""So that a page of a resend takes little of a step."""
_PIECE_BITS: Final = 16
_STEPS_A_FEED: Final = 1 << (52 - _PIECE_BITS)
"""Lua counts exactly only to 53 bits, so after that many steps the outbox takes a new name."""
_AT_ONCE: Final = 2000
"""Even, and well within Lua's stack."""

# KEYS: state, lease. ARGV: instance. Gives the new epoch, or 0 to wait.
_ACQUIRE: Final = Script(f"""#!lua flags=allow-oom
local holder = redis.call('GET', KEYS[2])
if holder and holder ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[2], ARGV[1], 'PX', {LEASE_MS})
redis.call('HSETNX', KEYS[1], 'format', {FORMAT})
return redis.call('HINCRBY', KEYS[1], 'epoch', 1)
""")

# KEYS: state, lease, then logins' messages. ARGV: instance, epoch, step; for each such key whether
# to drop its messages, the last new one's number and the new ones; how many fields go, and
# those; then fields and values.
_COMMIT: Final = Script(f"""#!lua flags=allow-oom
local stored = redis.call('HMGET', KEYS[1], 'epoch', 'step')
if stored[1] ~= ARGV[2] then return 'another copy has taken over' end
if stored[2] == ARGV[3] then return 'ok' end
if (tonumber(stored[2]) or 0) ~= ARGV[3] - 1 then return 'its state in Redis went back' end
for k = 3, #KEYS do
  local last = tonumber(ARGV[3 * k - 4])
  if ARGV[3 * k - 5] == '1' then redis.call('DEL', KEYS[k]) end
  if last > 0 then
    redis.call('XADD', KEYS[k], 'MINID', math.max(0, last - {MESSAGES_KEPT}),
      ARGV[3 * k - 4]..'-0', 'kept', ARGV[3 * k - 3])
  end
end
local first = 3 * #KEYS - 1
local kept = first + tonumber(ARGV[first - 1])
for a = first, kept - 1, {_AT_ONCE} do
  redis.call('HDEL', KEYS[1], unpack(ARGV, a, math.min(a + {_AT_ONCE}, kept) - 1))
end
for a = kept, #ARGV, {_AT_ONCE} do
  redis.call('HSET', KEYS[1], unpack(ARGV, a, math.min(a + {_AT_ONCE} - 1, #ARGV)))
end
redis.call('HSET', KEYS[1], 'step', ARGV[3])
redis.call('SET', KEYS[2], ARGV[1], 'PX', {LEASE_MS})
return 'ok'
""")

# KEYS: state, lease, the count of sessions. ARGV: epoch.
_RELEASE: Final = Script(
    """#!lua flags=allow-oom
if redis.call('HGET', KEYS[1], 'epoch') == ARGV[1] then redis.call('DEL', KEYS[2], KEYS[3]) end
""",
    confirmed=False,
)

_REFUSED_WHEN_FULL: Final = "#!lua\nreturn 1"


class Store:
    def __init__(self, exchange: Exchange, instance: str) -> None:
        """Stands by for as long as another copy serves."""
        self._exchange, self._server, self._instance = exchange, exchange.server, instance
        self._keys = exchange.keys(0)
        self._own = [self._keys("fix", "state"), self._keys("fix", "lease")]
        self._line = DirectConnection(self._server, self._own[0])
        if (version := int(self._server.call("hget", self._own[0], "format") or 0)) > FORMAT:
            raise InputError(f"the FIX sessions have format {version}: upgrade onparity to read it")
        while not (epoch := self._server.run(_ACQUIRE, self._own, instance)):
            time.sleep(0.1)
        self._epoch = epoch
        state: dict[bytes, bytes] = self._server.call("hgetall", self._own[0])
        self.numbers = [
            decode(v, type=SavedSession) for k, v in state.items() if k.startswith(b"login:")
        ]
        self.blotter = Blotter(
            restored(decode(v, type=SavedOrder))
            for k, v in state.items()
            if k.startswith(b"order:")
        )
        saved = state.get(b"progress")
        self.progress = (
            decode(saved, type=SavedProgress) if saved else SavedProgress(places=self._ends())
        )
        self.committing: tuple[Callable[[], bytes], list[tuple[int, Batch]]] | None = None
        self._saved: dict[str, bytes] = {}
        self._held: dict[str, tuple[int, str]] = {}
        self._changed: dict[object, object] = {}
        self._gone: dict[str, None] = {}
        self._start_watching()
        outbox, version = self.progress.outbox, self.progress.outbox_format
        self._deliver([(to, stored.INPUT.decode_as(batch, version)) for to, batch in outbox])
        self.progress.outbox_format = layout.FORMAT
        self.hold_records()

    def _start_watching(self) -> None:
        self._watches: dict[str, Watch] = {}
        self._last_watch: Watch | None = None
        """Of the records that were last taken, until they are committed."""
        self._has_died = False
        for partition, checkpoints in enumerate(self._exchange.all_checkpoints()):
            for stream in STREAMS:
                name = f"{partition}:{stream}"
                watch = self._watches[name] = Watch(self._exchange, "fix", partition, stream)
                watch.look(checkpoints)
                watch.note_first_rows()
                self._has_died |= watch.death is not None
                watch.rest(self.progress.places.get(name, (0, ""))[0])

    def _ends(self) -> dict[str, tuple[int, str]]:
        places = {}
        for partition in range(self._exchange.partitions):
            checkpoints = self._exchange.checkpoints(partition)
            keys = self._exchange.keys(partition)
            for stream in STREAMS:
                last = self._server.confirmed("xrevrange", keys(stream), "+", "-", 1)
                place = checkpoints.count(f"{stream}.entries"), "0-0"
                places[f"{partition}:{stream}"] = _place(last[0]) if last else place
        return places

    def begin_commit(self, sessions: dict[str, Session], events: list[Message]) -> None:
        """Redis works on it until `end_commit`, which must come before the next."""
        progress = self.progress
        progress.step += 1
        shares = split(pack(events), self._exchange.partitions) if events else []
        pieces = [
            (partition, piece)
            for partition, share in enumerate(shares)
            for piece in in_pieces(share, intake.ENTRY_EVENTS)
            if len(piece)
        ]
        progress.outbox = [(partition, stored.encode_batch(piece)) for partition, piece in pieces]
        keys, messages = list(self._own), list[object]()
        fields: list[object] = ["progress", encode(progress)]
        for name, session in sessions.items():
            if session.was_reset:
                keys.append(self._keys("fix", "sent", name))
                messages += 1, 0, b""
            for at in range(0, len(session.fresh), ENTRY_MESSAGES):
                entry = session.fresh[at : at + ENTRY_MESSAGES]
                keys.append(self._keys("fix", "sent", name))
                messages += 0, entry[-1].number, encode(entry)
            session.fresh, session.was_reset = [], False
            if (numbers := encode(session.numbers)) != self._saved.get(name):
                self._saved[name] = numbers
                fields += f"login:{name}", numbers
        try:
            gone = self._changes(fields)
        except Exception as error:
            if self._last_watch is None:
                raise
            raise self._last_watch.failure(error) from None
        self._last_watch = None
        who = self._instance, self._epoch, progress.step
        answer = self._line.begin(_COMMIT, keys, *who, *messages, len(gone), *gone, *fields)
        self.committing = answer, pieces

    def _changes(self, fields: list[object]) -> list[str]:
        """As `Blotter.changes`, with those that were encoded early."""
        if not self._has_died:
            return self.blotter.changes(fields)
        self._encode_changes()
        fields += chain.from_iterable(self._changed.items())
        gone, self._changed, self._gone = list(self._gone), {}, {}
        return gone

    def _encode_changes(self) -> None:
        fields: list[object] = []
        for key in self.blotter.changes(fields):
            self._gone[key] = None
            self._changed.pop(key, None)
        self._changed.update(zip(fields[::2], fields[1::2]))

    def end_commit(self) -> None:
        """Waits for the one that is under way, if any, and delivers its events."""
        if self.committing:
            (wait, pieces), self.committing = self.committing, None
            if (answer := wait()) != b"ok":
                raise OnparityError(f"the FIX acceptor stops: {answer.decode()}")
            self._deliver(pieces)

    def _deliver(self, outbox: list[tuple[int, Batch]]) -> None:
        """Even to a full server: these events are committed, and cancels come behind them."""
        turn, before = divmod(self.progress.step - 1, _STEPS_A_FEED)
        feed = f"fix-outbox-{turn}" if turn else "fix-outbox"
        for index, (partition, batch) in enumerate(outbox):
            span = -1, (before + 1) << _PIECE_BITS | index
            intake.append(self._exchange, partition, batch, feed, span, scripts.APPEND_WHEN_FULL)

    def release(self) -> None:
        """Lets a standby take over at once."""
        self.hold_records()
        self._server.run(_RELEASE, [*self._own, self._keys("fix", "sessions")], self._epoch)

    def is_full(self) -> bool:
        """Whether the server of any partition is at its `maxmemory`."""

        def ask() -> bool:
            try:
                for keys in map(self._exchange.keys, range(self._exchange.partitions)):
                    self._server.client.eval(_REFUSED_WHEN_FULL, 1, keys("input"))
            except OutOfMemoryError:
                return True
            return False

        return self._server.persist(ask)

    def kept(self, login: str, first: int, entries: int | None = PAGE_ENTRIES) -> list[Kept]:
        """An entry's id is the number of its last message."""
        self.end_commit()
        page = self._server.call("xrange", self._keys("fix", "sent", login), first, "+", entries)
        found = (each for _, fields in page for each in decode(fields[b"kept"], type=list[Kept]))
        return [each for each in found if each.number >= first]

    def records(self, page: StreamPage, take: Callable[[Batch], None]) -> None:
        """Gives them to `take`, and moves its place past them."""

        def take_and_encode(records: Batch) -> None:
            """After a death, so that an order which cannot be stored fails on its own record."""
            take(records)
            self._encode_changes()

        places, name = self.progress.places, page.name
        watch = self._last_watch = self._watches[name]
        for entry in page.entries:
            before, places[name] = places[name][0], _place(entry)
            if places[name][0] > before + 1:
                log.error("fix: entries of %s were removed before they were reported", name)
            watch.records(places[name][0], entry, take_and_encode if self._has_died else take)
        watch.rest(places[name][0])

    def show_sessions(self, count: int) -> None:
        """For the console. It lapses with the lease."""
        self._server.write("SET", self._keys("fix", "sessions"), count, "PX", LEASE_MS)

    def hold_records(self) -> None:
        """Tells the archive how far it may trim. Only for places that have been committed."""
        self.end_commit()
        for name, place in self.progress.places.items():
            if self._held.get(name) != place:
                partition, stream = name.split(":")
                checkpoints = self._exchange.keys(int(partition))("ledger")
                self._server.write("HSET", checkpoints, f"{stream}.fix", place[1])
                self._held[name] = place


def _place(entry: Entry) -> tuple[int, str]:
    return int(entry[1].get(b"i", 0)), entry[0].decode()
