"""Checks a folder of output against its input, knowing nothing of how the exchange works.

Rows of different files can be put in order only by their times, so the checks of the book look at
it between one instant and the next. `sent` is the input, as the objects of its JSON Lines.
"""

import re
from collections import Counter, defaultdict
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from onparity_core.protocol.events import Order, Quote, Reliability
from tests.commands import rows

SIGN = {"buy": 1, "sell": -1}
OPPOSITE = {"buy": "sell", "sell": "buy"}
TAKES_CONTRACTS = ("traded", "routed", "cancelled")
OPTION = re.compile(r".+\d{6}[CP]\d{8}")


class Resting(NamedTuple):
    side: str
    price: Decimal
    place: int
    """The number of the row in which it last came to rest."""


def check_all(sent, out):
    """Gives a count of what each check had to look at."""
    check_contracts_add_up(out)
    return {
        "positions": check_positions_add_up(out),
        "limits": check_no_limit_is_passed(sent, out),
        "customers": check_no_booked_customer_is_skipped(sent, out),
        "books": check_no_open_book_stays_crossed(sent, out),
    }


def key_of(report):
    return report["symbol"], report["member"], report["order"]


def parties_to(trade):
    """The key and the side of the incoming party, and then of the other."""
    yield key_of(trade), trade["side"]
    yield (trade["symbol"], trade["contra_member"], trade["contra"]), OPPOSITE[trade["side"]]


def price_of(fields):
    return Decimal(str(fields.get("price") or 0))


def lives(out):
    """Each row of `orders.csv`, with the contracts that its order has left after it."""
    total, gone = {}, {}
    for row in rows(out / "orders.csv"):
        key, qty = key_of(row), int(row["qty"])
        if row["event"] == "accepted":
            assert total.get(key) == gone.get(key), f"the id is in use: {row}"
            total[key], gone[key] = qty, 0
        elif row["event"] == "replaced":
            total[key] = qty
        elif row["event"] in TAKES_CONTRACTS:
            gone[key] += qty
        yield row, total[key] - gone[key]


def check_contracts_add_up(out):
    """Every order's contracts are traded, routed, cancelled or waiting. Gives those that wait."""
    left, waits, reported, in_ledger = {}, {}, Counter(), Counter()
    for row, qty in lives(out):
        key, event = key_of(row), row["event"]
        left[key] = qty
        assert qty >= 0, f"more contracts are gone than were ordered: {row}"
        if event in ("accepted", "rested", "waiting", "held"):
            assert int(row["qty"]) == qty, f"{qty} contracts should be left: {row}"
            waits[key] = event != "accepted"
        elif event == "traded":
            reported[key, row["side"], row["ts"], row["price"]] += int(row["qty"])
    lost = [key for key, qty in left.items() if qty and not waits[key]]
    assert not lost, f"contracts are neither gone nor waiting: {lost}"
    for trade in rows(out / "trades.csv"):
        assert int(trade["qty"]) > 0, f"a trade has no contracts: {trade}"
        for key, side in parties_to(trade):
            if key in left:
                in_ledger[key, side, trade["ts"], trade["price"]] += int(trade["qty"])
    unmatched = (reported - in_ledger) + (in_ledger - reported)
    assert not unmatched, f"orders.csv and trades.csv differ: {unmatched}"
    return {order for (_, _, order), qty in left.items() if qty}


def check_positions_add_up(out):
    """Each member holds what they traded. A trade counts for both sides, so a series sums to 0."""
    traded = defaultdict(lambda: {"position": 0, "cash": 0, "fees": 0})
    for trade in rows(out / "trades.csv"):
        shares = 100 if OPTION.fullmatch(trade["symbol"]) else 1
        for ((symbol, member, _), side), fee in zip(parties_to(trade), ("fee", "contra_fee")):
            held, bought = traded[symbol, member], SIGN[side] * int(trade["qty"])
            held["position"] += bought
            held["cash"] -= bought * shares * price_of(trade)
            held["fees"] += Decimal(trade[fee])
    positions, after_fees = rows(out / "positions.csv"), Counter()
    for row in positions:
        held = {name: Decimal(row[name]) for name in ("position", "cash", "fees")}
        expected = traded.pop((row["symbol"], row["member"]), None)
        assert held == expected, f"the trades come to {expected}: {row}"
        after_fees[row["symbol"]] += Decimal(row["profit"]) + held["fees"]
    assert not traded, f"members traded and have no position: {list(traded)}"
    assert not any(after_fees.values()), f"gains and losses do not cancel: {after_fees}"
    return len(positions)


def by_id(sent, *types):
    found = defaultdict(list)
    for event in sent:
        if event["type"] in types:
            found[event["symbol"], event["id"]].append(event)
    return found


def orders_behind(accepted, orders):
    """The events with the terms of an `accepted` row. An id that is sent again may have several."""
    name = re.sub(r"^'(?=[=+@-])", "", accepted["order"])
    terms = accepted["side"], int(accepted["qty"]), price_of(accepted), accepted["member"]
    found = [
        order
        for order in orders[accepted["symbol"], name]
        if (order["side"], order["qty"], price_of(order), order.get("member", "")) == terms
    ]
    assert found, f"nobody sent these terms: {accepted}"
    return found


