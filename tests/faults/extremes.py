"""Events with the largest numbers that the limits allow, in a class of their own."""

from onparity_core.values.limits import PRICE_DOLLARS, QUANTITY, SEQUENCE, VOLUME

SYMBOL = "BIG491217C99999999"
TRADES = 12
"""Together they pass 2**33 contracts, and 2**64 millionths of a dollar many times over."""


def at_the_limits(ts, part=0, parts=1):
    """The sender's number reaches its limit with the last event of the last part."""
    sides = {"bid": PRICE_DOLLARS - 1, "ask": PRICE_DOLLARS}
    sides |= {"bid_size": QUANTITY, "ask_size": QUANTITY}
    events = [{"type": "quote", "symbol": SYMBOL, "market": "CBOE", **sides}]
    # The last three rest, so that snapshots hold them.
    for number, side in enumerate(["sell", "buy"] * TRADES + ["sell"] * 3):
        terms = {"side": side, "qty": QUANTITY, "price": PRICE_DOLLARS, "tif": "gtc"}
        who = {"id": f"BIG-{part}-{number}", "member": f"{side.upper()}ER"}
        events.append({"type": "order", "symbol": SYMBOL, **terms, **who})
    events.append({"type": "occ_volume", "class": "BIG", "date": "2026-01-05", "volume": VOLUME})
    first = SEQUENCE + 1 - (parts - part) * len(events)
    return [
        {"ts": ts, "source": "big", "seq": first + number, **event}
        for number, event in enumerate(events)
    ]
