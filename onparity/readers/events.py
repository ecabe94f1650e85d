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
from onparity.readers.volumes import read_figures
from onparity_core.errors import InputError
from onparity_core.events import UNREADABLE, Quote, Reject, Sent
from onparity_core.json_lines import parse_json_lines

OPEN_FILES = 500


def read_events(
    paths: Iterable[Path], options: ReadOptions, stack: ExitStack, out: Path | None = None
) -> Batches:
    """Opens and recognises every file at once, so that a wrong one is refused before any work."""
    files: list[tuple[str, Batches]] = []
    consolidated: list[str] = []
    streaming = 0
    for path in files_in(paths):
        if out and path.resolve() in {out.resolve() / file.name for file in FILES.values()}:
            raise InputError(f"the output would overwrite {path}: choose another --out")
        opened, before = stack.enter_context(ExitStack()), streaming
        for source in open_sources(path, opened):
            content = recognise(source, options, opened)
            if isinstance(content, JsonLines):
                batches = _until_damage(_json_events(content))
            elif content.layout.holds == "trades":
                raise InputError(f"{source.name} is a trade ledger, and holds no quotes or orders")
            elif content.layout.holds == "volumes":
                files.append((source.name, read_figures(content, "").events()))
                continue
            else:
                reader = (QuoteReader if content.layout.holds == "quotes" else EventReader)(content)
                if isinstance(reader, QuoteReader) and reader.consolidated:
                    consolidated.append(source.name)
                batches = _until_damage(reader.batches())
                if not (options.live and str(path) == "-"):
                    batches = sort_by_time(batches)
            files.append((source.name, batches))
            streaming += 1
        if streaming == before:
            opened.close()
        elif streaming > OPEN_FILES:
            raise InputError(f"more than {OPEN_FILES} files of quotes and orders: join some")
    return merge_by_time(
        [
            _beside(consolidated[0], name, batches)
            if consolidated and name not in consolidated
            else batches
            for name, batches in files
        ]
    )


def _json_events(content: JsonLines) -> Batches:
    for first, lines in content.blocks:
        yield parse_json_lines(lines, first, f"{content.name}, line")


def _until_damage(batches: Batches) -> Batches:
    """What comes before the damage is used, and the damage is a reject that fails the run."""
    try:
        yield from batches
    except DamagedError as error:
        damage: Sequence[Reject] = [Reject(0, UNREADABLE, str(error))]
        yield damage


def _beside(consolidated: str, name: str, batches: Batches) -> Batches:
    """Beside an NBBO there may be orders and members' quotes, but no exchange's own feed."""
    for batch in batches:
        if any(type(event.event if isinstance(event, Sent) else event) is Quote for event in batch):
            raise InputError(
                f"{consolidated} is already an NBBO, and {name} has exchanges' own quotes, which "
                "it would count twice: use one or the other"
            )
        yield batch
