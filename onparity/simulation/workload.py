"""As many simulated events as a load needs, made faster than the exchange can take them."""

from itertools import islice

from onparity.simulation import story
from onparity.simulation.flow import Flow
from onparity.simulation.market import SimulatedMarket
from onparity_core.events import Cancel, Input, Order, Quote
from onparity_core.settings_file import load_settings

LOOP_QUOTES = 50_000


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
    ) -> None:
        self.settings = load_settings(story.CONFIG, seed=seed, home=home)
        self.market = SimulatedMarket(seed, series, markets, home=home, prefix=class_prefix)
        self.round = series * markets
        """This many quotes have every market quote every series."""
        quotes = list(islice(self.market.quotes(), max(LOOP_QUOTES, 2 * self.round)))
        flow = Flow(self.settings, quotes_per_order=19)
        events = [*flow.add_to(quotes), *flow.cancel_all()]
        self._loop = [event for event in events if isinstance(event, Quote | Order | Cancel)]
        self._ids = {n: int(e.id[1:]) for n, e in enumerate(self._loop) if not isinstance(e, Quote)}
        self._prefix, self.taken = id_prefix, 0

    def take(self, count: int, ts: int, step_ns: int = 1000) -> list[Input]:
        """The next events, from `ts` on. Use them before the loop comes round to them again."""
        batch: list[Input] = []
        loop, size = self._loop, len(self._loop)
        for seq in range(self.taken, self.taken + count):
            event = loop[seq % size]
            event.ts, event.seq = ts, seq
            ts += step_ns
            if not isinstance(event, Quote):
                event.id = f"{self._prefix}{seq // size * 10**6 + self._ids[seq % size]:03d}"
            batch.append(event)
        self.taken += count
        return batch
