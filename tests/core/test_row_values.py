"""Every kind of row gives back the very numbers that it was given, however they are mixed."""

from itertools import count
from random import Random
from typing import get_args

import pytest

from onparity_core.protocol.events import Cancel, MemberQuote, Order, Quote, Sent, TimeInForce
from onparity_core.protocol.messages import AwayBest, Method
from onparity_core.protocol.packing import stored
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.packing.order_objects import execution_row, trades_of
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.records import Bbo, Nbbo, OrderReport, Step, Trade
from onparity_core.protocol.words import Basis, OrderState, PartyKind, Role
from onparity_core.values import limits
from onparity_core.values.prices import DOLLAR
from onparity_core.values.times import parse_time
from tests.stories import START, SYMBOL

FIRST = parse_time(f"{limits.FIRST_YEAR}-01-02T00:00:00Z")
LAST = parse_time(f"{limits.LAST_YEAR}-12-31T23:59:59.999999999Z")
MOST = limits.PRICE_DOLLARS * DOLLAR
EDGES = [2**bits + step for bits in (7, 8, 15, 16, 31, 32) for step in (-1, 0)]
VALUES = {
    "ts": [LAST, FIRST, START, START + 1, START - 1, *(START + edge for edge in EDGES)],
    "seq": [limits.SEQUENCE, 0, 1, -1, -2, -limits.SEQUENCE, *EDGES],
    "request": [limits.SEQUENCE, 0, 1, -2, *EDGES],  # In a row, -1 stands for none.
    "number": [limits.SEQUENCE - limits.QUOTERS, 1, *EDGES],
    "arrival": [limits.SEQUENCE, 0, 1, *EDGES],
    "price": [
        *(MOST, MOST - 1, -MOST, 0, 1, -1, 62_500, 2_150_000, 2_150_001, -50_000),
        *EDGES,
        *(edge * DOLLAR // 100 for edge in EDGES[:-4]),
    ],
    "qty": [limits.QUANTITY, 1, *EDGES[:-4]],
    "size": [limits.QUANTITY, 0, 1, *EDGES[:-4]],
    "sum": [limits.QUANTITY * limits.LIVE_ORDERS, 0, 1, *EDGES],
    "name": ["É" * limits.NAME_LENGTH, "A", "0", "a,b"],
}
"""The largest comes first."""


class Rows:
    def __init__(self, pick):
        self.pick = pick

    def __getattr__(self, kind):
        return self.pick(VALUES[kind])

    def optional(self, kind, absent=None):
        return self.pick([getattr(self, kind)] * 3 + [absent])

    def names(self, *fields):
        return {field: self.optional("name", "") for field in fields}

    def prices(self, *fields):
        return {field: self.optional("price") for field in fields}

    def side(self):
        return self.pick(["buy", "sell"])

    def quote(self):
        fields = self.ts, self.seq, SYMBOL, self.name, self.price, self.size, self.price, self.size
        stamps = self.pick([True, False]), self.arrival
        role, closing = self.pick(["specialist", "trader"]), self.pick([True, False])
        quote = self.pick(
            [MemberQuote(*fields, *stamps, self.name, role, closing), Quote(*fields, *stamps)]
        )
        return self.pick([Sent(quote.ts, quote.seq, self.name, quote), quote])

    def away(self):
        bid, ask = [(self.price, self.size, self.name, self.arrival) for _ in range(2)]
        return AwayBest(self.ts, self.seq, SYMBOL, *bid, *ask)

    def nbbo(self):
        bid, ask = [(self.price, self.sum, self.optional("name", "")) for _ in range(2)]
        return Nbbo(self.ts, self.seq, SYMBOL, *bid, *ask)

    def bbo(self):
        return Bbo(self.ts, SYMBOL, self.price, self.sum, self.price, self.sum)

    def order(self):
        return Order(
            *(self.ts, self.seq, SYMBOL, self.name, self.side(), self.qty),
            origin=self.pick(["firm", "customer"]),
            tif=self.pick(get_args(TimeInForce)),
            via=self.pick(["crowd", "book"]),
            arrival=self.arrival,
            **self.prices("price"),
            **self.names("member", "account"),
            **self.pick([{"stop": self.price}, {"display": self.qty}, {}, {}]),
        )

    def cancel(self):
        return Cancel(self.ts, self.seq, SYMBOL, self.name, **self.names("member"))

    def report(self):
        return OrderReport(
            *(self.ts, self.name, SYMBOL, self.side(), self.pick(get_args(Step)), self.qty),
            reason=self.pick(["crowd", "end_of_day", ""]),
            state=self.pick([*OrderState, None]),
            order_qty=self.qty,
            filled=self.size,
            left=self.size,
            request=self.optional("request"),
            execution=self.pick([f"XYZ-E{self.number}", ""]),
            **self.prices("price", "nbbo_bid", "nbbo_ask", "limit", "stop"),
            **self.names("market", "member", "account"),
        )

    def trade(self):
        qty = self.qty
        return Trade(
            *(f"XYZ-{self.number}", self.ts, SYMBOL, self.side(), self.price, qty),
            *(self.name, self.name, self.pick(list(Role))),
            *(self.pick(get_args(Method)), self.pick(list(Basis))),
            order_role=self.pick([*Role, None]),
            fee=qty * self.price,
            contra_fee=qty * self.price,
            execution=self.pick([f"XYZ-E{self.number}", ""]),
            order_kind=self.pick(list(PartyKind)),
            contra_kind=self.pick(list(PartyKind)),
            **self.prices("nbbo_bid", "nbbo_ask", "quoted"),
            **self.names("member", "contra_member", "account", "contra_account"),
        )


KINDS = "quote away nbbo bbo order cancel report trade".split()


def stored_and_read(batch):
    return unpack(stored.ANY.decode(stored.encode_batch(batch)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_with_every_field_at_its_limit(kind):
    largest = [getattr(Rows(lambda values: values[0]), kind)()]
    assert stored_and_read(pack(largest)) == largest


@pytest.mark.parametrize("kinds", [*([kind] for kind in KINDS), KINDS], ids="-".join)
def test_large_and_small_values_side_by_side_in_a_batch(kinds):
    random = Random(str(kinds))
    rows = Rows(random.choice)
    messages = [getattr(rows, random.choice(kinds))() for _ in range(300)]
    assert stored_and_read(pack(messages)) == messages


def test_a_batch_with_more_words_than_two_bytes_can_number():
    names = map(str, count())
    cancels = [Cancel(START, 1, *(next(names) for _ in range(3))) for _ in range(22_000)]
    assert stored_and_read(pack(cancels)) == cancels


def test_an_execution_with_a_part_for_every_quoter():
    rows, writer = Rows(Random(1).choice), Writer()
    execution = execution_row(rows.trade())
    execution.parts = [execution_row(rows.trade()).parts[0] for _ in range(limits.QUOTERS)]
    writer.execution(execution)
    assert stored_and_read(writer.take()) == trades_of(execution)
