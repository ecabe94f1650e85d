"""One service in this process, wired to its runtime."""

import logging
import os
from pathlib import Path

from onparity.chain import SERVICES
from onparity.live import gateway
from onparity.live.child import free_port
from onparity_core.membership.roster import Roster
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")

FIRST_METRICS_PORT = 9701


def serve_rules(
    exchange: Exchange,
    name: str,
    partition: int | None,
    instance: str,
    tape_rows: int,
    host: str,
    metrics_port: int | None,
) -> None:
    from onparity_core.streams import hosting
    from onparity_core.streams.keeper import Keeper
    from onparity_core.streams.runner import Runner

    if partition is not None and partition >= exchange.partitions:
        raise InputError(f"this exchange's partitions are 0 to {exchange.partitions - 1}")
    numbers = range(exchange.partitions) if partition is None else [partition]
    runners = [Runner(exchange, SERVICES[name], number, instance, tape_rows) for number in numbers]
    hosting.exit_on_signal(runners)
    if metrics_port is None:
        metrics_port = free_port(FIRST_METRICS_PORT + list(SERVICES).index(name), host)
    keeper = Keeper(exchange, name, [runner.lease for runner in runners])
    address = hosting.serve_metrics(exchange, runners, host, metrics_port, keeper)
    log.info("%s: metrics at %s", name, address)
    hosting.run_forever(runners)


def serve_gateway(exchange: Exchange, host: str, port: int | None, members: Path | None) -> None:
    from onparity_gateway import Access, serve

    # A sender would rather hear at once that Redis is away.
    exchange.server.patience_s = 0
    token, made_up = gateway.token_from_environment(members)
    port = gateway.choose_port(host, port)
    print(*gateway.directions(host, port, token, made_up), sep="\n", flush=True)
    if members:
        access = Access("", host=host, roster=Roster(members))
    else:
        access = Access(token, os.environ.get("ONPARITY_CONTROL_TOKEN", ""), host)
    serve(exchange, SERVICES, access, port)
