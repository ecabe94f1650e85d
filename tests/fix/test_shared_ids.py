"""Two orders, or two requests, that have one id."""

import pytest

from onparity_core.values.times import SECOND
from tests.fix.desk import NOW
from tests.fix.floor import SERIES, Floor
from tests.fix.test_order_states import by_http, cancel, line, new, replace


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


def test_order_id_chooses_the_order():
    floor = Floor()
    new("x")(floor)
    replace("y", "x", 8)(floor)
    floor.told()
    by_http("order", "y", side="buy", qty=3, price="1")(floor)
    for ids in ("11=y|37=X:y", "11=y|37=X:x", "11=y|37=NONE", "11=y|37=X:z", "11=y|37=Z:y"):
        floor.send("H", f"{ids}|55={SERIES}|54=1")
    floor.send("H", f"11=x|37=X:y|55={SERIES}|54=1")
    assert heard(floor) == [
        "y I 0 3/0/3",
        *["y I 0 8/0/8"] * 2,
        *["y I 8 -/0/0 103=5"] * 2,
        "y I 0 3/0/3",
    ]
    cancel("a", "x", "|37=X:y")(floor)
    cancel("b", "y", "|37=X:z")(floor)
    replace("c", "y", 2, "40=2|44=1|37=X:y")(floor)
    cancel("d", "y", "|37=X:y")(floor)
    assert [(each[37], line(each)) for each in floor.told()] == [
        ("X:y", "a,y refused 0 102=2"),
        ("NONE", "b,y refused 8 102=1"),
        ("X:y", "c,y 5 0 2/0/2"),
        ("X:y", "d,c 4 4 2/0/0"),
    ]
    cancel("e", "y")(floor)
    assert heard(floor) == ["e,y 4 4 8/0/0"]


@pytest.mark.parametrize("is_answered", [False, True])
def test_a_resend_repeats_only_a_message_of_its_own_type(is_answered):
    floor = Floor()
    new("x")(floor)
    floor.told()
    replace("y", "x", 8)(floor)
    if is_answered:
        floor.told()
    cancel("y", "x", "|97=Y")(floor)
    cancel("x", "x", "|97=Y")(floor)
    assert [each.get(58) for each in floor.told()[:2]] == [
        "duplicate_id: y is taken",
        "duplicate_id: x is taken",
    ]
    cancel("z", "y")(floor)
    floor.told()
    floor.restart()
    cancel("z", "y", "|97=Y")(floor)
    replace("z", "y", 5, "40=2|44=2|97=Y")(floor)
    assert heard(floor) == ["z I 4 8/0/0", "z,z refused 4 102=0"]
