"""`onparity simulate`"""

import sys
from contextlib import suppress
from typing import Annotated

from typer import Option

from onparity.cli.options import STORY_SECONDS


def simulate(
    seconds: Annotated[
        float, Option(min=0, metavar="N", help="Of market time. 0 goes on until stopped.")
    ] = STORY_SECONDS,
    rate: Annotated[int, Option(min=10, max=10**7, metavar="N", help="Quotes a second.")] = 1000,
    series: Annotated[int, Option(min=1, max=10**6, metavar="N", help="20 to a class.")] = 40,
    markets: Annotated[int, Option(min=2, max=18, metavar="N", help="Home is the first.")] = 5,
    seed: Annotated[int, Option(min=0, metavar="N", help="Seeds quotes and orders.")] = 1,
    live: Annotated[
        bool, Option("--live", help="Stamp events with the present time, and write each when due.")
    ] = False,
) -> None:
    """Write the demo's simulated quotes, orders and flags to standard output, as JSON Lines."""
    from onparity.jobs.simulate import simulated_lines

    story_seconds = min(seconds or STORY_SECONDS, STORY_SECONDS)
    with suppress(KeyboardInterrupt):
        for lines in simulated_lines(seconds, story_seconds, rate, series, markets, seed, live):
            sys.stdout.buffer.write(lines)
            sys.stdout.buffer.flush()
