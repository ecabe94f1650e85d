"""An exchange that lasts for one command: its own processes, and keys that no other uses."""

import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from onparity.live.draining import wait_until_processed
from onparity.live.embedded import EmbeddedServer
from onparity.live.exporter import Exporter
from onparity.live.feeder import Feeder
from onparity.live.supervisor import Supervisor
from onparity.output.folder import Folder
from onparity.output.tables.summary import Summary
from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing.cutting import gathered
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.streams.address import with_password
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import NAMESPACE
from onparity_core.values.errors import OnparityError

PATIENCE_S = 60
BACKLOG_EVENTS = 200_000
TURN_EVENTS = 100_000
"""Read, fed and exported at a time. The services are far cheaper in long steps."""


@contextmanager
def private_exchange(
    settings: Settings, partitions: int = 1, redis: str | None = None, restarts: bool = False
) -> Iterator[tuple[Exchange, Supervisor]]:
    with ExitStack() as stack:
        embedded = None if redis else stack.enter_context(EmbeddedServer())
        server = Server(embedded.url if embedded else with_password(str(redis)))
        stack.callback(server.close)
        server.patience_s = PATIENCE_S
        namespace = f"{NAMESPACE}-replay-{secrets.token_hex(6)}" if redis else NAMESPACE
        exchange = Exchange(server, namespace)
        if redis:
            stack.callback(_erase, exchange)
        exchange.check_rights()
        exchange.open(partitions).agree_on(settings)
        supervisor = stack.enter_context(Supervisor(exchange, embedded, restarts))
        supervisor.add_services()
        yield exchange, supervisor


def _erase(exchange: Exchange) -> None:
    exchange.server.patience_s = 0
    with suppress(OnparityError):
        exchange.erase()


def run_through(
    exchange: Exchange,
    check: Callable[[], None],
    batches: Iterable[Batch],
    folder: Folder,
) -> Summary:
    """Feeds and exports by turns, so that Redis never holds much of either."""
    exporter = Exporter(exchange, folder)
    exporter.claim_archive(indexed=False)

    def keep_up() -> None:
        check()
        exporter.copy()
        exporter.trim()

    feeder = Feeder(exchange, "replay", keep_up, BACKLOG_EVENTS)
    for some in gathered(batches, TURN_EVENTS):
        for batch in some:
            feeder.send(batch)
        keep_up()
    feeder.send(pack([EndOfInput()]))
    wait_until_processed(exchange, PATIENCE_S, keep_up)
    exporter.copy()
    return exporter.finish()
