"""Keeps `positions.csv`, which follows from a folder's `trades.csv` and `nbbo.csv`.

An archive's mark holds none of it. Now and then a checkpoint is left beside the files, and an
archive that is taken up again reads on from there, or from the start if it has none that fits.
"""

import logging
from pathlib import Path

import msgspec
from msgspec import Struct

from onparity.output.archive.manifest import ArchiveManifest, replace
from onparity.output.positions.holdings import Holdings, Saved
from onparity.output.positions.old_trades import OldTrades
from onparity.output.tables.files import FILES, POSITIONS
from onparity.output.tables.midpoints import Midpoints
from onparity.output.tables.reading_back import nbbo_between, records_between
from onparity_core.protocol.packing.order_objects import execution_row
from onparity_core.protocol.records import Nbbo, OrderReport, Trade
from onparity_core.protocol.routing import partition_of
from onparity_core.values.prices import NO_PRICE, parse_price
from onparity_core.values.symbols import class_of

log = logging.getLogger("onparity")

CHECKPOINT = "checkpoint.json"
CHECKPOINT_BYTES = 8 << 20
CHECKPOINT_RATIO = 8
"""The next one waits for the files to grow by those bytes, and by so many times its own size."""
_TRADES, _NBBO, _ORDERS = (FILES[kind].name for kind in (Trade, Nbbo, OrderReport))
_HEADERS = FILES[Trade].header, FILES[Nbbo].header


class _Checkpoint(Struct):
    exchange: str
    headers: tuple[str, str]
    """A file that gains a column has its rows at other bytes."""
    trades_size: int = 0
    nbbo_size: int = 0
    holdings: Saved = {}
    midpoints: dict[str, int] = {}


class Positions:
    def __init__(self, folder: Path, manifest: ArchiveManifest) -> None:
        """Comes level with `archive.json`. The files must hold nothing beyond that."""
        self._folder, self._manifest = folder, manifest
        self.rows = 0
        """In the file, as it was last written."""
        self._has_warned = False
        start, self._checkpoint_bytes = self._usable_checkpoint()
        self._checkpoint_at = start.trades_size + start.nbbo_size
        self.holdings, self.midpoints = Holdings(start.holdings), Midpoints()
        for symbol, halves in start.midpoints.items():
            self.midpoints.of(symbol).halves = halves
        if manifest.sizes:
            self._read_trades(start.trades_size, manifest.sizes)
            self._read_tape(start.nbbo_size)

    def _usable_checkpoint(self) -> tuple[_Checkpoint, int]:
        path, sizes = self._folder / CHECKPOINT, self._manifest.sizes
        fresh = _Checkpoint(self._manifest.exchange, _HEADERS)
        try:
            content = path.read_bytes()
            found = msgspec.json.decode(content, type=_Checkpoint)
        except (FileNotFoundError, ValueError):
            pass
        else:
            is_ours = (found.exchange, found.headers) == (fresh.exchange, fresh.headers)
            within = found.trades_size <= sizes.get(_TRADES, -1)
            if is_ours and within and found.nbbo_size <= sizes.get(_NBBO, -1):
                return found, len(content)
        path.unlink(missing_ok=True)
        return fresh, 0

    def _read_trades(self, start: int, sizes: dict[str, int]) -> None:
        old = OldTrades(self._folder, sizes[_ORDERS])
        for trade in records_between(Trade, self._folder, start, sizes[_TRADES]):
            if trade.order_role is None:
                old.name_members(trade)
            self.holdings.add(execution_row(trade))
        self.holdings.has_old_trades = False

    def _read_tape(self, start: int) -> None:
        manifest = self._manifest
        for gap, partition in sorted((at, number) for number, at in manifest.tape_gaps.items()):
            if gap >= start:
                self._read_midpoints(start, gap)
                self.midpoints.forget(partition, manifest.partitions)
                start = gap
        self._read_midpoints(start, manifest.sizes[_NBBO])

    def _read_midpoints(self, start: int, end: int) -> None:
        if start < end:
            rows = nbbo_between(self._folder, start, end)
            latest = {symbol: (bid, ask) for _, symbol, bid, ask in rows if bid}
            for symbol, (bid, ask) in latest.items():
                self.midpoints.of(symbol).halves = parse_price(bid) + parse_price(ask)

    def _name_old_members(self) -> None:
        """Old trades can wait in Redis over an upgrade, and only the files tell whose they are."""
        if self.holdings.has_old_trades:
            self.holdings = Holdings({})
            self._read_trades(0, {n: (self._folder / n).stat().st_size for n in (_TRADES, _ORDERS)})

    def write(self) -> None:
        """Once the other files are flushed."""
        self._name_old_members()
        marks = {symbol: self._mark(symbol) for symbol in self.holdings.by_symbol}
        lines = self.holdings.lines(marks)
        replace(self._folder / POSITIONS.name, f"{POSITIONS.header}\n{lines}".encode())
        self.rows = lines.count("\n")
        if not self._has_warned and (unknown := list(marks.values()).count(None)):
            self._has_warned = True
            log.warning(
                "%s has no mark for %s series, whose last NBBO may be among the rows that %s lacks",
                *(POSITIONS.name, f"{unknown:,}", _NBBO),
            )

    def _mark(self, symbol: str) -> int | None:
        if (halves := self.midpoints.of(symbol).halves) != NO_PRICE:
            return halves
        gaps = self._manifest.tape_gaps
        if gaps and partition_of(class_of(symbol), self._manifest.partitions) in gaps:
            return None
        return 2 * self.holdings.by_symbol[symbol].last_price

    def checkpoint_if_due(self) -> None:
        """Once the mark is on disk. It need not be synced, as the files can stand in for it."""
        sizes = self._manifest.sizes[_TRADES], self._manifest.sizes[_NBBO]
        due = max(CHECKPOINT_BYTES, CHECKPOINT_RATIO * self._checkpoint_bytes)
        if sum(sizes) - self._checkpoint_at >= due:
            self._name_old_members()
            state = self.holdings.save(), self.midpoints.known()
            content = msgspec.json.encode(
                _Checkpoint(self._manifest.exchange, _HEADERS, *sizes, *state)
            )
            replace(self._folder / CHECKPOINT, content)
            self._checkpoint_at, self._checkpoint_bytes = sum(sizes), len(content)
