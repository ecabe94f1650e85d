"""A folder of output files. It can be closed at any point and taken up again from there."""

import os
from pathlib import Path
from typing import IO, Self

import msgspec

from onparity.output.archive.claiming import claim
from onparity.output.archive.indexing import Indexer, remove_index
from onparity.output.archive.manifest import (
    ArchiveManifest,
    check_size,
    read_manifest,
    replace,
    write_manifest,
)
from onparity.output.archive.widening import widen
from onparity.output.positions.keeping import Positions
from onparity.output.recording import record
from onparity.output.tables.counting import SummaryCounter
from onparity.output.tables.files import FILES, REVIEWS
from onparity.output.tables.lines import Lines, review_lines
from onparity.output.tables.summary import Summary
from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.records import Nbbo, Review, Standing
from onparity_core.protocol.views import Tally
from onparity_core.values.errors import InputError


class Folder:
    def __init__(self, path: Path, exchange: str = "") -> None:
        """Starts the files afresh, unless they are this exchange's archive, which goes on."""
        self.path = path
        self.manifest = read_manifest(path, exchange) or ArchiveManifest(exchange=exchange)
        self.summary = self.manifest.summary
        self._counter = SummaryCounter(self.summary)
        self._files: dict[type[Message], IO[bytes]] = {}
        self._index: Indexer | None = None
        claim(path, "replay")
        try:
            widen(path, self.manifest)
            for kind, (name, header) in FILES.items():
                self._files[kind] = self._open(name, header)
            self.positions = Positions(path, self.manifest)
            self._lines = Lines(self.positions.midpoints)
            if self.is_archive:
                self.keep_index()
            else:
                remove_index(path)
        except OSError as error:
            raise InputError(f"cannot write in {path}: {error.strerror}") from None

    def _open(self, name: str, header: str) -> IO[bytes]:
        file, size = (self.path / name).open("ab"), self.manifest.sizes.get(name, 0)
        check_size(self.path / name, size)
        file.truncate(size)
        if not size:
            file.write(f"{header}\n".encode())
        return file

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for file in self._files.values():
            file.close()
        if self._index:
            self._index.close()

    def keep_index(self) -> None:
        """For a folder that is to be an archive, while it holds nothing past its mark."""
        self._index = self._index or Indexer(self.path, self.manifest)

    @property
    def is_archive(self) -> bool:
        return bool(self.manifest.sizes)

    def write(self, records: Batch) -> None:
        record(records, self._lines, self._counter, self.positions.holdings)
        for message in records.messages:
            if isinstance(message, Standing):
                self._update_reviews(message)
        if self._index:
            self._index.add(records)
        for kind, cells in self._lines.by_kind.items():
            if lines := cells.take():
                self._files[kind].write(lines.encode())

    def note_tape_gap(self, partition: int, partitions: int, at_start: bool = False) -> None:
        """Rows of a partition's tape are missing here, or else from before all that it holds."""
        self.manifest.partitions = partitions
        if at_start:
            self.manifest.tape_gaps.setdefault(partition, 0)
        else:
            tape = self._files[Nbbo]
            tape.flush()
            self.manifest.tape_gaps[partition] = os.fstat(tape.fileno()).st_size
            self.positions.midpoints.forget(partition, partitions)

    def _update_reviews(self, standing: Standing) -> None:
        earlier = [] if standing.restated else self.manifest.reviews.get(standing.option_class, [])
        by_period = {
            (review.review_date, review.period_start): review
            for review in [*(r for r in earlier if r.status != "open"), *standing.reviews]
        }
        self.manifest.reviews[standing.option_class] = [by_period[key] for key in sorted(by_period)]

    def reviews(self) -> list[Review]:
        by_class = self.manifest.reviews
        return [review for name in sorted(by_class) for review in by_class[name]]

    def finish(self, tallies: list[Tally]) -> Summary:
        """Brings every file up to date. More may be written afterwards."""
        self.sum_up(tallies)
        self.positions.write()
        return self.summary

    def sum_up(self, tallies: list[Tally]) -> None:
        """Brings every file up to date but the positions, which may be many."""
        self.summary.set_input(tallies)
        for file in self._files.values():
            file.flush()
        rows = review_lines(self.reviews())
        replace(self.path / REVIEWS.name, f"{REVIEWS.header}\n{rows}".encode())
        summary = msgspec.json.encode(self.summary, order="deterministic")
        replace(self.path / "summary.json", msgspec.json.format(summary) + b"\n")

    def make_durable(self) -> None:
        """Puts the files on disk, then the mark that says how far they go, then the index."""
        for kind, file in self._files.items():
            file.flush()
            os.fsync(file.fileno())
            self.manifest.sizes[FILES[kind].name] = os.fstat(file.fileno()).st_size
        write_manifest(self.path, self.manifest)
        if self._index:
            self._index.commit(self.manifest)
        else:
            self.keep_index()
        self.positions.checkpoint_if_due()
