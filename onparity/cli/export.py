"""`onparity export`"""

import os
from typing import Annotated

from typer import Option

from onparity.cli.options import (
    Out,
    Parquet,
    RedisFlags,
    Wait,
)
from onparity_core.values.errors import InputError


def export(
    out: Out,
    where: RedisFlags,
    trim: Annotated[
        bool,
        Option(
            "--trim", help="Make DIR the archive: add to it, and remove from Redis what it has."
        ),
    ] = False,
    follow: Annotated[
        bool, Option("--follow", help="As --trim, and keep doing so until stopped.")
    ] = False,
    timeout: Annotated[
        float, Option(min=0, metavar="SECONDS", help="Give up on a service that reads nothing.")
    ] = 30,
    wait: Wait = 0,
    parquet: Parquet = False,
) -> None:
    """Wait until all that was fed is processed, then write the same files as replay."""
    from onparity.cli import display
    from onparity.jobs import export as job
    from onparity.jobs.frames import check_parquet
    from onparity_core.streams.connection import FOREVER

    supervised = "ONPARITY_SUPERVISOR" in os.environ
    if follow and parquet:
        raise InputError("a Parquet file cannot be added to: give --parquet without --follow")
    if parquet:
        check_parquet(out)
    exchange = where.connect(FOREVER if supervised else wait, FOREVER if follow else 60)
    if follow:
        job.follow(exchange, out)
        return
    summary = job.export(exchange, out, trim, timeout, parquet)
    settings = exchange.settings()
    display.report(summary, settings.home if settings else None)
    exchange.check_alarms()
