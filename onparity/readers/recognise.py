"""Tells what a file is by its content."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from onparity.readers.layouts import FORMATS, LAYOUTS, layout_of
from onparity.readers.options import ReadOptions
from onparity.readers.sheet import Sheet
from onparity.readers.source import Lines, Source
from onparity.readers.table import DELIMITERS, Table, find_header, header_name, split_rows
from onparity_core.errors import InputError, nearest, shown

HEADER_WITHIN_LINES = 50


class JsonLines(NamedTuple):
    name: str
    blocks: Iterator[Lines]


def recognise(source: Source, options: ReadOptions) -> Sheet | JsonLines:
    if options.format not in (None, *FORMATS):
        meant = nearest(options.format, FORMATS)
        raise InputError(f"{shown(options.format)} is no format; the nearest is {meant}")
    return _from_lines(source.name, source.lines(options.encoding), options)


def _from_lines(name: str, blocks: Iterator[Lines], options: ReadOptions) -> Sheet | JsonLines:
    seen: list[Lines] = []
    text: list[str] = []
    for block in blocks:
        seen.append(block)
        for index, line in enumerate(block.text):
            if not line.strip():
                continue
            if options.format == "jsonl" or (line.lstrip()[0] == "{" and not options.format):
                return JsonLines(name, chain(seen, blocks))
            if found := find_header(line, lambda header: layout_of(header, options.format)):
                header, delimiter = found
                below = chain([Lines(block.first + index + 1, block.text[index + 1 :])], blocks)
                rows = split_rows(below, delimiter, len(header))
                return _sheet(Table(name, header, delimiter, rows), options)
            text.append(line)
            if len(text) >= HEADER_WITHIN_LINES or len(line) > 10_000:
                raise _unknown(name, text, options)
    raise _unknown(name, text, options)


def _sheet(table: Table, options: ReadOptions) -> Sheet:
    found = layout_of(table.header, options.format)
    if found is None:
        raise _unknown(table.name, [",".join(table.header)], options)
    return Sheet(table, *found, options)


def _unknown(name: str, lines: list[str], options: ReadOptions) -> InputError:
    """Says what the nearest format lacks or, for text that is no table, what the text says."""
    if not lines:
        return InputError(f"{name} is empty")
    if lines[0].lstrip().startswith("["):
        return InputError(f"{name} is a JSON array: write one event to a line")
    line = max(lines[:5], key=lambda line: max(map(line.count, DELIMITERS)))
    header = [header_name(cell) for cell in line.split(max(DELIMITERS, key=line.count))]
    lacks = {
        layout.title: [f for f, names in layout.needs.items() if not _any_in(names, header)]
        for layout in LAYOUTS
        if options.format in (None, layout.name)
        and sum(_any_in(names, header) for names in layout.needs.values()) >= 2
    }
    if lacks:
        title = min(lacks, key=lambda title: len(lacks[title]))
        return InputError(
            f"{name} holds no quotes, orders or volumes: as {title} its header lacks "
            f"{', '.join(lacks[title])}"
        )
    start = " ".join(lines[:3]).strip()[:200]
    return InputError(f"{name} holds no quotes, orders or volumes. It says: {start!r}")


def _any_in(names: str, header: list[str]) -> bool:
    return any(header_name(name) in header for name in names.split())
