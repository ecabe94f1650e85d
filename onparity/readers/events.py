"""Any mix of files as one stream of events, merged by time."""

from collections.abc import Iterable, Sized
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from onparity.output.archive.claiming import earlier_files
from onparity.output.tables.files import EVERY_TABLE
from onparity.readers.options import ReadOptions
from onparity.readers.rows.event_rows import EventReader
from onparity.readers.rows.quotes import QuoteReader
from onparity.readers.rows.recognise import JsonLines, recognise, sources_in
from onparity.readers.rows.sheet import Sheet
from onparity.readers.rows.volumes import Figures, read_figures
from onparity.readers.sorting.by_time import sort_by_time
from onparity.readers.sorting.disorder import Disorder, noting_gaps
from onparity.readers.sorting.ordering import BATCH_EVENTS, Batches, merge_by_time
from onparity.readers.sources.account import RowAccount
from onparity.readers.sources.frames.frame import Frame
from onparity.readers.sources.source import DamagedError, files_in, is_support_file
from onparity.readers.vendors.usual_columns import is_usual
from onparity_core.parsing.json_lines import LinePacker
from onparity_core.parsing.series import DoubtfulSymbols
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.layout import END, QUOTE, Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.words import Rejected
from onparity_core.values.errors import InputError

OPEN_FILES = 500


def read_events(
    paths: Iterable[Path | Frame],
    options: ReadOptions,
    stack: ExitStack,
    out: Path | None = None,
    account: RowAccount | None = None,
) -> Batches:
    """Opens and recognises every file at once, so that a wrong one is refused before any work.

    The `account` is complete once the last batch has been taken.
    """
    account = account or RowAccount()
    files: list[tuple[str, Batches]] = []
    consolidated: list[str] = []
    sheets: list[Sheet] = []
    support: list[str] = []
    in_json: list[str] = []
    streaming, unread = 0, Unread()
    paths = files_in(paths, options.note)
    if out:
        tables = [out / file.name for file in EVERY_TABLE]
        refuse_overwriting(paths, [*tables, *earlier_files(out)])
    for path in paths:
        opened, before = stack.enter_context(ExitStack()), streaming
        for source in sources_in(path, opened):
            if not isinstance(source, Frame) and is_support_file(source):
                support.append(source.name)
                continue
            content = recognise(source, options, opened)
            if isinstance(content, Sheet):
                sheets.append(content)
            if isinstance(content, JsonLines):
                in_json.append(source.name)
                events = _json_events(content, options, unread, account, waiting=_is_stored(path))
                batches = _watched(
                    source.name, _until_damage(events), _is_stored(path), files, options
                )
            elif content.layout.holds == "trades":
                raise InputError(f"{source.name} is a trade ledger, and holds no quotes or orders")
            elif content.layout.holds == "volumes":
                figures = Figures() if content.table.is_empty else read_figures(content, "")
                content.table.account.withhold("summed_volume", content.table.account.events)
                files.append((source.name, figures.events(options.day_starts)))
                continue
            else:
                reader = _reader(content, unread)
                if isinstance(reader, QuoteReader) and reader.consolidated:
                    consolidated.append(source.name)
                batches = _until_damage(reader.batches())
                if options.live and path == Path("-"):
                    batches = _watched(source.name, batches, False, files, options)
                else:
                    gaps = partial(noting_gaps, source.name, note=options.note)
                    batches = sort_by_time(batches, if_long=gaps)
            files.append((source.name, batches))
            streaming += 1
        if streaming == before:
            opened.close()
        elif streaming > OPEN_FILES:
            raise InputError(f"more than {OPEN_FILES} files of quotes and orders: join some")
    if support and not files:
        raise InputError(f"{support[0]} describes a download, and holds no quotes or orders")
    if support:
        options.note(f"passed over a download's support files: {', '.join(support)}")
    if added := sorted({title for sheet in sheets for title in sheet.table.shared_titles}):
        options.note(f"columns taken from folders named key=value: {', '.join(added)}")
    if options.timezone and in_json and sheets:
        options.note(f"times that name no zone are taken as {options.timezone} in {in_json[0]} too")
    empty = [note for sheet in sheets if (note := sheet.emptiness())]
    if empty and len(empty) == len(files):
        raise InputError(empty[0])
    for note in empty:
        options.note(note)
    merged = merge_by_time(
        [
            _beside(consolidated[0], name, batches)
            if consolidated and name not in consolidated
            else batches
            for name, batches in files
        ]
    )
    return _then_noting(merged, unread, sheets, options, account)


