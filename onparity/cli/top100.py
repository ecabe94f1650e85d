"""`onparity top100`"""

from typing import Annotated

from typer import Option

from onparity.cli.options import AsJson, Files, ReadFlags, SettingsFlags, log
from onparity_core.values.errors import BadValueError, InputError
from onparity_core.values.times import parse_date


def top100(
    files: Files,
    as_of: Annotated[str, Option(metavar="DATE", help="May 30 or November 30, by the rule.")],
    flags: SettingsFlags,
    reading: ReadFlags,
    whole: Annotated[
        bool, Option("--all", help="Also list the other options, and which may have the 30% split.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Rank equity classes by the year's volume on all exchanges, and name each one's program.

    A class is under phlx-80 if its allocated_on setting is after 1997-01-01, and else phlx-50.
    """
    from onparity.cli import display
    from onparity.jobs.review import top_classes

    try:
        day = parse_date(as_of)
    except BadValueError as error:
        raise InputError(f"--as-of {error}") from None
    ranking = top_classes(files, day, flags.load(), reading.options(), whole)
    if (day.month, day.day) not in ((5, 30), (11, 30)):
        log.info("the rule draws the list as of May 30 and November 30; this one is a preview")
    if as_json:
        display.print_json(ranking)
        return
    print(f"The Top 100 as of {day}, in effect from {ranking[0].effective}")
    headings = ["Rank>", "Class", "Contracts>", "Program"] + ["Specialist", "30% split"] * whole
    table = display.table(*headings)
    for each in ranking:
        cells = [str(each.rank or ""), each.option_class, f"{each.volume:,}", each.program]
        cells += [each.specialist or "", each.standard_split.replace("_", " ")]
        table.add_row(*cells[: len(headings)])
    display.console().print(table)
