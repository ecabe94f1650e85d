"""`onparity.Exchange`, fed by hand."""

import json
from decimal import Decimal

import pytest

from onparity import Exchange, InputError, OnparityWarning, replay
from onparity_core.values.times import DAY, parse_time
from tests.commands import CONFIG, EXAMPLE
from tests.strategies.market import XYZ, Joiner, at, order, quote, scripted


def untimed(event):
    return {name: value for name, value in event.items() if name != "ts"}


def test_the_steps_add_up_to_a_replay():
    exchange, run = Exchange(config=CONFIG), replay(EXAMPLE, config=CONFIG)
    steps = [exchange.send(json.loads(line)) for line in EXAMPLE.read_text().splitlines()]
    assert [len(step.trades) for step in steps] == [0, 0, 2, 0, 7, 0]
    for table in ("trades", "orders", "nbbo", "bbo", "notices", "rejects"):
        assert [row for step in steps for row in getattr(step, table)] == getattr(run, table)
    assert steps[-1].reviews == run.reviews
    assert repr(steps[0]) == "<Records nbbo: 1, bbo: 1>"


def test_an_event_with_no_time_takes_the_exchanges():
    exchange = Exchange()
    assert exchange.send(untimed(quote(0, 2, 3))).nbbo[0]["ts"] == "2026-01-05T14:30:00.000000000Z"
    steps = exchange.send([quote(7, 2, 4), untimed(quote(0, 2, 5))])
    assert [parse_time(row["ts"]) for row in steps.nbbo] == [at(7), at(7)] == [exchange.now] * 2
    in_2000 = Exchange(start="2000-03-01T10:00:00")
    assert in_2000.send(**untimed(quote(0, 2, 3))).nbbo[0]["ts"].startswith("2000-03-01T15")


def test_the_state_on_show():
    exchange = Exchange()
    assert exchange.nbbo(XYZ) is exchange.book(XYZ) is None
    exchange.send([quote(0, "2.00", "2.20"), order(1, "A", "buy", 5, "2.05", member="M")])
    nbbo, book = exchange.nbbo("xyz   300118C00050000"), exchange.book(XYZ)
    assert (nbbo.bid, nbbo["bid_market"], nbbo.mid) == (Decimal("2.05"), "PHLX", Decimal("2.125"))
    [level] = book.bids
    assert (level.price, level.size, book.offers) == (Decimal("2.05"), 5, [])
    assert [(who.id, who.member) for who in level.interest] == [("A", "M")]
    exchange.send(quote(86_400_000, 2, 3, symbol="OTHER"))
    assert exchange.nbbo(XYZ) is exchange.book(XYZ) is None


def test_what_is_not_used_is_said():
    exchange = Exchange()
    with pytest.warns(OnparityWarning, match="malformed: event 1: qty") as caught:
        assert exchange.send(order(0, "A", "buy", -1)).rejects[0]["reason"] == "malformed"
    assert caught[0].filename == __file__
    with pytest.warns(OnparityWarning, match="fields not read: 'colour'"):
        exchange.send(quote(0, 2, 3, colour="red"))
    with pytest.raises(InputError, match="give the Exchange that as its start"):
        exchange.send([quote(1, 2, 4), quote(0, 2, 5) | {"ts": at(0) + 400 * DAY}])
    assert (exchange.nbbo(XYZ).ask, exchange.now) == (3, at(0))
    for wrong in ("file.csv", [1], None):
        with pytest.raises(InputError, match="send takes"):
            exchange.send(wrong)


def test_waiting_closes_an_auction_and_brings_a_strategys_actions():
    exchange = Exchange(strategies={"BOT": Joiner()}, latency_ms=5)
    assert exchange.send(quote(0, "2.00", "2.20")).bbo == exchange.wait(4).bbo == []
    assert exchange.wait(1).bbo[0]["bid_size"] == 10
    exchange.send(order(10, "A", "buy", 60, "2.15", type="cross", contra="F", contra_origin="firm"))
    assert exchange.wait(99).trades == []
    assert [(row["contra"], row["qty"]) for row in exchange.wait(1).trades] == [("F", 60)]


def test_a_strategys_error_stops_the_exchange():
    exchange = Exchange(strategies={"BOT": scripted(on_nbbo=lambda self, nbbo: 1 / 0)})
    with pytest.raises(ZeroDivisionError):
        exchange.send(quote(0, 2, 3))
    with pytest.raises(InputError, match="an earlier error"):
        exchange.send(quote(1, 2, 3))
