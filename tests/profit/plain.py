"""Profit the obvious way, in fractions, from a folder's `trades.csv` and `nbbo.csv`."""

from fractions import Fraction

from onparity_core.values.symbols import is_option
from onparity_core.values.times import parse_time
from tests.commands import rows

FIGURES = ("position", "cash", "mark", "fees", "profit")


def midpoint(bid, ask):
    if bid and ask:
        return (Fraction(bid) + Fraction(ask)) / 2
    return None


def shares(symbol):
    return 100 if is_option(symbol) else 1


def sides(folder):
    """Each side of each trade: the row, the member, the role, what they bought and their fee."""
    for trade in rows(folder / "trades.csv"):
        qty = int(trade["qty"]) * (1 if trade["side"] == "buy" else -1)
        yield trade, trade["member"], trade["order_role"], qty, Fraction(trade["fee"])
        yield trade, trade["contra_member"], trade["role"], -qty, Fraction(trade["contra_fee"])


def tape(folder):
    """By symbol, each time and the midpoint from then on."""
    found = {}
    for row in rows(folder / "nbbo.csv"):
        change = parse_time(row["ts"]), None if row["cause"] else midpoint(row["bid"], row["ask"])
        found.setdefault(row["symbol"], []).append(change)
    return found


def recomputed(folder):
    marks = {row["symbol"]: Fraction(row["price"]) for row in rows(folder / "trades.csv")}
    marks |= {symbol: mid for symbol, all in tape(folder).items() for _, mid in all if mid}
    found = {}
    for trade, member, _, bought, fee in sides(folder):
        symbol = trade["symbol"]
        row = found.setdefault((member, symbol), dict.fromkeys(FIGURES, 0))
        row["mark"] = marks[symbol]
        row["position"] += bought
        row["cash"] -= bought * shares(symbol) * Fraction(trade["price"])
        row["fees"] += fee
        row["profit"] += bought * shares(symbol) * (marks[symbol] - Fraction(trade["price"])) - fee
    return found


def written(folder):
    return {
        (row["member"], row["symbol"]): {name: Fraction(row[name]) for name in FIGURES}
        for row in rows(folder / "positions.csv")
    }
