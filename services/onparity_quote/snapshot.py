"""The quote service's classes and series, saved and loaded."""

from onparity_quote.clocks import ClassClock
from onparity_quote.register import Register
from onparity_quote.saved import SavedClock, SavedStamps
from onparity_quote.stamps import Series


def save_class(register: Register, clock: ClassClock) -> SavedClock:
    markets, home = list(register.markets), register.settings.home
    return SavedClock(
        name=clock.name,
        now=clock.now,
        day=clock.day,
        day_ends=clock.day_ends,
        series={name: _save_stamps(register.series[name], markets, home) for name in clock.symbols},
        signed_on=clock.signed_on,
    )


def _save_stamps(series: Series, markets: list[str], home: str) -> SavedStamps:
    stamps = {name: stamp for name, stamp in zip(markets, series.by_market) if stamp is not None}
    for member, stamp in series.by_member.items():
        stamps[f"{home}\t{member}"] = stamp
    return SavedStamps(
        times={quoter: stamp.ts for quoter, stamp in stamps.items()},
        numbers={quoter: stamp.seq for quoter, stamp in stamps.items() if stamp.seq},
    )


def load_class(register: Register, saved: SavedClock) -> None:
    clock = register.clock_of(saved.name)
    clock.now, clock.day, clock.day_ends = saved.now, saved.day, saved.day_ends
    clock.signed_on = saved.signed_on
    register.list_class(clock)
    for symbol, stamps in saved.series.items():
        series = Series(symbol, clock)
        register.list_series(series)
        for quoter, ts in stamps.times.items():
            market, _, member = quoter.partition("\t")
            stamp = series.stamp_for(register.market_of(market), member)
            stamp.ts, stamp.seq = ts, stamps.numbers.get(quoter, 0)