def check_no_limit_is_passed(sent, out):
    """No order trades, rests or is routed beyond the limit that was sent for it."""
    orders, changes = by_id(sent, "order", "cross"), by_id(sent, "replace")
    limits, checked = {}, 0
    for row in rows(out / "orders.csv"):
        key, price = key_of(row), price_of(row)
        if row["event"] == "accepted":
            limits[key] = price_of(orders_behind(row, orders)[0])
        elif row["event"] == "replaced" and price != limits[key]:
            asked = map(price_of, changes[row["symbol"], row["order"].removeprefix("'")])
            assert price and price in asked, f"nobody sent this limit: {row}"
            limits[key] = price
        elif row["event"] in ("traded", "routed", "rested") and (limit := limits[key]):
            assert SIGN[row["side"]] * (limit - price) >= 0, f"past the limit of {limit}: {row}"
            checked += 1
    return checked


def by_instant(out, name):
    """A file's rows, by series and then by time."""
    found = defaultdict(lambda: defaultdict(list))
    for row in rows(out / name):
        found[row["symbol"]][row["ts"]].append(row)
    return found


def books(out):
    """For each series, and each time at which an order did something: its resting orders after."""
    steps, found = defaultdict(list), defaultdict(dict)
    for place, (row, left) in enumerate(lives(out)):
        steps[row["symbol"]].append((place, row, left))
    for symbol, its_steps in steps.items():
        book = {}
        for ts, instant in groupby(its_steps, key=lambda step: step[1]["ts"]):
            for place, row, left in instant:
                if row["event"] == "rested":
                    book[key_of(row)] = Resting(row["side"], price_of(row), place)
                elif not left or row["event"] in ("manual", "held", "announced", "waiting"):
                    book.pop(key_of(row), None)
            found[symbol][ts] = dict(book)
    return found


def instants(out, name):
    """Each instant of each series: its rows in a file, and the resting orders before and after."""
    table, resting = by_instant(out, name), books(out)
    for symbol in sorted({*table, *resting}):
        before = {}
        for ts in sorted({*table[symbol], *resting[symbol]}):
            after = resting[symbol].get(ts, before)
            yield (symbol, ts), table[symbol][ts], before, after
            before = after


def booked_customers(sent, out):
    """By the row in which one came to rest: whether it is a reserve order."""
    orders, behind, found = by_id(sent, "order", "cross"), {}, {}
    for place, row in enumerate(rows(out / "orders.csv")):
        if row["event"] == "accepted":
            behind[key_of(row)] = orders_behind(row, orders)
        elif row["event"] == "rested":
            events = behind[key_of(row)]
            if not any(e.get("origin") == "firm" or e.get("via") == "crowd" for e in events):
                found[place] = any(event.get("display") for event in events)
    return found


def rank(side, price):
    """The higher, the sooner it trades. No price is a market order's."""
    return SIGN[side] * price if price else Decimal("inf")


def check_no_booked_customer_is_skipped(sent, out):
    """While a booked customer rests, nobody behind them trades on their side of the book.

    Behind are all worse prices and, at the customer's own price, everyone but an earlier booked
    customer. Under time priority, it is only those who came later. A reserve order's hidden size
    trades last at its price, so it need only have traded, and a refill loses its place in time.
    """
    customers, checked = booked_customers(sent, out), 0
    replaced = {(r["ts"], key_of(r)) for r in rows(out / "orders.csv") if r["event"] == "replaced"}
    for (_, ts), trades, before, after in instants(out, "trades.csv"):
        if not trades:
            continue
        stayed = {k: r for k, r in before.items() if r.place in customers and after.get(k) == r}
        traded = {key for trade in trades for key, _ in parties_to(trade)}
        for trade in trades:
            _, (contra, side) = parties_to(trade)
            other, price = before.get(contra), price_of(trade)
            if trade["method"] == "opening":
                # All trade at one price, in the order of their limits. A quote's is in no file.
                if other is None or (ts, contra) in replaced:
                    continue
                price = other.price
            for key, customer in stayed.items():
                if customer.side != side or key == contra:
                    continue
                checked += 1
                is_reserve = customers[customer.place]
                if customer.price != price:
                    is_skipped = rank(side, customer.price) > rank(side, price)
                elif is_reserve and key in traded:
                    is_skipped = False
                elif trade["basis"] == "time_priority" or (other and other.place in customers):
                    is_skipped = other and other.place > customer.place and not is_reserve
                else:
                    is_skipped = True
                assert not is_skipped, f"{key} is booked at {customer.price}, and skipped: {trade}"
    return checked


def check_no_open_book_stays_crossed(sent, out):
    """Home's bid is under its offer, and no resting order is better than either.

    A series shows no BBO before its opening, which is when its orders may cross. A quote may bid at
    its own offer, since nobody trades with themselves, but then no order can rest at that price.
    """
    locks = {
        (event["symbol"], Decimal(str(event["bid"])))
        for event in sent
        if event["type"] == "quote" and event.get("bid") and event["bid"] == event.get("ask")
    }
    shown, checked = {}, 0
    for (symbol, ts), changes, _, book in instants(out, "bbo.csv"):
        for row in changes:
            shown[symbol] = {"buy": Decimal(row["bid"] or 0), "sell": Decimal(row["ask"] or 0)}
            bid, ask = shown[symbol].values()
            assert not bid > ask > 0, f"crossed: {row}"
            assert not bid == ask > 0 or (symbol, bid) in locks, f"locked: {row}"
        if any((best := shown.get(symbol, {})).values()):
            checked += 1
            for key, (side, price, _) in book.items():
                is_shown = best[side] and rank(side, best[side]) >= rank(side, price)
                assert is_shown, f"at {ts}, {key} rests at {price}, inside the BBO of {best}"
                assert price != best[OPPOSITE[side]], f"at {ts}, {key} locks the BBO of {best}"
    return checked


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
