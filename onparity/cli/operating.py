"""`onparity up`, `configure` and `status`: running the exchange as a whole."""

import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from onparity.cli.options import Host, Partitions, Port, RedisFlags, SettingsFlags, TapeRows, Wait
from onparity_core.errors import InputError, OnparityError
from onparity_core.streams.layout import READS, RECORDS

REDIS_PORT = 6380
CHECK_EVERY_S = 0.1


def up(
    flags: SettingsFlags,
    where: RedisFlags,
    data: Annotated[
        Path | None,
        Option(metavar="DIR", envvar="ONPARITY_DATA", help="Keep the embedded server's data here."),
    ] = None,
    fsync: Annotated[
        Literal["always", "everysec"],
        Option(help="everysec is faster, but a power cut can cost acknowledged events."),
    ] = "always",
    redis_port: Annotated[
        int | None,
        Option(
            min=1,
            max=65535,
            metavar="PORT",
            help=f"The embedded server's.  [default: {REDIS_PORT}]",
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep moving the records to this archive.")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    partitions: Partitions = None,
    tape_rows: TapeRows = 1_000_000,
    wait: Wait = 20,
) -> None:
    """Run the services and the gateway until stopped, and start again any that dies.

    Without --redis it runs the embedded server too, which keeps nothing unless --data is given.
    """
    from onparity.live.child import free_port
    from onparity.live.embedded import EmbeddedServer
    from onparity.live.gateway import start_gateway
    from onparity.live.supervisor import Supervisor

    settings = flags.if_given()
    if where.redis and (data or redis_port):
        raise InputError("--data and --redis-port are for the embedded server, not for --redis")
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        embedded = None
        if not where.redis:
            embedded = EmbeddedServer(data, redis_port or free_port(REDIS_PORT), fsync)
            where.redis, wait = stack.enter_context(embedded).url, float("inf")
        exchange = where.connect(wait).open(partitions)
        exchange.agree_on(settings)
        supervisor = stack.enter_context(Supervisor(exchange, embedded))
        supervisor.add_services("--tape-rows", str(tape_rows))
        if out:
            supervisor.add("the archive", "export", "--follow", "--out", str(out))
        directions = start_gateway(supervisor, host, port)
        supervisor.wait_until_ready()
        print(f"Redis:   {exchange.server.name}", *directions, sep="\n", flush=True)
        while True:
            supervisor.check()
            time.sleep(CHECK_EVERY_S)


def configure(where: RedisFlags, flags: SettingsFlags) -> None:
    """Change a running exchange's settings, from this point of its input on.

    The book, the wheel and the reviews so far are kept. The new settings replace the old ones
    whole, so give the complete file.
    """
    from onparity_core.events import Configure
    from onparity_core.settings_file import differences
    from onparity_core.streams import intake

    new = flags.if_given()
    if new is None:
        raise InputError("give the new settings with --config FILE")
    exchange = where.connect().join()
    old = exchange.settings() or exchange.agree_on(new)
    changes = differences(old, new)
    if fixed := [change for change in changes if change.startswith(("home:", "effective_date:"))]:
        raise InputError(f"this would rewrite history, and takes a new exchange: {fixed[0]}")
    if changes:
        intake.send(exchange, [Configure(new.encode())])
        exchange.record_settings(new)
    print("\n".join(changes) or "Nothing differs.")


def status(
    where: RedisFlags,
    clear_alarms: Annotated[
        bool, Option("--clear-alarms", help="Forget reports of lost data, once dealt with.")
    ] = False,
) -> None:
    """Show each service, and what waits in Redis. Exits with 1 if one is down, or on an alarm."""
    from onparity.cli import display

    exchange = where.connect(later_s=0).join()
    if clear_alarms:
        exchange.clear_alarms()
    alive = {(status.partition, status.service): status for status in exchange.statuses()}
    table = display.table("Partition>", "Service", "State", "Events read>", "Waiting>", "Starts>")
    ledgers = exchange.ledgers()
    for partition, ledger in enumerate(ledgers):
        for name in READS:
            table.add_row(
                str(partition),
                name,
                "running" if (partition, name) in alive else "down",
                f"{ledger.count(f'{name}.events'):,}",
                f"{ledger.waiting(name):,}",
                str(ledger.count(f"{name}.epoch")),
            )
    display.console().print(table)
    unarchived = sum(
        ledger.count(f"{stream}.entries") - ledger.count(f"{stream}.archived")
        for ledger in ledgers
        for stream in RECORDS
        if stream != "tape"
    )
    archive = ledgers[0].text("archive") or "none"
    print(f"{unarchived:,} entries of trades, reports and reviews await the archive ({archive}).")
    exchange.check_alarms()
    if len(alive) < len(READS) * exchange.partitions:
        raise OnparityError("not every service is running")
