"""`onparity demo`"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from onparity.cli.options import STORY_SECONDS, Partitions, Port, SettingsFlags


def demo(
    flags: SettingsFlags,
    seconds: Annotated[float, Option(min=1, metavar="N", help="How long it runs.")] = STORY_SECONDS,
    out: Annotated[Path | None, Option(metavar="DIR", help="Keep the output files here.")] = None,
    port: Port = None,
    partitions: Partitions = None,
) -> None:
    """Start a server and the five services, and watch them trade a simulated market.

    Five markets quote two option chains. Orders gather, and each series opens at one price.
    Then one of the markets falls behind, is excluded and is restored.
    Open the console that it names to watch and to take part.
    It ends after a minute, or --seconds, or on Ctrl-C, and leaves nothing running.
    """
    from onparity.cli.demo_screen import run_demo
    from onparity.jobs.demo import CONFIG

    with suppress(KeyboardInterrupt):
        run_demo(
            flags.load(CONFIG), seconds, min(seconds, STORY_SECONDS), out, partitions or 1, port
        )
