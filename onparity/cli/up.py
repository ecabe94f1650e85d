"""`onparity up`"""

import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from onparity.cli.options import (
    FixPort,
    FixTls,
    Host,
    Members,
    Partitions,
    Port,
    RedisFlags,
    SettingsFlags,
    TapeRows,
    Wait,
)
from onparity_core.values.errors import InputError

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
    members: Members = None,
    fix_port: FixPort = None,
    fix_tls: FixTls = None,
    partitions: Partitions = None,
    tape_rows: TapeRows = 1_000_000,
    wait: Wait = 20,
) -> None:
    """Run the services and the gateway until stopped, and start again any that dies.

    Without --redis it runs the embedded server too, which keeps nothing unless --data is given.
    """
    from onparity.live.child import free_port
    from onparity.live.embedded import EmbeddedServer
    from onparity.live.fix import start_fix, tls_from
    from onparity.live.gateway import start_gateway
    from onparity.live.member_names import check_at_start
    from onparity.live.password import server_password
    from onparity.live.supervisor import Supervisor, kept_running
    from onparity_core.membership.file import read_logins

    settings = flags.if_given()
    if where.redis and (data or redis_port):
        raise InputError("--data and --redis-port are for the embedded server, not for --redis")
    if (fix_port is not None and not members) or (fix_tls and fix_port is None):
        raise InputError("--fix-port needs --members, and --fix-tls needs --fix-port")
    tls_from(fix_tls)
    if members:
        read_logins(members)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        embedded = None
        if not where.redis:
            password = server_password(members) if members else ""
            redis_port = redis_port or free_port(REDIS_PORT)
            embedded = EmbeddedServer(data, redis_port, fsync, password=password)
            where.redis, wait = stack.enter_context(embedded).url, float("inf")
            stack.enter_context(kept_running(embedded))
        exchange = where.connect(wait)
        exchange.check_rights()
        exchange.open(partitions)
        if members:
            check_at_start(exchange, settings, members)
        exchange.agree_on(settings)
        supervisor = stack.enter_context(Supervisor(exchange))
        supervisor.add_services("--tape-rows", str(tape_rows))
        if out:
            supervisor.add("the archive", "export", "--follow", "--out", str(out))
        directions = start_gateway(supervisor, host, port, members)
        if members and fix_port is not None:
            directions.append(start_fix(supervisor, host, fix_port, members, fix_tls))
        supervisor.wait_until_ready()
        redis = embedded.address if embedded else exchange.server.name
        print(f"Redis:   {redis}", *directions, sep="\n", flush=True)
        while True:
            supervisor.check()
            time.sleep(CHECK_EVERY_S)
