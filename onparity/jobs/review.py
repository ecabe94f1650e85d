"""The performance requirement from files of daily volume."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from pathlib import Path

from onparity.readers.options import ReadOptions
from onparity.readers.rows.recognise import recognise, sources_in
from onparity.readers.rows.sheet import Sheet
from onparity.readers.rows.volumes import Day, Figures, read_figures
from onparity.readers.sources.frames.frame import Frame
from onparity.readers.sources.source import files_in
from onparity_core.protocol.events import Reject
from onparity_core.protocol.records import Review
from onparity_core.rules.roots import counts_toward
from onparity_core.rules.settings import Settings
from onparity_core.rules.settings_warnings import settings_warnings
from onparity_core.values.errors import InputError
from onparity_performance import Ranked, Volumes, rank_classes, reviews_of

REJECTS_NAMED = 5


def review_files(
    paths: Iterable[Path | Frame],
    trade_files: Iterable[Path | Frame],
    settings: Settings,
    options: ReadOptions,
    rejects: list[Reject] | None = None,
) -> list[Review]:
    """Home's volume comes from the files of trades if there are any, and else from `paths`.

    Rows that cannot be read are added to `rejects` if that is given, and are otherwise noted.
    """
    figures = _latest(paths, "volumes", settings.home, options, rejects)
    if trade_files := list(trade_files):
        dated = replace(options, day_starts=settings.day_starts)
        traded = _latest(trade_files, "trades", settings.home, dated, rejects)
        figures.home = _by_underlying(traded, figures, settings)
    elif figures.markets and settings.home not in figures.markets:
        seen = ", ".join(sorted(figures.markets))
        options.note(f"{settings.home} has no volume in these files. --market takes one of {seen}")
    elif unknown := figures.occ.keys() - figures.home.keys():
        if not figures.home:
            raise InputError("the files have no exchange_volume: give home's trades with --trades")
        options.note(f"{len(unknown)} days have no exchange_volume, and count as missing")
        for day in unknown:
            del figures.occ[day]
    reviews = [review for each in _by_class(figures) for review in reviews_of(each, settings)]
    if not reviews:
        options.note("no day in the files falls in a review period")
    return reviews


def top_classes(
    paths: Iterable[Path], day: date, settings: Settings, options: ReadOptions, whole: bool = False
) -> list[Ranked]:
    """The Top 100 by the year's cleared volume up to that day, and if `whole` all other options."""
    volumes = _by_class(_latest(paths, "volumes", "", options))
    warnings: list[str] = []
    ranking = rank_classes(volumes, day, settings, warnings.append)
    said_on_loading = settings_warnings(settings)
    for warning in warnings:
        if warning not in said_on_loading:
            options.note(warning)
    listed = [each for each in ranking if each.standard_split == "top_100"]
    if not listed:
        raise InputError(f"the files have no equity volume from {day.year}-01-01 to {day}")
    return ranking if whole else listed


def _by_underlying(traded: Figures, cleared: Figures, settings: Settings) -> Counter[Day]:
    figured: defaultdict[str, dict[date, int]] = defaultdict(dict)
    listed_under: defaultdict[str, dict[date, str]] = defaultdict(dict)
    for (name, day), volume in cleared.occ.items():
        figured[name][day] = volume
        for root in cleared.roots.get((name, day), ()):
            listed_under[root][day] = name
    home = Counter[Day]()
    for (root, day), qty in traded.home.items():
        is_option, listed = root in traded.option_roots, listed_under[root]
        underlying = counts_toward(root, day, settings, is_option, figured[root], listed)
        home[underlying, day] += qty
    return home


def _by_class(figures: Figures) -> list[Volumes]:
    classes: dict[str, Volumes] = {}
    for name, day in sorted({*figures.lines, *figures.home}):
        volumes = classes.get(name) or classes.setdefault(name, Volumes(name))
        volumes.note(day)
        for into, totals in ((volumes.occ, figures.occ), (volumes.home, figures.home)):
            if (name, day) in totals:
                into[day] = totals[name, day]
    return list(classes.values())


def _latest(
    paths: Iterable[Path | Frame],
    holds: str,
    market: str,
    options: ReadOptions,
    rejects: list[Reject] | None = None,
) -> Figures:
    """All the files' figures. A later file replaces a class's day, unless it is another part."""
    merged, parts = Figures(), defaultdict[Day, list[tuple[int, int]]](list)
    for sheet in _sheets(paths, holds, options):
        figures = read_figures(sheet, market)
        for day in figures.lines:
            if day in figures.spans and _is_another_part(parts[day], figures.spans[day]):
                merged.home[day] += figures.home[day]
                continue
            if day in figures.spans and merged.home.get(day) not in (None, figures.home[day]):
                options.note(
                    f"{sheet.name} overlaps an earlier ledger's {day[0]} of {day[1]}, "
                    "and replaces it"
                )
            for ours, theirs in ((merged.occ, figures.occ), (merged.home, figures.home)):
                ours.pop(day, None)
                if day in theirs:
                    ours[day] = theirs[day]
        merged.lines |= figures.lines
        merged.roots |= figures.roots
        merged.option_roots |= figures.option_roots
        merged.markets |= figures.markets
        merged.rejects += figures.rejects
    is_useless = holds == "volumes" and not merged.occ
    if rejects is None or is_useless:
        _note_rejects(merged.rejects, options)
    else:
        rejects += merged.rejects
    if is_useless:
        raise InputError("none of the input could be used")
    return merged


def _note_rejects(rejects: list[Reject], options: ReadOptions) -> None:
    for reject in rejects[:REJECTS_NAMED]:
        options.note(f"rejected, {reject.detail}")
    if rejects:
        options.note(f"{len(rejects):,} rows were rejected, and their days have no figure")


def _is_another_part(known: list[tuple[int, int]], span: tuple[int, int]) -> bool:
    """Whether a file's trades of a day fall outside the times known, which they then join."""
    if any(span[0] <= last and first <= span[1] for first, last in known):
        known.clear()
    known.append(span)
    return len(known) > 1


def _sheets(paths: Iterable[Path | Frame], holds: str, options: ReadOptions) -> Iterator[Sheet]:
    for path in files_in(paths):
        with ExitStack() as stack:
            for source in sources_in(path, stack):
                sheet = recognise(source, options, stack)
                if not isinstance(sheet, Sheet) or sheet.layout.holds != holds:
                    what = sheet.layout.title if isinstance(sheet, Sheet) else "JSON Lines"
                    raise InputError(f"{source.name} is {what}, and holds no {holds} to review")
                yield sheet
