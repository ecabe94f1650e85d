"""`onparity check-nbbo`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from onparity.cli.options import ReadFlags, SettingsFlags
from onparity_core.values.errors import InputError, OnparityError


def check_nbbo(
    file: Annotated[Path, Argument(help="TAQ quotes, from WRDS or Daily TAQ.")],
    flags: SettingsFlags,
    reading: ReadFlags,
) -> None:
    """Compare our NBBO with the official feed's, row by row, on a TAQ file.

    TAQ marks the rows that are the NBBO and the rows that leave it unchanged. Exits with 1 if
    we disagree on any.
    """
    from onparity.jobs.check_nbbo import check_feed

    found = check_feed(file, flags.load(), reading.options())
    judged = found.is_the_nbbo + found.no_change
    print(
        f"{found.rows:,} rows, {found.unreadable:,} unreadable. The feed judges {judged:,}: "
        f"{found.is_the_nbbo:,} are the NBBO and {found.no_change:,} leave it unchanged.\n"
        f"We agree on {judged - found.disagreements:,} and disagree on {found.disagreements:,}."
    )
    for example in found.examples:
        print(example)
    if not judged:
        raise InputError(f"the feed judges no row of {file}")
    if found.disagreements:
        raise OnparityError(f"our NBBO differs from the feed's on {found.disagreements:,} rows")
