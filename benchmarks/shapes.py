"""Runs of events whose cost could grow with the square of their size.

Each shape gives, for a size, its settings, its events, and what must come of them. The benchmark
`growth` times them, and a test counts the lines that they run.
"""

from collections import Counter
from dataclasses import dataclass, field

from onparity.simulation.market import OPENING
from onparity_core.parsing.reading import parse_event
from onparity_core.protocol.events import Reject
from onparity_core.protocol.records import Notice, OrderReport, Trade

STEP_NS = 1000
CHAIR = {"by": ["chair"], "reason": "systems"}


@dataclass
class Shape:
    events: list[dict]
    outcomes: dict[str, int]
    """How many trades, or steps, reasons and notices of some kinds, there must be."""
    settings: dict = field(default_factory=dict)

    def parsed(self):
        for line, event in enumerate(self.events, 1):
            yield parse_event({"ts": OPENING + line * STEP_NS, **event}, line)

    def check(self, records):
        found = Counter(map(outcome_of, records))
        assert {name: found[name] for name in self.outcomes} == self.outcomes, found


def outcome_of(record):
    if type(record) is OrderReport:
        return record.reason if record.event == "cancelled" else record.event
    if type(record) is Reject:
        return f"reject {record.reason}"
    return f"notice {record.kind}" if type(record) is Notice else type(record) is Trade and "trade"


def series(number=0, root="X"):
    return f"{root}300118C{number + 1:08}"


