"""Two orders, or two requests, that have one id."""

import pytest

from onparity_core.values.times import SECOND
from tests.fix.desk import NOW
from tests.fix.floor import SERIES, Floor
from tests.fix.test_order_states import by_http, line


def heard(floor):
    return [line(each) for each in floor.told() if each[35] != "B"]


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("overtakes", [False, True])
def test_an_order_takes_the_id_of_a_contra_side(overtakes, restarts):
    floor = Floor()
    quote = {"bid": 2, "bid_size": 10, "ask": "2.30", "ask_size": 10}
    floor.post(type="quote", symbol=SERIES, market="CBOE", **quote)
    sides = "552=2|54=1|11=C|38=100|528=A|54=2|11=F|38=100|528=P"
    floor.send("s", f"548=X|{sides}|55={SERIES}|40=2|44=2.15")
    told = [] if overtakes else heard(floor)
    by_http("order", "F", side="sell", qty=7, price="2.25")(floor)
    assert told + heard(floor) == ["C 0 0 100/0/100", "F 0 0 100/0/100"]
    if restarts:
        floor.restart()
    assert [order.id for order in floor.desk.blotter.live_orders("M", "M")] == ["C"]
    floor.post(type="clock", ts=NOW + SECOND)
    assert heard(floor) == ["C F 2 100/100/0", "F F 2 100/100/0"]
    floor.trade("buy", 7, "2.25", ts=NOW + SECOND)
    assert heard(floor) == ["F F 2 7/7/0"]
    assert floor.desk.blotter.live_of("M") == []
