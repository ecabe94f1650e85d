"""Runs the demo, and shows it in the terminal as it goes."""

import tempfile
import time
from collections import deque
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path

from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from onparity.cli import display
from onparity.cli.options import log
from onparity.live.exporter import Exporter, wait_until_processed
from onparity.live.feeder import Feeder
from onparity.live.gateway import start_gateway
from onparity.live.session import PATIENCE_S, private_exchange
from onparity.output.folder import Folder
from onparity.simulation import story
from onparity.simulation.market import SimulatedMarket
from onparity_core.events import EndOfInput, Message
from onparity_core.prices import format_price
from onparity_core.records import Notice, Trade
from onparity_core.settings import Settings
from onparity_core.times import NEW_YORK, SECOND

BEATS_PER_SCREEN = 5
BEATS_PER_TRIM = 300


class Screen(Folder):
    """An output folder that also remembers the latest of what goes into it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.notices: deque[Notice] = deque(maxlen=4)
        self.order: list[Trade] = []

    def write(self, records: Iterable[Message]) -> None:
        records = list(records)
        super().write(records)
        for record in records:
            if isinstance(record, Notice):
                self.notices.append(record)
            elif isinstance(record, Trade) and record.method == "step_up":
                same = self.order and self.order[0].order == record.order
                self.order = [*self.order, record] if same else [record]

    def render(self, heading: str) -> RenderableType:
        """The story comes before the tables, which a short terminal cuts off."""
        parts: list[RenderableType] = [Text(heading), ""]
        if self.order:
            trade, wheel = self.order[0], ", ".join(f"{t.contra} {t.qty}" for t in self.order)
            parts.append(
                f"Latest step-up: {trade.side} {trade.symbol} at {format_price(trade.price)}, "
                f"not {format_price(trade.quoted)}. The wheel: {wheel}."
            )
        for review in self.reviews():
            parts.append(
                f"{review.option_class} has {display.percent(review.share or 0, 1)} of its OCC "
                f"volume, against {display.percent(review.threshold, 0)}."
            )
        for notice in self.notices:
            when = datetime.fromtimestamp(notice.ts // SECOND, NEW_YORK)
            subject = notice.option_class or notice.market
            parts.append(Text(f"{when:%X}  {subject} {notice.kind}, {notice.detail}", style="dim"))
        return Group(*parts, "", display.summary_of(self.summary))


def run_demo(
    settings: Settings,
    seconds: float,
    story_seconds: float,
    out: Path | None,
    partitions: int,
    port: int | None,
) -> None:
    with ExitStack() as stack:
        screen = stack.enter_context(
            Screen(out or Path(stack.enter_context(tempfile.TemporaryDirectory())))
        )
        log.info("starting the embedded server and the services")
        exchange, supervisor = stack.enter_context(
            private_exchange(settings, partitions, restarts=True)
        )
        *addresses, console = start_gateway(supervisor, "127.0.0.1", port)
        supervisor.wait_until_ready()
        print(f"Redis:   {exchange.server.name}", *addresses, console, "", sep="\n", flush=True)
        invitation = f"Watch and take part at {console.split()[-1]}"
        feeder, exporter = Feeder(exchange, "demo", supervisor.check), Exporter(exchange, screen)
        market = SimulatedMarket(settings.seed, start=time.time_ns(), home=settings.home)
        title = f"Simulated trading at {settings.home}, under {settings.defaults.program}"
        beats = story.in_real_time(story.tell(settings, market, seconds, story_seconds))
        seen = dict(screen.written.positions)
        with Live(console=display.console(), auto_refresh=False) as live:
            with suppress(KeyboardInterrupt):
                for beat, batch in enumerate(beats):
                    feeder.send(batch)
                    if beat % BEATS_PER_SCREEN == 0:
                        supervisor.check()
                        exporter.copy()
                        if beat % BEATS_PER_TRIM == 0:
                            exporter.trim(seen)
                            seen = dict(screen.written.positions)
                        screen.summary.set_input(exchange.tallies())
                        lag = f" {market.lagging}'s quotes are lagging." if market.lagging else ""
                        left = seconds - beat / story.BEATS_PER_SECOND
                        live.update(
                            screen.render(f"{title}: {left:.0f} s left.{lag}\n{invitation}"),
                            refresh=True,
                        )
                feeder.send([EndOfInput()])
                wait_until_processed(exchange, PATIENCE_S, supervisor.check)
                exporter.copy()
            exporter.finish()
            live.update(screen.render(f"{title}."))
        print()
