"""`onparity replay`"""

import time
from typing import Annotated

from typer import Option

from onparity.cli.options import (
    Files,
    InputFlags,
    Out,
    Parquet,
    Partitions,
    SettingsFlags,
    StrategyFlags,
    log,
)


def replay(
    files: Files,
    out: Out,
    flags: SettingsFlags,
    reading: InputFlags,
    bots: StrategyFlags,
    report: Annotated[bool, Option("--report", help="Write report.html too.")] = False,
    parquet: Parquet = False,
    services: Annotated[
        bool, Option("--services", help="Run as five processes on the embedded server.")
    ] = False,
    redis: Annotated[
        str | None, Option(metavar="URL", help="Run as five processes on this server.")
    ] = None,
    partitions: Partitions = None,
) -> None:
    """Run files of quotes and orders through the exchange, and write what happened.

    The files are merged by time. Each way of running writes the same bytes: nbbo.csv, bbo.csv,
    orders.csv, trades.csv, notices.csv, rejects.csv, reviews.csv and summary.json. With
    --partitions each class has the same rows, but the classes may interleave differently.
    rows.json says what became of each row of the input.
    """
    from onparity.cli import display
    from onparity.jobs import replay as job

    settings, began, inputs = flags.load(), time.monotonic(), reading.inputs(files, flags.home)
    participants = bots.participants()
    summary = job.replay(
        inputs, settings, out, partitions or 1, services, redis, report, participants, parquet
    )
    display.report(summary, settings.home)
    print(inputs.account)
    log.info("wrote %s in %.1f s", out, time.monotonic() - began)
