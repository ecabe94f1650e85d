"""Options that several commands share, in groups that a command takes as one parameter."""

import dataclasses
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from onparity_core.parsing.settings_file import load_settings
from onparity_core.rules.settings import Settings
from onparity_core.streams.address import with_password
from onparity_core.streams.layout import NAMESPACE, PARTITIONS_AT_MOST
from onparity_core.values.errors import InputError

if TYPE_CHECKING:
    from onparity.jobs.inputs import Inputs
    from onparity.jobs.strategies import Participants
    from onparity.jobs.values import ReadOptions
    from onparity_core.streams.exchange import Exchange

log = logging.getLogger("onparity")

STORY_SECONDS = 60
"""How long the simulated market takes to tell its story, unless the run is shorter."""

Files = Annotated[
    list[Path], Argument(metavar="FILE...", help="Files or folders, or - for standard input.")
]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the output files.")]
Parquet = Annotated[bool, Option("--parquet", help="Write each table as Parquet too.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
Config = Annotated[
    Path | None, Option(metavar="FILE", envvar="ONPARITY_CONFIG", help="Settings, as TOML.")
]
Partitions = Annotated[
    int | None,
    Option(
        min=1,
        max=PARTITIONS_AT_MOST,
        metavar="N",
        envvar="ONPARITY_PARTITIONS",
        help="Spread the option classes over this many partitions.",
    ),
]
Namespace = Annotated[
    str, Option(metavar="NAME", envvar="ONPARITY_NAMESPACE", help="The prefix of the keys.")
]

Host = Annotated[
    str, Option(metavar="ADDRESS", envvar="ONPARITY_HOST", help="The address to listen on.")
]
Port = Annotated[
    int | None,
    Option(
        "--port",
        min=0,
        max=65535,
        metavar="PORT",
        envvar="ONPARITY_PORT",
        help="The gateway's.  [default: 8700, if free]",
    ),
]
Members = Annotated[
    Path | None,
    Option(
        metavar="FILE", envvar="ONPARITY_MEMBERS", help="Let in only this members file's logins."
    ),
]
FixPort = Annotated[
    int | None,
    Option(
        min=0,
        max=65535,
        metavar="PORT",
        envvar="ONPARITY_FIX_PORT",
        help="Take FIX here. It needs --members.  [default for serve fix: 9878]",
    ),
]
FixTls = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        envvar="ONPARITY_FIX_TLS",
        help="Take FIX only over TLS, with the certificate and key in this PEM file.",
    ),
]
TapeRows = Annotated[
    int,
    Option(
        min=1,
        metavar="N",
        envvar="ONPARITY_TAPE_ROWS",
        help="NBBO and BBO rows kept in Redis, per partition, while there is no archive.",
    ),
]
Wait = Annotated[
    float,
    Option(
        min=0,
        metavar="SECONDS",
        envvar="ONPARITY_WAIT",
        help="How long to wait at the start for a Redis that does not answer.",
    ),
]


@dataclass
class SettingsFlags:
    config: Config = None
    home: Annotated[
        str | None, Option(metavar="MARKET", envvar="ONPARITY_HOME", help="The market that we run.")
    ] = None
    program: Annotated[
        str | None,
        Option(metavar="NAME", envvar="ONPARITY_PROGRAM", help="The program of every class."),
    ] = None
    seed: Annotated[
        int | None, Option(metavar="N", envvar="ONPARITY_SEED", help="Seeds all that is random.")
    ] = None

    def load(self, without_file: Mapping[str, Any] | None = None) -> Settings:
        config = self.config or without_file
        return load_settings(config, home=self.home, program=self.program, seed=self.seed)

    def if_given(self) -> Settings | None:
        return self.load() if self != SettingsFlags() else None


@dataclass
class ReadFlags:
    format: Annotated[
        str | None, Option(metavar="NAME", help="Read files as this format, whatever they seem.")
    ] = None
    date: Annotated[
        str | None, Option(metavar="DAY", help="The day of a file whose rows hold only a time.")
    ] = None
    date_order: Annotated[
        Literal["mdy", "dmy"] | None, Option(help="How to read a date like 01/02/2018.")
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="How to read a number like 1,250.")
    ] = None
    timezone: Annotated[
        str | None,
        Option(metavar="ZONE", help="Of times that name none.  [default: America/New_York]"),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Of text that is not Unicode, such as cp1252.")
    ] = None

    def options(self, live: bool = False) -> "ReadOptions":
        from onparity.jobs.values import ReadOptions

        told = {field.name: getattr(self, field.name) for field in dataclasses.fields(ReadFlags)}
        return ReadOptions(**told, live=live, note=log.info)


@dataclass
class InputFlags(ReadFlags):
    flow: Annotated[
        Literal["none", "synthetic"], Option(help="Add seeded customer orders around the quotes.")
    ] = "none"
    quotes_per_order: Annotated[
        float, Option(min=1, metavar="N", help="How sparse the synthetic orders are.")
    ] = 20

    def inputs(self, files: list[Path], home: str | None, live: bool = False) -> "Inputs":
        from onparity.jobs.inputs import Inputs
        from onparity.jobs.progress import with_progress

        density = self.quotes_per_order if self.flow == "synthetic" else None
        return Inputs(files, self.options(live), home, density, with_progress)


@dataclass
class StrategyFlags:
    strategy: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]FILE[:CLASS]",
            help="Let an onparity.Strategy take part, as the member NAME. It may be repeated.",
        ),
    ] = None
    latency_ms: Annotated[
        float, Option(metavar="N", help="How long a strategy's actions take to arrive.")
    ] = 1

    def participants(self) -> "Participants | None":
        from onparity.jobs.strategies import named, participants_of

        return participants_of(named(self.strategy or []), self.latency_ms)


@dataclass
class RedisFlags:
    redis: Annotated[
        str | None,
        Option(metavar="URL", envvar="ONPARITY_REDIS", help="Such as redis://127.0.0.1:6380."),
    ] = None
    namespace: Namespace = NAMESPACE
    replicas: Annotated[
        int | None,
        Option(
            min=0,
            max=64,
            metavar="N",
            envvar="ONPARITY_REPLICAS",
            help="Acknowledge nothing until N replicas have it. The exchange remembers this.",
        ),
    ] = None

    def __post_init__(self) -> None:
        self.redis = self.redis and with_password(self.redis)

    def connect(self, at_first_s: float = 0, later_s: float = 60) -> "Exchange":
        """Waits so long for the server at first, and so long whenever it is lost later."""
        from onparity_core.streams.connection import Server
        from onparity_core.streams.exchange import Exchange

        if not self.redis:
            raise InputError("name the exchange's server with --redis URL or ONPARITY_REDIS")
        server = Server(self.redis, at_first_s)
        server.patience_s = later_s
        return Exchange(server, self.namespace, self.replicas)
