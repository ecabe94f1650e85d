"""`onparity review`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from onparity.cli.options import AsJson, Files, ReadFlags, SettingsFlags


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
    from onparity.jobs.review import review_files

    flags.home = market or flags.home
    settings = flags.load()
    reviews = review_files(files, trades or (), settings, reading.options())
    if as_json:
        display.print_json(reviews)
    else:
        table = display.reviews_of(reviews)
        table.title = f"{settings.home}'s share of the contracts cleared by OCC"
        display.console().print(table)
