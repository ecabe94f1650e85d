"""A simulated session to watch: it opens, and then a market lags, is excluded, and is restored."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count

from onparity.simulation.flow import Flow
from onparity.simulation.market import TICKS, SimulatedMarket, packed
from onparity_core.protocol.events import Input, OccVolume, Open, PreOpen, Reliability
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import orders_in, pack, unpack
from onparity_core.rules.settings import Settings
from onparity_core.values.symbols import class_of
from onparity_core.values.times import trading_date

CONFIG = {
    "defaults": {"program": "phlx-80", "ticks": TICKS, "autox_size": 25},
}
"""Settings that suit the simulated market."""

BEATS_PER_SECOND = 10
OPENS_AT, LAGS_AT, EXCLUDED_AT, RECOVERS_AT, RESTORED_AT = 0.1, 0.2, 0.35, 0.65, 0.75
TREND = 0.4
"""Dollars that the stocks move between the start of the lag and the exclusion."""
CLEARED_PER_CONTRACT_ORDERED = (5, 8)
"""By class in turn, which puts the first above a 10% share and the second below."""


def tell(
    settings: Settings,
    market: SimulatedMarket,
    seconds: float,
    story_seconds: float,
    ids_after: int = 0,
) -> Iterator[Batch]:
    """A tenth of a second of events at a time, for `seconds`, or without end if that is 0.

    The story starts again each `story_seconds`, but there is only one opening.
    """
    flow = Flow(settings, ids_after=ids_after)
    quotes, today = market.rows(), trading_date(market.start)
    beats = max(int(story_seconds * BEATS_PER_SECOND), BEATS_PER_SECOND)
    per_beat = max(market.quotes_per_second // BEATS_PER_SECOND, 1)
    rounds = (EXCLUDED_AT - LAGS_AT) * beats * per_beat / (market.series * market.markets)
    laggard = market.names[1 % len(market.names)]
    ordered: Counter[str] = Counter()
    last = max(int(seconds * BEATS_PER_SECOND), 1) - 1
    opens = min(int(OPENS_AT * beats), last if seconds else beats)
    for beat in range(last + 1) if seconds else count():
        telling, now = divmod(beat, beats)
        batch = flow.add_to(packed(quotes, per_beat))
        seq = (beat + 1) * per_beat
        ts = market.time_of(seq)
        if market.live and trading_date(ts) != today:
            today, ordered = trading_date(ts), Counter()
        first: list[Input] = [] if beat else [PreOpen(market.start, 0, "")]
        controls: list[Input] = [Open(ts, seq, "", "", None)] if beat == opens else []
        for order in orders_in(batch):
            ordered[class_of(order.symbol)] += order.qty
        if now == int(LAGS_AT * beats):
            market.lagging, market.trend = laggard, (-1) ** telling * TREND / max(rounds, 10)
        elif now == int(EXCLUDED_AT * beats):
            market.trend = 0
            controls.append(Reliability(ts, seq, "", "", laggard, False, "opra_delay", ("chair",)))
        elif now == int(RECOVERS_AT * beats):
            market.lagging = ""
        elif now == int(RESTORED_AT * beats):
            controls.append(Reliability(ts, seq, "", "", laggard, True, "phone", ("chair",)))
        if beat >= opens and beat % BEATS_PER_SECOND == BEATS_PER_SECOND - 1:
            for number, name in enumerate(market.classes):
                cleared = ordered[name] * CLEARED_PER_CONTRACT_ORDERED[number % 2]
                controls.append(OccVolume(ts, seq, name, trading_date(ts), cleared))
        yield pack([*first, *unpack(batch), *controls]) if first or controls else batch


def in_real_time(beats: Iterable[Batch]) -> Iterator[Batch]:
    """Each beat once its tenth of a second is over."""
    began = time.monotonic()
    for number, beat in enumerate(beats, 1):
        time.sleep(max(began + number / BEATS_PER_SECOND - time.monotonic(), 0))
        yield beat
