"""`onparity demo` and `simulate`: the simulated market, through the exchange or as a file."""

import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from onparity.cli.options import Partitions, Port, SettingsFlags

STORY_SECONDS = 60


def demo(
    flags: SettingsFlags,
    seconds: Annotated[float, Option(min=1, metavar="N", help="How long it runs.")] = STORY_SECONDS,
    out: Annotated[Path | None, Option(metavar="DIR", help="Keep the output files here.")] = None,
    port: Port = None,
    partitions: Partitions = None,
) -> None:
    """Start a server and the five services, and watch them trade a simulated market.

    Five markets quote two option chains. One of them falls behind, is excluded and is restored.
    Open the console that it names to watch and to take part.
    It ends by itself or on Ctrl-C, and leaves nothing running.
    """
    from onparity.cli.demo_screen import run_demo
    from onparity.simulation.story import CONFIG

    with suppress(KeyboardInterrupt):
        run_demo(
            flags.load(CONFIG), seconds, min(seconds, STORY_SECONDS), out, partitions or 1, port
        )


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
    from onparity.simulation import story
    from onparity.simulation.jsonl import as_json_lines
    from onparity.simulation.market import OPENING, SimulatedMarket
    from onparity_core.settings_file import load_settings

    market = SimulatedMarket(seed, series, markets, time.time_ns() if live else OPENING, rate)
    settings = load_settings(story.CONFIG, seed=seed)
    beats = story.tell(settings, market, seconds, min(seconds or STORY_SECONDS, STORY_SECONDS))
    with suppress(KeyboardInterrupt):
        for batch in story.in_real_time(beats) if live else beats:
            sys.stdout.buffer.write(as_json_lines(batch))
            sys.stdout.buffer.flush()
