"""As many simulated events as a load needs, made faster than the exchange can take them."""

from typing import Final, final

from mypy_extensions import i64

from onparity.simulation import story
from onparity.simulation.flow import Flow
from onparity.simulation.market import OPENING, SimulatedMarket, packed
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Cancel, Order, Quote
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import fill_row, unpack
from onparity_core.protocol.packing.order_objects import fill_order
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.rules.settings import Settings

LOOP_QUOTES: Final = 50_000


@final
class Workload:
    """A loop of 95% quotes and 5% orders, with their cancels. Each time round has new ids."""

    def __init__(
        self,
        series: int = 1000,
        markets: int = 5,
        seed: int = 1,
        home: str = "PHLX",
        class_prefix: str = "",
        id_prefix: str = "F",
        start: int = OPENING,
    ) -> None:
        """The series are those listed at `start`, so events must not be taken for much later."""
        self.settings = load_settings(story.CONFIG, seed=seed, home=home)
        self.market = SimulatedMarket(seed, series, markets, start, home=home, prefix=class_prefix)
        self.round = series * markets
        """This many quotes have every market quote every series."""
        self.taken = 0
        self._prefix = id_prefix
        self._loop = _loop(self.market, self.settings, max(LOOP_QUOTES, 2 * self.round))

    def take(self, count: int, ts: int, step_ns: int = 1000) -> Batch:
        """The next events, from `ts` on."""
        writer, loop = Writer(), self._loop
        first: i64 = self.taken
        size: i64 = len(loop)
        now: i64 = ts
        for seq in range(first, first + count):
            event = loop[seq % size]
            if isinstance(event, QuoteRow):
                event.ts, event.seq = now, seq
                writer.quote(event)
            else:
                number = seq // size * 1_000_000 + int(event.id[1:])
                order_id, event.ts, event.seq = event.id, now, seq
                event.id = self._prefix + str(number).zfill(3)
                writer.order(event)
                event.id = order_id
            now += step_ns
        self.taken += count
        return writer.take()


def _loop(market: SimulatedMarket, settings: Settings, quotes: int) -> list[QuoteRow | OrderRow]:
    flow, names = Flow(settings, quotes_per_order=19), Names()
    loop: list[QuoteRow | OrderRow] = []
    for event in unpack(flow.add_to(packed(market.rows(), quotes))):
        if isinstance(event, Quote):
            loop.append(fill_row(QuoteRow(), event, names))
        elif isinstance(event, Order | Cancel):
            loop.append(fill_order(OrderRow(), event))
    return [*loop, *[fill_order(OrderRow(), cancel) for cancel in flow.cancel_all()]]
