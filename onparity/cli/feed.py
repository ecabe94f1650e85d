"""`onparity feed`"""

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
)
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError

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
    while the services are far behind, unless it has only cancels and kills to send.
    """
    from onparity.jobs.feed import send

    settings = flags.load()
    exchange = where.connect(wait).open(partitions)
    settings = _settings_in_force(exchange, flags, settings)
    inputs = reading.inputs(files, flags.home, live=True)
    fed = send(exchange, inputs, settings, _told(reading), speed=speed, again=again, more=more)
    print(f"Sent {fed.sent:,} of {fed.read:,} events; {fed.malformed:,} malformed.")
    print(inputs.account)
    if fed.misnamed:
        raise InputError(f"{fed.misnamed:,} of the events named no member, and did nothing")
    if fed.malformed >= fed.read:
        raise InputError("none of the input could be used")


def _told(reading: InputFlags) -> dict[str, object]:
    usual = vars(InputFlags())
    return {name: value for name, value in vars(reading).items() if value != usual[name]}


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
