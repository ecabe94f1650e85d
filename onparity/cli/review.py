"""`onparity review` and `top100`"""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import msgspec
from typer import Option

from onparity.cli.options import Files, ReadFlags, SettingsFlags, log
from onparity_core.errors import BadValueError, InputError
from onparity_core.times import parse_date

AsJson = Annotated[bool, Option("--json", help="Print one JSON object a line.")]


def review(
    files: Files,
    flags: SettingsFlags,
    reading: ReadFlags,
    market: Annotated[
        str | None, Option(metavar="NAME", help="The exchange under review.  [default: home]")
    ] = None,
    trades: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Take home's volume from this trades.csv. Repeat it for more."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Review each class's share of OCC volume against the 10% requirement.

    Reads OCC's volume-query downloads, or tables of date,class,occ_volume,exchange_volume. A
    later file replaces a class's day in an earlier one.
    """
    from onparity.cli import display
    from onparity.reviewing import review_files

    flags.home = market or flags.home
    settings = flags.load()
    reviews = review_files(files, trades or (), settings, reading.options())
    if as_json:
        _print_json(reviews)
    else:
        table = display.reviews_of(reviews)
        table.title = f"{settings.home}'s share of the contracts cleared by OCC"
        display.console().print(table)


def top100(
    files: Files,
    as_of: Annotated[str, Option(metavar="DATE", help="May 30 or November 30, by the rule.")],
    flags: SettingsFlags,
    reading: ReadFlags,
    as_json: AsJson = False,
) -> None:
    """Rank equity classes by the year's volume on all exchanges, and name each one's program.

    A class is under phlx-80 if its allocated_on setting is after 1997-01-01, and else phlx-50.
    """
    from onparity.cli import display
    from onparity.reviewing import cleared_volumes
    from onparity_performance import rank_classes

    try:
        day = parse_date(as_of)
    except BadValueError as error:
        raise InputError(f"--as-of {error}") from None
    ranking = rank_classes(cleared_volumes(files, reading.options()), day, flags.load())
    if not ranking:
        raise InputError(f"the files have no equity volume from {day.year}-01-01 to {day}")
    if (day.month, day.day) not in ((5, 30), (11, 30)):
        log.info("the rule draws the list as of May 30 and November 30; this one is a preview")
    if as_json:
        _print_json(ranking)
        return
    print(f"The Top 100 as of {day}, in effect from {ranking[0].effective}")
    table = display.table("Rank>", "Class", "Contracts>", "Program")
    for each in ranking:
        table.add_row(str(each.rank), each.option_class, f"{each.volume:,}", each.program)
    display.console().print(table)


def _print_json(rows: Iterable[object]) -> None:
    sys.stdout.buffer.write(msgspec.json.Encoder().encode_lines(rows))
