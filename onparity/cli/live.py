"""`onparity serve`, `feed` and `export`: the parts of a running exchange."""

import hashlib
import os
import secrets
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from onparity.cli.options import (
    Files,
    FlowFlags,
    Out,
    Partitions,
    ReadFlags,
    RedisFlags,
    SettingsFlags,
    log,
)
from onparity_core.errors import InputError
from onparity_core.streams.layout import READS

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


def serve(
    name: Annotated[
        Literal["quote", "nbbo", "allocation", "wheel", "performance", "gateway"],
        Argument(metavar="NAME", help=f"One of {', '.join(READS)}, gateway."),
    ],
    where: RedisFlags,
    flags: SettingsFlags,
    partitions: Partitions = None,
    partition: Annotated[
        int | None,
        Option(min=0, metavar="K", envvar="ONPARITY_PARTITION", help="Serve this one, not all."),
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    metrics_port: Annotated[
        int | None,
        Option(
            min=0,
            max=65535,
            metavar="PORT",
            envvar="ONPARITY_METRICS_PORT",
            help="[default: 9701 for quote, the next for nbbo, and so on, if free]",
        ),
    ] = None,
    tape_rows: TapeRows = 1_000_000,
    wait: Wait = 20,
) -> None:
    """Run one service until it is stopped, as a container does.

    The first service to start records its settings in Redis. Later ones take those over, and
    refuse to start with others. A second copy of a service stands by.
    """
    from onparity.live import serving
    from onparity_core.streams.connection import FOREVER

    settings, supervisor = flags.if_given(), os.environ.get("ONPARITY_SUPERVISOR")
    with suppress(KeyboardInterrupt):
        exchange = where.connect(FOREVER if supervisor else wait, FOREVER)
        if supervisor:
            exchange.rejoin()
        elif name == "gateway" and settings is None and partitions is None:
            exchange.await_settings()
        else:
            exchange.open(partitions).agree_on(settings)
        if name == "gateway":
            serving.serve_gateway(exchange, host, port)
        else:
            # A supervisor's restart is the same instance, and need not wait out its own lease.
            instance = supervisor or secrets.token_hex(8)
            serving.serve_rules(exchange, name, partition, instance, tape_rows, host, metrics_port)


def feed(
    files: Files,
    where: RedisFlags,
    flags: SettingsFlags,
    flow: FlowFlags,
    reading: ReadFlags,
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
    from onparity.cli import display
    from onparity.live.feeder import Feeder, paced
    from onparity.readers.events import read_events
    from onparity_core.events import EndOfInput, Reject
    from onparity_core.settings import Settings

    given = flags.if_given()
    exchange = where.connect(wait).open(partitions)
    settings = exchange.agree_on(given) if flags.config else given or exchange.settings()
    settings = settings or Settings()
    options = reading.options(flags.named_home(settings), live=True)
    rejects = 0
    with ExitStack() as stack:
        events = flow.over(read_events(files, options, stack), settings)
        seed = settings.seed if flow.flow == "synthetic" else None
        name = _feed_name(files, flow, reading, seed) if not again else None
        feeder = Feeder(exchange, name or secrets.token_hex(16))
        if speed or all(map(Path.exists, files)):
            exchange.mark_recording(86_400)
            stack.callback(exchange.mark_recording, 10)
        if feeder.resumed_at:
            log.info("%s events of this feed were sent before", f"{feeder.resumed_at:,}")
        for batch in display.with_progress(
            paced(events, speed, feeder.resumed_at) if speed else events
        ):
            feeder.send(batch)
            for reject in [event for event in batch if isinstance(event, Reject)]:
                rejects += 1
                if reject.reason == "unreadable":
                    raise InputError(reject.detail)
                if rejects <= 5:
                    log.warning("rejected, %s", reject.detail)
    read = feeder.position
    if not more:
        feeder.send([EndOfInput()])
    print(f"Sent {max(read - feeder.resumed_at, 0):,} of {read:,} events; {rejects:,} malformed.")
    if rejects >= read:
        raise InputError("none of the input could be used")


def _feed_name(files: list[Path], *how: object) -> str | None:
    """A digest of the files and of how they are read. A pipe cannot be read twice, so has none."""
    from onparity.readers.source import files_in

    digest = hashlib.sha256(repr(how).encode())
    for path in files_in(files):
        if not path.is_file():
            return None
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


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
) -> None:
    """Wait until all that was fed is processed, then write the same files as replay."""
    from onparity.cli import display
    from onparity.live.exporter import Exporter, wait_until_processed
    from onparity.output.folder import Folder
    from onparity_core.streams.connection import FOREVER

    supervised = "ONPARITY_SUPERVISOR" in os.environ
    exchange = where.connect(FOREVER if supervised else wait, FOREVER if follow else 60)
    if follow:
        exchange.await_settings()
    exchange.join()
    with Folder(out, exchange.id) as folder:
        exporter = Exporter(exchange, folder)
        if trim or follow:
            exporter.claim_archive()
        if follow:
            with suppress(KeyboardInterrupt):
                exporter.follow()
            return
        wait_until_processed(exchange, timeout)
        exporter.copy()
        summary = exporter.archive() if trim or folder.is_archive else exporter.finish()
    settings = exchange.settings()
    display.report(summary, settings.home if settings else None)
    exchange.check_alarms()
