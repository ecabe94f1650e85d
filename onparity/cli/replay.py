"""`onparity replay`"""

import time
from contextlib import ExitStack
from typing import Annotated

from typer import Option

from onparity.cli.options import Files, FlowFlags, Out, Partitions, ReadFlags, SettingsFlags, log


def replay(
    files: Files,
    out: Out,
    flags: SettingsFlags,
    flow: FlowFlags,
    reading: ReadFlags,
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
    orders.csv, trades.csv, notices.csv, rejects.csv, reviews.csv and summary.json.
    """
    from onparity.cli import display
    from onparity.readers.events import read_events
    from onparity.running import run

    settings, began = flags.load(), time.monotonic()
    with ExitStack() as stack:
        events = read_events(files, reading.options(flags.named_home(settings)), stack, out)
        batches = display.with_progress(flow.over(events, settings))
        summary = run(batches, settings, out, partitions or 1, services, redis)
    log.info("wrote %s in %.1f s", out, time.monotonic() - began)
    display.conclude(summary, settings.home)
