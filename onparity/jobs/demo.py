"""The demo: an exchange of its own, trading the simulated market in real time."""

import logging
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from onparity.live.draining import wait_until_processed
from onparity.live.exporter import Exporter
from onparity.live.feeder import Feeder
from onparity.live.gateway import start_gateway
from onparity.live.session import PATIENCE_S, private_exchange
from onparity.live.supervisor import Supervisor
from onparity.output.archive.drafting import drafted
from onparity.output.folder import Folder
from onparity.simulation import story
from onparity.simulation.market import SimulatedMarket
from onparity.simulation.story import CONFIG
from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack, trades_in
from onparity_core.protocol.records import Notice, Trade
from onparity_core.rules.settings import Settings
from onparity_core.streams.exchange import Exchange

__all__ = ["CONFIG", "NOTICES", "Demo", "Highlights", "started"]

log = logging.getLogger("onparity")

NOTICES = 4
BEATS_PER_SCREEN = 5
BEATS_PER_TRIM = 300


class Highlights(Folder):
    """An output folder that also remembers the latest of what goes into it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.notices: deque[Notice] = deque(maxlen=NOTICES)
        self.order: list[Trade] = []
        self.is_pre_open = False
        self.opened: set[str] = set()
        """The series that have traded at an opening."""

    def write(self, records: Batch) -> None:
        super().write(records)
        for record in [*records.messages, *trades_in(records)]:
            if isinstance(record, Notice):
                self.notices.append(record)
                if record.kind in ("pre_open", "opened") and not record.option_class:
                    self.is_pre_open = record.kind == "pre_open"
            elif isinstance(record, Trade) and record.method == "opening":
                self.opened.add(record.symbol)
            elif isinstance(record, Trade) and record.method == "step_up":
                same = self.order and self.order[0].order == record.order
                self.order = [*self.order, record] if same else [record]


@dataclass
class Demo:
    settings: Settings
    exchange: Exchange
    supervisor: Supervisor
    latest: Highlights
    directions: list[str]
    """A line for each address to visit. The console's is the last."""

    def play(
        self, seconds: float, story_seconds: float, show: Callable[[float, str], None]
    ) -> None:
        """Tells `show` the seconds left and the market that lags, whenever `latest` is new."""
        settings, exchange, latest = self.settings, self.exchange, self.latest
        check = self.supervisor.check
        feeder, exporter = Feeder(exchange, "demo", check), Exporter(exchange, latest)
        market = SimulatedMarket(settings.seed, start=time.time_ns(), home=settings.home, live=True)
        beats = story.in_real_time(story.tell(settings, market, seconds, story_seconds))
        seen = dict(latest.manifest.positions)
        with suppress(KeyboardInterrupt):
            for beat, batch in enumerate(beats):
                feeder.send(batch)
                if beat % BEATS_PER_SCREEN == 0:
                    check()
                    exporter.copy()
                    if beat % BEATS_PER_TRIM == 0:
                        # With no archive, a strategy learns its position from the trades in Redis.
                        exporter.trim({k: v for k, v in seen.items() if not k.endswith(":trades")})
                        seen = dict(latest.manifest.positions)
                    latest.summary.set_input(exchange.tallies())
                    show(seconds - beat / story.BEATS_PER_SECOND, market.lagging)
            feeder.send(pack([EndOfInput()]))
            wait_until_processed(exchange, PATIENCE_S, check)
            exporter.copy()
        exporter.finish()


@contextmanager
def started(
    settings: Settings, out: Path | None, partitions: int, port: int | None
) -> Iterator[Demo]:
    with ExitStack() as stack:
        out = out or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        latest = stack.enter_context(Highlights(stack.enter_context(drafted(out, "replay"))))
        log.info("starting the embedded server and the services")
        exchange, supervisor = stack.enter_context(
            private_exchange(settings, partitions, restarts=True)
        )
        addresses = start_gateway(supervisor, "127.0.0.1", port)
        supervisor.wait_until_ready()
        directions = [f"Redis:   {exchange.server.name}", *addresses]
        yield Demo(settings, exchange, supervisor, latest, directions)
