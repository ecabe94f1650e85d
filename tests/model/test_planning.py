"""A plan says what an order would trade, and leaves the book as it was."""

from collections import Counter
from random import Random

import pytest

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.execution.plan import can_fill, plan
from onparity_core.protocol.packing.order_objects import fill_order
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.records import Trade
from onparity_core.protocol.words import Role
from tests.stories import SYMBOL, Told, buy, exchange, parsed, quote, sell, specialist, trader

PROGRAMS = "phlx-standard phlx-80 amex cboe pcx ise pro-rata price-time".split()
LAST_IN_LINE = 10**9


def some_interest(random, id):
    """An order or a quote that rests: bids go up to 2.00, and offers start at 2.05."""
    pick = random.choice
    bid, ask, size = pick([1.9, 1.95, 2]), pick([2.05, 2.1, 2.15]), pick([1, 2, 5, 12, 30])
    terms = {
        **pick([{}, {"via": "crowd"}, {"origin": "firm"}]),
        **pick([{}, {}, {"display": pick([1, 4])}]),
        **pick([{}, {"account": pick("uv")}]),
    }
    quotes = [
        specialist(bid, ask, size),
        trader(pick("TU"), bid, ask, size),
        quote("PHLX", bid, ask, size),
        quote("CBOE", pick([1.8, 1.95]), pick([2.1, 2.25]), size),
    ]
    return pick([buy(id, size, bid, **terms), sell(id, size, ask, **terms), pick(quotes)])


def some_taker(random, id):
    """A firm's, which AUTO-X leaves to the book."""
    pick = random.choice
    make, limits = pick([(buy, [2.05, 2.1, 2.2]), (sell, [2, 1.95, 1.85])])
    terms = pick([{}, {}, {"account": "u"}, {"account": "u"}, {"facilitator": "X"}])
    return make(
        id, pick([1, 3, 8, 20, 70]), pick([None, *limits]), origin="firm", tif="ioc", **terms
    )


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_plan_changes_nothing_and_is_what_then_trades(program):
    random, seen = Random(program), Counter()
    chain = exchange(program=program, facilitation_min=1, crowd={"traders": 2})
    allocation = chain.partitions[0][2]
    for turn in range(60):
        at = {"at": turn}
        chain.step(parsed([some_interest(random, f"{turn}-{n}") | at for n in range(6)]))
        [event], series = (
            parsed([some_taker(random, str(turn)) | at]),
            allocation.series_named(SYMBOL),
        )
        row = fill_order(OrderRow(), event)
        row.arrival = LAST_IN_LINE
        order = LiveOrder(row, Role.FIRM, SYMBOL)
        book = series.facing(order)
        # The one thing that a plan leaves behind is the list of who stands behind a feed's quote.
        for each in book.quotes:
            each.stands_for(series.klass.rules.crowd)

        before = allocation.snapshot()
        matches, fills_whole = plan(series, order), can_fill(series, order, event.qty)
        assert (allocation.snapshot(), order.size) == (before, event.qty)

        planned = [
            (book.price(match.rank), award.to.id, award.qty, award.basis)
            for match in matches
            for award in match.all_awards()
        ]
        own = [each.id for match in matches for each in match.own or []]
        told = Told(chain.step([event]))
        assert [(t.price, t.contra, t.qty, t.basis) for t in told.of(Trade)] == planned
        assert [id for id in own if told.life(id)[-1][2] == "self_trade"] == own
        assert fills_whole == (sum(match.qty for match in matches) == event.qty)
        seen.update(basis for *_, basis in planned)
        seen.update({fills_whole: 1, "own": len(own), "several prices": len(matches) > 1})
    wanted = (True, False, "own", "several prices", "reserve")
    assert [what for what in wanted if not seen[what]] == []
