"""Rule 7.1: every tick is tried."""

from fractions import Fraction

from onparity_core.values.prices import format_price
from tests.model.plain_book import OTHER, TICK, within


def taking_part(series):
    everyone = series.live("buy") + series.live("sell")

    def locks_itself(entry):
        same = [e for e in everyone if (e.owner, e.price) == (entry.owner, entry.price)]
        return entry.owner is not None and any(e.side != entry.side for e in same)

    return [entry for entry in everyone if not locks_itself(entry)]


def contracts(entries, side, price):
    return sum(e.size for e in entries if e.side == side and within(e, price))


def indication(series):
    """The price, the contracts and the imbalance that can be read before an opening."""
    price, _ = opening_price(series, 0)
    buys, sells = (contracts(taking_part(series), side, price) for side in OTHER)
    return (format_price(price), min(buys, sells), buys - sells) if price else None


def opening_price(series, given):
    """The price, or 0 if nothing would trade, and the step that decided it."""
    entries = [] if series.has_expired() else taking_part(series)
    limits = [e.price for e in entries if e.price]
    bid, ask = series.away("sell"), series.away("buy")
    if bid > ask > 0:
        bid = ask = 0
    references = {
        "the given price": given,
        "the away midpoint": bid and ask and Fraction(bid + ask, 2),
        "the last trade": series.last_trade,
        "the limits": limits and Fraction(min(limits) + max(limits), 2),
    }
    source = next((name for name, price in references.items() if price), None)
    if not source:
        return 0, ""
    reference, every_tick = references[source], range(TICK, 60 * TICK, TICK)
    low, high = min([*limits, reference]), max([*limits, reference])
    ticks = [p for p in every_tick if low <= p <= high]
    ticks = ticks or [p for p in every_tick if abs(p - reference) < TICK]
    ticks = [p for p in ticks if bid <= p <= (ask or p)]

    def volume(price):
        return min(contracts(entries, "buy", price), contracts(entries, "sell", price))

    def buyers_left(price):
        return contracts(entries, "buy", price) - contracts(entries, "sell", price)

    largest = max(map(volume, ticks), default=0)
    most = [p for p in ticks if volume(p) == largest > 0]
    least = [p for p in most if abs(buyers_left(p)) == min(abs(buyers_left(q)) for q in most)]
    if len(least) < 2:
        return sum(least), "imbalance" if most[1:] else "volume"
    if all(buyers_left(p) > 0 for p in least):
        return max(least), "the buyers left"
    if all(buyers_left(p) < 0 for p in least):
        return min(least), "the sellers left"
    return min(least, key=lambda p: (abs(p - reference), -p)), source