def refuse_overwriting(inputs: Iterable[Path | Frame], outputs: Iterable[Path]) -> None:
    written = {file.parent.resolve() / file.name for file in outputs}
    for given in files_in(inputs):
        if isinstance(given, Path) and given.resolve() in written:
            raise InputError(f"the output would overwrite {given}: choose another --out")


def _reader(sheet: Sheet, unread: Unread) -> QuoteReader | EventReader:
    if sheet.layout.holds == "events":
        return EventReader(sheet, unread)
    table = sheet.table
    for name, place in sheet.spare_columns().items():
        is_there = table.titles[place] or any(table.sample([place]))
        if is_there and not is_usual(sheet.layout.name, name):
            unread.add([name])
    return QuoteReader(sheet)


def _then_noting(
    batches: Batches, unread: Unread, sheets: list[Sheet], options: ReadOptions, account: RowAccount
) -> Batches:
    """Says after the last batch, once for all the files, what was passed over."""
    yield from batches
    for sheet in sheets:
        account.add(sheet.table.account)
        for title in sheet.options_found_in:
            unread.names.pop(title, None)
    unread.no_values += sum(sheet.no_values for sheet in sheets)
    for note in unread.notes():
        options.note(note)


def _watched(
    name: str, batches: Batches, is_stored: bool, files: Sized, options: ReadOptions
) -> Batches:
    """Starts at the first batch, by when all the `files` are known."""
    disorder = Disorder(name, batches, reads_ahead=is_stored, merged=len(files) > 1)
    yield from disorder.batches()
    if note := disorder.note():
        options.note(note)


def _is_stored(path: Path | Frame) -> bool:
    return isinstance(path, Path) and str(path) != "-" and path.is_file()


def _json_events(
    content: JsonLines, options: ReadOptions, unread: Unread, account: RowAccount, waiting: bool
) -> Batches:
    """Lines that are all `waiting` to be read fill whole batches. A pipe's go on as they come."""
    writer = Writer()
    zone = options.zone() if options.timezone else None
    doubts = DoubtfulSymbols(lambda doubt: options.note(f"{content.name}: {doubt}"))
    packer = LinePacker(writer, f"{content.name}, line", unread, zone, doubts)
    try:
        for block in content.blocks:
            packer.add(block)
            if writer.count >= BATCH_EVENTS or not waiting:
                yield writer.take()
    except DamagedError:
        yield writer.take()
        raise
    finally:
        filled = packer.lines - packer.blank
        account.add(RowAccount(filled, filled - packer.rejected, packer.rejected))
        account.skip("blank", packer.blank)
    yield writer.take()


def _until_damage(batches: Batches) -> Batches:
    """What comes before the damage is used, and the damage is a reject that fails the run."""
    try:
        yield from filter(len, batches)
    except DamagedError as error:
        yield pack([Reject(0, Rejected.UNREADABLE, str(error))])


def _beside(consolidated: str, name: str, batches: Batches) -> Batches:
    """Beside an NBBO there may be orders and members' quotes, but no exchange's own feed."""
    for batch in batches:
        if _has_a_markets_own_quote(batch):
            raise InputError(
                f"{consolidated} is already an NBBO, and {name} has exchanges' own quotes, which "
                "it would count twice: use one or the other"
            )
        yield batch


def _has_a_markets_own_quote(batch: Batch) -> bool:
    reader = Reader(Names())
    reader.open(batch)
    return any(kind == QUOTE and not reader.quote.member for kind in iter(reader.next, END))
