"""A small language for telling the exchange a story, and reading all that it answered."""

from collections import Counter

import msgspec

from onparity.chain import Chain
from onparity_core.parsing.json_lines import parse_json
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import EndOfInput, Reject
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Standing, Trade
from onparity_core.protocol.views import side_price
from onparity_core.values.prices import format_price
from onparity_core.values.times import SECOND, parse_time

SYMBOL = "XYZ260116C00050000"
PUT = "XYZ260116P00050000"
START = parse_time("2026-01-05T10:00:00")
DAY = 86_400
OFFICIALS = ["official-1", "official-2"]


def quote(market, bid, ask, size=100, **more):
    sides = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
    return {"type": "quote", "symbol": SYMBOL, "market": market, **sides, **more}


def specialist(bid, ask, size=100, **more):
    return quote("PHLX", bid, ask, size, member="S", role="specialist", **more)


def trader(member, bid, ask, size=100, **more):
    return quote("PHLX", bid, ask, size, member=member, **more)


def buy(id, qty, price=None, **more):
    terms = {"side": "buy", "qty": qty, "price": price, **more}
    return {"type": "order", "symbol": SYMBOL, "id": id, **terms}


def sell(id, qty, price=None, **more):
    return buy(id, qty, price, side="sell", **more)


def about(kind, **fields):
    return {"type": kind, "symbol": SYMBOL, **fields}


def sign(member, on=True):
    return {"type": "sign_on" if on else "sign_off", "class": "XYZ", "member": member}


def flag(market, reliable, **more):
    why = {"reason": "phone" if reliable else "systems", "by": ["chair"]}
    return {"type": "reliability", "market": market, "reliable": reliable, **why, **more}


def engage(feature, on, **more):
    why = {"reason": "systems", "by": OFFICIALS}
    return {"type": "engage", "feature": feature, "on": on, **why, **more}


def decide(action, **more):
    return {"type": "committee", "class": "XYZ", "action": action, "by": ["chair"], **more}


def resolve(order, action):
    return about("resolve", order=order, action=action, by=["desk"])


def stamped(events):
    """An event happens `at` seconds after the start, or else with the one before it."""
    at = 0
    for event in events:
        event = dict(event)
        at = event.pop("at", at)
        yield {"ts": START + round(at * SECOND), **event}


def parsed(events):
    return [
        parse_json(msgspec.json.encode(event), line, "line")
        for line, event in enumerate(stamped(events), 1)
    ]


def exchange(config=None, **defaults):
    size = {} if "guarantee" in defaults else {"autox_size": 10}
    defaults = {"ticks": "nickel-dime", **size, **defaults}
    return Chain(load_settings({"defaults": defaults, **(config or {})}))


def tell(*events, config=None, **defaults):
    return Told(exchange(config, **defaults).step([*parsed(events), EndOfInput()]))


def restart(chain):
    """Replaces every service with one restored from its snapshot."""
    for machines in chain.partitions:
        machines[:] = [type(each).restore(each.snapshot(), each.partition) for each in machines]


class Told:
    def __init__(self, records):
        self.records = records
        self.trades = [(t.contra, t.qty, format_price(t.price), t.method) for t in self.of(Trade)]
        self.rejects = [reject.reason for reject in self.of(Reject)]
        self.notices = [notice.kind for notice in self.of(Notice)]
        self.manual = {r.order: r.reason for r in self.of(OrderReport) if r.event == "manual"}
        self.reviews = [review for standing in self.of(Standing) for review in standing.reviews]

    def of(self, kind):
        return [record for record in self.records if isinstance(record, kind)]

    def life(self, order):
        """Each step after `accepted`, with its contracts and its reason or market."""
        return [
            (r.event, r.qty, r.reason or r.market)
            for r in self.of(OrderReport)
            if r.order == order and r.event != "accepted"
        ]

    def contracts(self):
        totals = Counter()
        for contra, qty, *_ in self.trades:
            totals[contra] += qty
        return dict(totals)

    def nbbo(self):
        return [
            f"{side_price(n.bid, n.bid_size) or ''} {n.bid_size} {n.bid_market}|"
            f"{side_price(n.ask, n.ask_size) or ''} {n.ask_size} {n.ask_market}"
            for n in self.of(Nbbo)
        ]

    def bbo(self):
        return [
            (
                side_price(b.bid, b.bid_size) or "",
                b.bid_size,
                side_price(b.ask, b.ask_size) or "",
                b.ask_size,
            )
            for b in self.of(Bbo)
        ]
