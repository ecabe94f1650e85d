"""`onparity feed`"""

import hashlib
from contextlib import ExitStack
from pathlib import Path
from secrets import token_hex
from typing import TYPE_CHECKING, Annotated

import msgspec
from typer import Option

from onparity.cli.options import (
    Files,
    InputFlags,
    Partitions,
    RedisFlags,
    SettingsFlags,
    Wait,
    log,
)
from onparity_core.errors import InputError
from onparity_core.events import UNREADABLE, EndOfInput, Reject
from onparity_core.settings import Settings

if TYPE_CHECKING:
    from onparity_core.streams.exchange import Exchange


def feed(
    files: Files,
    where: RedisFlags,
    flags: SettingsFlags,
    reading: InputFlags,
    speed: Annotated[
        float | None,
        Option(min=0.001, metavar="X", help="Pace by event time, at X times life."),
    ] = None,
    again: Annotated[
        bool, Option("--again", help="Send files from the start, though they were fed before.")
    ] = False,
    more: Annotated[
        bool, Option("--more", help="More will follow: leave eQPriority windows open at the end.")
    ] = False,
    partitions: Partitions = None,
    wait: Wait = 0,
) -> None:
    """Send files, or - for a live standard input, to a running exchange.

    If it is cut off, run it again: it goes on where it stopped and repeats nothing. It waits
    while the services are far behind.
    """
    from onparity.live.feeder import Feeder, paced

    settings = flags.load()
    exchange = where.connect(wait).open(partitions)
    settings = _settings_in_force(exchange, flags, settings)
    inputs, malformed = reading.inputs(files, flags.home, live=True), 0
    with ExitStack() as stack:
        events = inputs.with_flow(inputs.read(settings, stack), settings)
        feeder = Feeder(
            exchange, (not again and _digest(files, reading, settings)) or token_hex(16)
        )
        if speed or all(map(Path.exists, files)):
            stack.enter_context(exchange.recording())
        if feeder.resumed_at:
            log.info("%s events of this feed were sent before", f"{feeder.resumed_at:,}")
        for batch in inputs.watch(paced(events, speed, feeder.resumed_at) if speed else events):
            feeder.send(batch)
            for reject in [event for event in batch if isinstance(event, Reject)]:
                malformed += 1
                if reject.reason == UNREADABLE:
                    raise InputError(reject.detail)
                if malformed <= 5:
                    log.warning("rejected, %s", reject.detail)
    read = feeder.position
    if not more:
        feeder.send([EndOfInput()])
    print(f"Sent {max(read - feeder.resumed_at, 0):,} of {read:,} events; {malformed:,} malformed.")
    if malformed >= read:
        raise InputError("none of the input could be used")


def _settings_in_force(exchange: "Exchange", flags: SettingsFlags, given: Settings) -> Settings:
    """The exchange's own. A feed cannot change them, though its --seed draws its synthetic flow."""
    recorded = exchange.agree_on(given) if flags.config else exchange.settings() or given
    for flag, asked, actual in (
        ("--home", flags.home and given.home, recorded.home),
        ("--program", flags.program, recorded.defaults.program),
    ):
        if asked not in (None, actual):
            raise InputError(f"{flag} is {asked}, but the exchange runs with {actual}")
    return recorded if flags.seed is None else msgspec.structs.replace(recorded, seed=flags.seed)


def _digest(files: list[Path], reading: InputFlags, settings: Settings) -> str | None:
    """Of the files and of how they are read. A pipe cannot be read twice, so it has none."""
    from onparity.readers.source import files_in

    usual = vars(InputFlags())
    told = {name: value for name, value in vars(reading).items() if value != usual[name]}
    seed = settings.seed if reading.flow == "synthetic" else None
    digest = hashlib.sha256(msgspec.json.encode([told, seed], order="sorted"))
    for path in files_in(files):
        if not path.is_file():
            return None
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]
