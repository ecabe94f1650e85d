"""Any mix of files as one stream of events, merged by time."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from onparity.output.rows import FILES
from onparity.readers.event_rows import EventReader
from onparity.readers.options import ReadOptions
from onparity.readers.ordering import Batches, merge_by_time, sort_by_time
from onparity.readers.quotes import QuoteReader
from onparity.readers.recognise import JsonLines, recognise
from onparity.readers.source import DamagedError, files_in, open_sources
from onparity_core.errors import InputError
from onparity_core.events import Reject
from onparity_core.parsing import parse_json

UNREADABLE = "unreadable"


def read_events(
    paths: Iterable[Path], options: ReadOptions, stack: ExitStack, out: Path | None = None
) -> Batches:
    """Opens and recognises every file at once, so that a wrong one is refused before any work."""
    files: list[Batches] = []
    for path in files_in(paths):
        if out and path.resolve() in {out.resolve() / file.name for file in FILES.values()}:
            raise InputError(f"the output would overwrite {path}: choose another --out")
        for source in open_sources(path, stack):
            content = recognise(source, options)
            if isinstance(content, JsonLines):
                files.append(_until_damage(_json_events(content)))
            else:
                reader = QuoteReader if content.layout.holds == "quotes" else EventReader
                rows = _until_damage(reader(content).batches())
                files.append(rows if options.live and str(path) == "-" else sort_by_time(rows))
    return merge_by_time(files)


def _json_events(content: JsonLines) -> Batches:
    where = f"{content.name}, line"
    for first, lines in content.blocks:
        yield [
            parse_json(line, number, where)
            for number, line in enumerate(lines, first)
            if line and not line.isspace()
        ]


def _until_damage(batches: Batches) -> Batches:
    """What comes before the damage is used, and the damage is a reject that fails the run."""
    try:
        yield from batches
    except DamagedError as error:
        damage: Sequence[Reject] = [Reject(0, UNREADABLE, str(error))]
        yield damage
