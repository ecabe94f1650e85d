"""`onparity serve`"""

import os
import secrets
from contextlib import suppress
from typing import Annotated, Literal

from typer import Argument, Option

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
from onparity_core.streams.layout import READS
from onparity_core.values.errors import InputError


def serve(
    name: Annotated[
        Literal["quote", "nbbo", "allocation", "wheel", "performance", "gateway", "fix"],
        Argument(metavar="NAME", help=f"One of {', '.join(READS)}, gateway, fix."),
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
    members: Members = None,
    fix_port: FixPort = None,
    fix_tls: FixTls = None,
    metrics_port: Annotated[
        int | None,
        Option(
            min=0,
            max=65535,
            metavar="PORT",
            envvar="ONPARITY_METRICS_PORT",
            help="For /metrics and /health.  [default: 9701 for quote, the next for nbbo, "
            "and so on, and 9706 for fix, if free]",
        ),
    ] = None,
    tape_rows: TapeRows = 1_000_000,
    wait: Wait = 20,
) -> None:
    """Run one service until it is stopped, as a container does.

    The first service to start records its settings in Redis. Later ones take those over, and
    refuse to start with others. A second copy of a service stands by.
    """
    from onparity.live import fix, member_names, serving
    from onparity_core.membership.file import read_logins
    from onparity_core.streams.connection import FOREVER

    settings, supervisor = flags.if_given(), os.environ.get("ONPARITY_SUPERVISOR")
    if name == "fix" and not members:
        raise InputError("FIX needs --members, since each session is a login's")
    faces_members = name in ("gateway", "fix")
    # A supervised gateway that finds the file broken lets nobody in, and the exchange goes on.
    if members and faces_members and not supervisor:
        read_logins(members)
    with suppress(KeyboardInterrupt):
        exchange = where.connect(FOREVER if supervisor else wait, FOREVER)
        if name != "gateway":
            exchange.check_rights()
        if supervisor:
            exchange.rejoin()
        else:
            if faces_members and settings is None and partitions is None:
                exchange.await_settings()
            exchange.open(partitions)
            if members and faces_members:
                member_names.check_at_start(exchange, settings, members)
            exchange.agree_on(settings)
        # A supervisor's restart is the same instance, and need not wait out its own lease.
        instance = supervisor or secrets.token_hex(8)
        if name == "gateway":
            serving.serve_gateway(exchange, host, port, members)
        elif name == "fix" and members:
            # Under `up`, the host is where members connect, and the metrics ask for no token.
            metrics = "127.0.0.1" if supervisor else host, metrics_port
            fix.serve_fix(exchange, members, instance, (host, fix_port), fix_tls, metrics)
        else:
            serving.serve_rules(exchange, name, partition, instance, tape_rows, host, metrics_port)
