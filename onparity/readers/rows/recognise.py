"""Tells what a file is by its content."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from onparity.readers.options import ReadOptions
from onparity.readers.rows.look_alikes import refuse_look_alike
from onparity.readers.rows.series_columns import option_columns
from onparity.readers.rows.sheet import Sheet
from onparity.readers.sources.binary import dbn_as_csv, parquet_table
from onparity.readers.sources.frames.frame import Frame
from onparity.readers.sources.partitions import folder_columns
from onparity.readers.sources.source import Source, lines_in, open_sources, whole_lines
from onparity.readers.sources.table import DELIMITERS, Table, find_header, split_rows, typed_blocks
from onparity.readers.vendors.layouts import FORMATS, LAYOUTS, Layout, layout_of
from onparity_core.parsing.synonyms import plain_name
from onparity_core.values.errors import InputError, shown, suggestion

HEADER_WITHIN_LINES = 50


class JsonLines(NamedTuple):
    name: str
    blocks: Iterator[str]


def sources_in(given: Path | Frame, stack: ExitStack) -> Sequence[Source | Frame]:
    return [given] if isinstance(given, Frame) else open_sources(given, stack)


def recognise(source: Source | Frame, options: ReadOptions, stack: ExitStack) -> Sheet | JsonLines:
    if options.format not in (None, *FORMATS):
        meant = suggestion(options.format, FORMATS)
        raise InputError(f"{shown(options.format)} is no format; {meant}")
    if isinstance(source, Frame):
        return _sheet(_frame_table(source), options)
    if source.head.startswith(b"PAR1"):
        return _sheet(parquet_table(source, stack), options)
    if source.head.startswith(b"DBN") and source.head[3:4] < b" ":
        return _from_lines(source.name, whole_lines(dbn_as_csv(source)), options)
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is a spreadsheet workbook: save it as CSV")
    return _from_lines(source.name, source.text(options.encoding), options)


def _frame_table(frame: Frame) -> Table:
    titles, stretches = frame.content()
    if not titles:
        raise InputError(f"{frame.name} is a frame with no columns")
    return Table(frame.name, titles, ",", typed_blocks(stretches), is_frame=True)


def _from_lines(name: str, blocks: Iterator[str], options: ReadOptions) -> Sheet | JsonLines:
    seen: list[str] = []
    number = 0
    text: list[str] = []
    for block in blocks:
        seen.append(block)
        for index, line in enumerate(lines_in(block)):
            number += 1
            if not line.strip():
                continue
            if line.strip() == "[" and not text:
                raise _unknown(name, [line], options)
            if options.format == "jsonl" or (line.lstrip()[0] == "{" and not options.format):
                return JsonLines(name, chain(seen, blocks))
            if found := find_header(line, lambda header: _could_be_header(name, header, options)):
                header, delimiter = found
                below = chain([block.split("\n", index + 1)[-1]], blocks)
                rows = split_rows(below, number + 1, delimiter, len(header))
                table = Table(name, header, delimiter, rows, shared=folder_columns(name, header))
                table.account.skip("title", len(text))
                table.account.skip("blank", number - 1 - len(text))
                return _sheet(table, options)
            text.append(line)
            if len(text) >= HEADER_WITHIN_LINES or len(line) > 10_000:
                raise _unknown(name, text, options)
    raise _unknown(name, text, options)


def _could_be_header(name: str, header: list[str], options: ReadOptions) -> bool:
    """One with no title for the symbol may yet have options in some column."""
    header = [*map(plain_name, folder_columns(name, header)), *header]
    if layout_of(header, options.format):
        return True
    return options.format in (None, "csv") and bool(layout_of([*header, "symbol"], "csv"))


def _layout(table: Table, only: str | None) -> tuple[Layout, dict[str, int]] | None:
    found = layout_of(table.header, only)
    if only not in (None, "csv") or (found and (found[0].name != "csv" or "symbol" in found[1])):
        return found
    if with_symbol := layout_of([*table.header, "symbol"], "csv"):
        layout, places = with_symbol
        if columns := option_columns(table, places.values()):
            return layout, places | {"symbol": columns[0]}
    return found


def _sheet(table: Table, options: ReadOptions) -> Sheet:
    found = _layout(table, options.format)
    if found is None:
        raise _unknown(table.name, [",".join(table.header)], options)
    sheet = Sheet(table, *found, options)
    refuse_look_alike(sheet)
    return sheet


def _unknown(name: str, lines: list[str], options: ReadOptions) -> InputError:
    """Says what the nearest format lacks or, for text that is no table, what the text says."""
    if not lines:
        return InputError(f"{name} is empty")
    if lines[0].lstrip().startswith("["):
        return InputError(f"{name} is a JSON array: write one event to a line")
    line = max(lines[:5], key=lambda line: max(map(line.count, DELIMITERS)))
    header = [plain_name(cell) for cell in line.split(max(DELIMITERS, key=line.count))]
    only = options.format or ("databento" if "publisherid" in header else None)
    candidates = []
    for layout in LAYOUTS:
        lacks = [field for field, names in layout.needs.items() if not _any_in(names, header)]
        has = len(layout.needs) - len(lacks)
        if only == layout.name or (not only and has >= max(len(lacks), 2)):
            candidates.append((len(lacks), -has, layout.title, lacks))
    if candidates:
        *_, title, lacks = min(candidates, key=lambda candidate: candidate[:2])
        return InputError(
            f"{name} holds no quotes, orders or volumes: as {title} its header lacks "
            f"{', '.join(lacks)}"
        )
    start = " ".join(lines[:3]).strip()[:200]
    return InputError(f"{name} holds no quotes, orders or volumes. It says: {start!r}")


def _any_in(names: str, header: list[str]) -> bool:
    return any(plain_name(name) in header for name in names.split())
