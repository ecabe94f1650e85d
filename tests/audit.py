"""Checks a folder of output against its input, knowing nothing of how the exchange works."""

from collections import Counter, defaultdict
from decimal import Decimal

from onparity_core.protocol.events import Order, Quote, Reliability
from tests.commands import rows


def check_contracts_add_up(out):
    """Every order's contracts are traded, routed, cancelled or waiting. Gives those that wait."""
    left, rested, reported = {}, set(), Counter()
    for row in rows(out / "orders.csv"):
        order, qty = row["order"], int(row["qty"])
        if row["event"] == "accepted":
            left[order] = qty
        elif row["event"] in ("traded", "routed", "cancelled"):
            left[order] -= qty
            reported[order] += qty * (row["event"] == "traded")
        elif row["event"] in ("rested", "waiting"):
            assert qty == left[order]
            rested.add(order)
        assert left[order] >= 0
    resting = {order for order, qty in left.items() if qty}
    assert resting <= rested
    in_ledger = Counter()
    for row in rows(out / "trades.csv"):
        in_ledger[row["order"]] += int(row["qty"])
        in_ledger[row["contra"]] += int(row["qty"])
    assert {order: in_ledger[order] for order in left} == {order: reported[order] for order in left}
    return resting


def check_no_trade_through(events, out, home):
    """No order trades on arrival worse than a reliable away quote. Gives the trades checked."""
    away, excluded, met = defaultdict(dict), set(), {}
    for event in events:
        if isinstance(event, Quote) and event.market != home:
            away[event.symbol][event.market] = event
        elif isinstance(event, Reliability):
            (excluded.discard if event.reliable else excluded.add)(event.market)
        elif isinstance(event, Order):
            met[event.id] = [q for name, q in away[event.symbol].items() if name not in excluded]
    reports = rows(out / "orders.csv")
    arrived = {row["order"]: row["ts"] for row in reports if row["event"] == "accepted"}
    rested = {row["order"] for row in reports if row["event"] == "rested"}
    trades = [
        row
        for row in rows(out / "trades.csv")
        if row["ts"] == arrived.get(row["order"]) and row["order"] not in rested
    ]
    for row in trades:
        price = Decimal(row["price"]) * 1_000_000
        for quote in met[row["order"]]:
            assert price <= (quote.ask or price) if row["side"] == "buy" else price >= quote.bid, (
                row
            )
    return len(trades)