def root(number):
    return "".join(chr(ord("A") + number // 26**place % 26) for place in range(4))


def order(number, side="sell", qty=10, price="2.00", symbol=None, **terms):
    fields = {"id": f"O{number}", "side": side, "qty": qty, "price": price, **terms}
    return {"type": "order", "symbol": symbol or series(), **fields}


def quote(market="PHLX", symbol=None, size=10, bid="1.00", ask="3.00", **more):
    sides = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
    return {"type": "quote", "symbol": symbol or series(), "market": market, **sides, **more}


def cross(number, symbol=None):
    terms = {"id": f"C{number}", "side": "buy", "qty": 5, "price": "2.00", "contra": "F"}
    return {"type": "cross", "symbol": symbol or series(), "contra_origin": "firm", **terms}


def halt(**scope):
    return {"type": "engage", "feature": "trading", "on": False, **CHAIR, **scope}


def kills(count):
    return [{"type": "kill", "member": f"M{n}"} for n in range(count)]


def cents(number):
    return f"{number // 100}.{number % 100:02}"


def quote_pulls(n):
    """Orders rest in many series, and a dealer pulls its one quote again and again."""
    book = [order(i, symbol=series(i % (n // 10)), member="D") for i in range(n)]
    pull = [quote(member="D"), {"type": "mass_cancel", "member": "D", "what": "quotes"}]
    return Shape([*book, *pull * (n // 20)], {"rested": n, "mass_cancel": 0})


def members_killed(n):
    """Each member has one order among those that rest, and some are killed."""
    book = [order(i, member=f"M{i}") for i in range(n)]
    return Shape([*book, *kills(n // 20)], {"killed": n // 20})


def cancels_by_series(n):
    """One member's orders are mass cancelled, a series at a time."""
    book = [order(i, symbol=series(i), member="D") for i in range(n)]
    cancels = [{"type": "mass_cancel", "member": "D", "symbol": series(i)} for i in range(n)]
    return Shape(book + cancels, {"mass_cancel": n})


def cancels_by_underlying(n):
    """The same, an underlying at a time."""
    book = [order(i, symbol=series(0, f"{root(i)}1"), member="D") for i in range(n)]
    cancels = [{"type": "mass_cancel", "member": "D", "underlying": root(i)} for i in range(n)]
    return Shape(book + cancels, {"mass_cancel": n})


def cancels_with_no_member(n):
    """Each order has a member of its own, and its cancel names none."""
    book = [order(i, member=f"M{i}") for i in range(n)]
    cancels = [{"type": "cancel", "symbol": series(), "id": f"O{i}"} for i in range(n)]
    return Shape(book + cancels, {"requested": n})


def kills_over_classes(n):
    """Classes that watch for stale markets, and kills and clocks that hold in all of them."""
    book = [quote(symbol=series(0, root(i)), member=f"M{i}") for i in range(n)]
    events = [*book, *kills(n // 10), *[{"type": "clock"}] * (n // 10)]
    return Shape(events, {"notice killed": n // 10}, {"defaults": {"stale_after_seconds": 60}})


def kills_behind_a_window(n):
    """Orders wait behind eQPriority windows, up to 5,000 at each, and members are killed."""
    stocks = [root(i) for i in range(1 + n // 5000)]
    events = [quote(symbol=stock, size=100) for stock in stocks]
    events += [order(stock, "buy", 100, None, stock) for stock in stocks]
    events += [order(i, symbol=stocks[i % len(stocks)], member=f"M{i}") for i in range(n)]
    settings = {"defaults": {"eq_priority_ms": 60_000}}
    return Shape(events + kills(n // 20), {"killed": n // 20, "reject limit": 0}, settings)


def members_with_limits(n):
    """Each member with a limit on what it has open sends one order."""
    book = [order(i, member=f"M{i}") for i in range(n)]
    return Shape(book, {"rested": n}, {"member_defaults": {"max_open_qty": 100}})


def market_orders_valued(n):
    """An offer at each price, and market orders for all of them, which a dollar limit refuses."""
    book = [order(i, qty=1, price=cents(100 + i)) for i in range(n)]
    takers = [order(n + i, "buy", n, None, member="D") for i in range(n // 10)]
    settings = {"member_defaults": {"max_order_dollars": 10}}
    return Shape(book + takers, {"reject too_large": n // 10}, settings)


def series_halted(n):
    """The series of a class are halted one by one."""
    book = [quote(symbol=series(i)) for i in range(n)]
    return Shape(book + [halt(symbol=series(i)) for i in range(n)], {"notice disengaged": n})


def series_reopened(n):
    """A halted class's series open one by one, and are halted again one by one."""
    events = [*[quote(symbol=series(i)) for i in range(n)], halt(**{"class": "X"})]
    events += [{"type": "open", "symbol": series(i)} for i in range(n)]
    events += [halt(symbol=series(i)) for i in range(n)]
    return Shape(events, {"notice opened": n, "notice disengaged": n + 1})


def classes_opened(n):
    """Each class has a halted series, and they open one by one."""
    events = [{"type": "pre_open"}, *[halt(symbol=series(0, root(i))) for i in range(n)]]
    events += [{"type": "open", "class": root(i)} for i in range(n)]
    return Shape(events, {"notice opened": n})


def home_excluded(n):
    """Home's quotes are left out, a series at a time."""
    flag = {"type": "reliability", "market": "PHLX", "reliable": False, **CHAIR}
    events = [quote(symbol=series(i)) for i in range(n)]
    return Shape(events + [{**flag, "symbol": series(i)} for i in range(n)], {"notice excluded": n})


def auctions_at_once(n):
    """An auction is open in every series of a class."""
    events = [cross(i, series(i)) for i in range(n)]
    return Shape(events, {"trade": n}, {"defaults": {"auction_ms": 60_000}})


def crosses_at_firms_price(n):
    """Firm orders rest at the price of small crosses."""
    book = [order(i, qty=10 + i % 90, origin="firm") for i in range(n)]
    crosses = [cross(i) | {"ts": OPENING + (i + 1) * 10**9} for i in range(n // 10)]
    return Shape(book + crosses, {"announced": n // 10, "trade": 4 * (n // 10)})


def sweeps_through_away(n):
    """Intermarket sweeps rest through an away offer whose size keeps changing."""
    book = [order(i, "buy", price=cents(300 + i // 2), iso=True) for i in range(n)]
    changes = [quote("CBOE", size=1 + i % 2) for i in range(n)]
    return Shape([quote("CBOE"), *book, *changes], {"rested": n, "routed": 0})


def small_orders_against(settings, **terms):
    def shape(n):
        book = [order(i, qty=10 + i % 5, origin="firm", **terms) for i in range(n)]
        takers = [order(n + i, "buy", 1) for i in range(n // 10)]
        return Shape(book + takers, {"trade": n // 10}, settings)

    return shape


CLOSING = {"via": "crowd", "open_close": "close"}
LARGEST_FIRST = {"defaults": {"program": "own"}, "programs": {"own": {"divide": "largest_first"}}}


def named(*shapes):
    return {shape.__name__.replace("_", " "): shape for shape in shapes}


OF_ORDERS = named(
    quote_pulls,
    members_killed,
    cancels_with_no_member,
    kills_behind_a_window,
    members_with_limits,
    market_orders_valued,
    crosses_at_firms_price,
    sweeps_through_away,
) | {
    "closing orders, equally": small_orders_against({"defaults": {"program": "equal"}}, **CLOSING),
    "closing orders, by size": small_orders_against(
        {"defaults": {"program": "pro-rata"}}, **CLOSING
    ),
    "largest first": small_orders_against(LARGEST_FIRST),
}
OF_SERIES = named(
    cancels_by_series,
    cancels_by_underlying,
    kills_over_classes,
    series_halted,
    series_reopened,
    classes_opened,
    home_excluded,
    auctions_at_once,
)
"""The size of these is a number of series or of classes."""
SHAPES = OF_ORDERS | OF_SERIES
