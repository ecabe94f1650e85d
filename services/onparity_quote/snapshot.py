"""The quote service's classes and series, saved and loaded."""

from onparity_quote.admitted import Admitted
from onparity_quote.clocks import ClassClock
from onparity_quote.saved import SavedClock, SavedStamps
from onparity_quote.stamps import StampedSeries


def save_class(admitted: Admitted, clock: ClassClock) -> SavedClock:
    markets, home = list(admitted.markets), admitted.settings.home
    return SavedClock(
        name=clock.name,
        now=max(clock.now, admitted.floor),
        day=clock.day,
        day_ends=clock.day_ends,
        series={name: _save_stamps(admitted.series[name], markets, home) for name in clock.symbols},
        signed_on=clock.signed_on,
        opener=clock.opener,
    )


def _save_stamps(series: StampedSeries, markets: list[str], home: str) -> SavedStamps:
    slots = {name: slot for slot, name in enumerate(markets) if series.has_quoted(slot)}
    for member, slot in (series.member_slots or {}).items():
        slots[f"{home}\t{member}"] = slot
    return SavedStamps(
        times={quoter: series.times[slot] for quoter, slot in slots.items()},
        numbers={
            quoter: series.numbers[slot] for quoter, slot in slots.items() if series.numbers[slot]
        },
        opener=series.opener,
    )


def load_class(admitted: Admitted, saved: SavedClock) -> None:
    clock = admitted.clock_of(saved.name)
    clock.now, clock.day, clock.day_ends = saved.now, saved.day, saved.day_ends
    clock.signed_on = saved.signed_on
    admitted.list_class(clock, saved.opener)
    for symbol, stamps in saved.series.items():
        series = StampedSeries(symbol, clock)
        admitted.list_series(series, stamps.opener)
        for quoter, ts in stamps.times.items():
            market, _, member = quoter.partition("\t")
            slot = series.slot_of(admitted.market_of(market), member)
            series.stamp(slot, member, ts)
            series.numbers[slot] = stamps.numbers.get(quoter, 0)
