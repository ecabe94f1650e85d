"""Copies an exchange's records from Redis into an output folder."""

import logging
import time
from collections import deque

from onparity.output.folder import Folder
from onparity.output.tables.summary import Summary
from onparity_core.protocol.views import Tally
from onparity_core.streams import scripts
from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.layout import RECORDS
from onparity_core.streams.watch import Watch
from onparity_core.values.errors import DataLostError

log = logging.getLogger("onparity")

PAGE_ENTRIES = 32
ROUND_S, ROUND_EVENTS = 1, 250_000
"""A round begins after so long, or at once if so many events wait."""
LINGER_ROUNDS = 5
POSITIONS_A_SECOND = 10_000
"""A larger `positions.csv` is written less often, so that it never takes much of the time."""
_HELD_BY = {
    "reports": "order reports and rejects",
    "trades": "trades",
    "reviews": "notices and reviews",
    "tape": "NBBO and BBO rows",
}


class Exporter:
    def __init__(self, exchange: Exchange, folder: Folder) -> None:
        self._exchange, self._server, self._folder = exchange, exchange.server, folder
        self._positions = folder.manifest.positions
        self._is_the_archive = False
        self._trimmed: dict[str, tuple[int, str]] = {}
        self._watches: dict[str, Watch] = {}

    def claim_archive(self, indexed: bool = True) -> None:
        """Makes this folder the one that records move to. Nothing is dropped before it has them."""
        self._is_the_archive = True
        if indexed:
            self._folder.keep_index()
        here = str(self._folder.path.resolve())
        for partition, checkpoints in enumerate(self._exchange.all_checkpoints()):
            if checkpoints.text("archive") not in ("", here) and not self._folder.is_archive:
                log.warning(
                    "records went to %s so far, and now go here", checkpoints.text("archive")
                )
            self._server.write("HSET", self._exchange.keys(partition)("ledger"), "archive", here)

    def copy(self) -> int:
        """Writes the records that had been committed when it was called. Gives how many entries."""
        return sum(
            self._copy_stream(partition, stream, checkpoints)
            for partition, checkpoints in enumerate(self._exchange.all_checkpoints(confirmed=True))
            for stream in RECORDS
        )

    def _copy_stream(self, partition: int, stream: str, checkpoints: Checkpoints) -> int:
        key, name = self._exchange.keys(partition)(stream), f"{partition}:{stream}"
        start, cursor = self._positions.get(name, (0, "0-0"))
        done, last = start, checkpoints.count(f"{stream}.entries")
        if last < done:
            raise self._lost(partition, f"fewer entries of {stream} than were already exported")
        if stream == "tape" and checkpoints.count("tape.dropped"):
            # An earlier release's archive does not remember that it began after them.
            self._folder.note_tape_gap(partition, self._exchange.partitions, at_start=True)
        watch = self._watch(partition, stream, checkpoints)
        watch.rest(done)
        while done < last:
            page = self._server.confirmed("xrange", key, f"({cursor}", "+", PAGE_ENTRIES)
            if not page:
                self._explain_gap(partition, stream, last)
                done, cursor = self._positions[name] = last, cursor
                break
            for entry_id, fields in page:
                number = int(fields.get(b"i", 0))
                if number > done + 1:
                    self._explain_gap(partition, stream, number - 1)
                if fault := watch.records(number, (entry_id, fields), self._folder.write).fault:
                    log.error("%s", fault)
                done, cursor = self._positions[name] = max(number, done), entry_id.decode()
            watch.rest(done)
        return done - start

    def _watch(self, partition: int, stream: str, checkpoints: Checkpoints) -> Watch:
        if not (watch := self._watches.get(name := f"{partition}:{stream}")):
            watch = Watch(self._exchange, "archive", partition, stream, not self._is_the_archive)
            self._watches[name] = watch
            watch.note_first_rows()
        watch.look(checkpoints)
        return watch

    def _explain_gap(self, partition: int, stream: str, last_missing: int) -> None:
        checkpoints = self._exchange.checkpoints(partition)
        if last_missing <= checkpoints.count(f"{stream}.archived"):
            moved = _HELD_BY[stream], checkpoints.text("archive")
            log.warning("earlier %s are not here: they moved to %s", *moved)
            if stream == "trades":
                log.warning("positions.csv counts only the trades that are here")
        elif stream == "tape" and (dropped := checkpoints.count("tape.dropped")):
            log.warning(
                "nbbo.csv and bbo.csv lack their first %s rows, which passed --tape-rows",
                f"{dropped:,}",
            )
        else:
            raise self._lost(partition, f"lost entries of {stream} in partition {partition}")
        if stream == "tape":
            self._folder.note_tape_gap(partition, self._exchange.partitions)

    def _lost(self, partition: int, what: str) -> DataLostError:
        if self._is_the_archive:
            self._exchange.raise_alarm(partition, f"Redis has {what}")
        return DataLostError(f"Redis has {what}")

    def follow(self) -> None:
        """Archives without end. Records linger in Redis a little, for the gateway's readers."""
        lingering: deque[dict[str, tuple[int, str]]] = deque()
        summed_up: list[Tally] = []
        positions, are_stale, rounds = self._folder.positions, True, 0
        while True:
            began, taken = time.monotonic(), self._exchange.tallies()
            copied, tallies = self.copy(), self._exchange.tallies()
            # An event may be counted and leave no record.
            if copied or tallies != summed_up:
                self._folder.sum_up(summed_up := tallies)
            are_stale, rounds = are_stale or bool(copied), rounds + 1
            if are_stale and rounds * POSITIONS_A_SECOND >= positions.rows:
                positions.write()
                are_stale, rounds = False, 0
            if copied:
                self._folder.make_durable()
            self._exchange.show_archived(sum(tally.events for tally in taken))
            lingering.append(dict(self._positions))
            if len(lingering) > LINGER_ROUNDS:
                self.trim(lingering.popleft())
            self._await_round(began + ROUND_S)

    def _await_round(self, due: float) -> None:
        while time.monotonic() < due and self._exchange.unarchived() < ROUND_EVENTS:
            time.sleep(ROUND_S / 5)

    def trim(self, up_to: dict[str, tuple[int, str]] | None = None) -> None:
        """Removes from Redis what the folder holds, or held at an earlier time."""
        for name, position in (self._positions if up_to is None else up_to).items():
            if self._trimmed.get(name) != position:
                partition, stream = name.split(":")
                keys = self._exchange.keys(int(partition))
                is_held = self._server.run(
                    scripts.ARCHIVED, [keys("ledger"), keys(stream)], stream, *position
                )
                # The FIX acceptor may let go with no new entry to prompt another trim.
                if not is_held:
                    self._trimmed[name] = position

    def finish(self) -> Summary:
        return self._folder.finish(self._exchange.tallies())

    def archive(self) -> Summary:
        """Records leave Redis only once they are safely on disk."""
        summary = self.finish()
        self._folder.make_durable()
        self.trim()
        return summary
