"""The order state matrices of FIX 4.4's Appendix D, each as a story in which M buys.

The exchange sends no pending reports, which the matrices leave optional. These do not apply:

- D.2.b, D.2.c, D.2.d: they need the pending state. Chained requests are taken in turn, as in D.2.a.
- E.1.d, E.1.e: the exchange never lowers an order itself, and has no cancel-if-not-best.
- F.1.c: no order is given by word of mouth.
- H: a `gtc` order is not restated from day to day, and there are no corporate actions.
- J: no trade is ever cancelled or corrected.
- K.1.b: an order cannot ask to be cancelled by a halt (18=K is rejected).
- L: no price is guaranteed before a trade, and CashOrderQty is rejected.
"""

import pytest

from tests.fix.floor import SERIES, Floor


def new(name, qty=10, terms="40=2|44=2"):
    return lambda floor: floor.send("D", f"11={name}|55={SERIES}|54=1|38={qty}|{terms}")


def replace(name, old, qty, terms="40=2|44=2"):
    return lambda floor: floor.send("G", f"11={name}|41={old}|55={SERIES}|54=1|38={qty}|{terms}")


def cancel(name, old, more=""):
    return lambda floor: floor.send("F", f"11={name}|41={old}|55={SERIES}|54=1{more}")


def status(name):
    return lambda floor: floor.send("H", f"11={name}|55={SERIES}|54=1")


def sold(qty, price="2"):
    """It overtakes whatever M has sent since M last heard."""
    return lambda floor: floor.trade("sell", qty, price)


def by_http(kind, name="X", **fields):
    return lambda floor: floor.post(type=kind, symbol=SERIES, id=name, member="M", **fields)


def official(kind, **fields):
    return lambda floor: floor.post(type=kind, **fields)


def trading(on):
    return official("engage", feature="trading", on=on, by=["ONE", "TWO"], **{"class": "X"})


def trade_at(price):
    return lambda floor: (floor.trade("sell", 1, price), floor.trade("buy", 1, price))


def line(told):
    """The ids, ExecType and OrdStatus, then OrderQty, CumQty and LeavesQty."""
    ids = ",".join(told[tag] for tag in (11, 41) if tag in told)
    if told[35] == "9":
        return f"{ids} refused {told[39]} 102={told[102]}"
    sizes = "/".join(told.get(tag, "-") for tag in (38, 14, 151))
    more = "".join(f" {tag}={told[tag]}" for tag in (99, 103, 378) if tag in told)
    return f"{ids} {told[150]} {told[39]} {sizes}{more}"


NEW = new("X"), "X 0 0 10/0/10"
PART = *NEW, sold(1), "X F 1 10/1/9"
OFF_TICK, RESENT = "40=2|44=2.001", "40=2|44=2|97=Y"
STOP = new("X", 10, "40=3|99=3"), "X 0 0 10/0/10 99=3.00"
STOP_LIMIT = new("X", 10, "40=4|44=2|99=3"), "X 0 0 10/0/10 99=3.00"

# fmt: off
STORIES = {
    "A.1.a filled": (*PART, sold(9), "X F 2 10/10/0"),
    "A.1.a rejected": (new("X", 10, OFF_TICK), "X 8 8 10/0/0 103=0"),
    "A.1.b the day ends, and the order is expired rather than done for the day": (
        *PART, official("end_of_day"), "X C C 10/1/0"),
    "B.1.a cancelled": (*NEW, cancel("Y", "X"), "Y,X 4 4 10/0/0"),
    "B.1.b a fill overtakes a cancel": (
        *PART, cancel("Y", "X"), sold(3), "X F 1 10/4/6; Y,X 4 4 10/4/0"),
    "B.1.c the last fill overtakes a cancel": (
        *PART, cancel("Y", "X"), sold(9), "X F 2 10/10/0; Y,X refused 2 102=0"),
    "B.1.d and B.1.e a cancel before the acceptance": (
        new("X"), cancel("Y", "X"), "X 0 0 10/0/10; Y,X 4 4 10/0/0"),
    "B.1.f a cancel of no order uses up no id": (
        cancel("Y", "X"), "Y,X refused 8 102=1", *NEW, new("Y"), "Y 0 0 10/0/10"),
    "C.1.a raised": (*NEW, replace("Y", "X", 11), "Y,X 5 0 11/0/11", sold(1), "Y F 1 11/1/10"),
    "C.1.b a fill overtakes a raise": (
        *PART, replace("Y", "X", 12), sold(1), "X F 1 10/2/8; Y,X 5 1 12/2/10"),
    "C.1.c a filled order is not raised": (
        *NEW, sold(10), "X F 2 10/10/0", replace("Y", "X", 12), "Y,X refused 2 102=0"),
    "C.2.a the last fill overtakes a new price": (
        *PART, replace("Y", "X", 10, "40=2|44=1"), sold(9), "X F 2 10/10/0; Y,X refused 2 102=0"),
    "C.3.a lowered to more than has filled": (
        *NEW, replace("Y", "X", 8), sold(2), "X F 1 10/2/8; Y,X 5 1 8/2/6"),
    "C.3.b lowered to what has filled": (
        *NEW, replace("Y", "X", 7), sold(7), "X F 1 10/7/3; Y,X 5 2 7/7/0"),
    "C.3.c lowered to less than has filled": (
        *NEW, replace("Y", "X", 7), sold(8), "X F 1 10/8/2; Y,X 5 2 8/8/0", sold(1), ""),
    "D.1.a two replaces": (
        *PART, replace("Y", "X", 8), "Y,X 5 1 8/1/7", replace("Z", "Y", 6), "Z,Y 5 1 6/1/5"),
    "D.1.b the acceptor refuses the first": (
        *PART, replace("Y", "X", 8, "40=1"), "Y,X refused 1 102=2",
        replace("Z", "X", 6), "Z,X 5 1 6/1/5"),
    "D.1.c the exchange refuses the first": (
        *PART, replace("Y", "X", 8, OFF_TICK), "Y,X refused 1 102=2",
        replace("Y", "X", 6), "Y,X 5 1 6/1/5"),
    "D.2.a chained replaces": (
        *PART, replace("Y", "X", 8), replace("Z", "Y", 7), "Y,X 5 1 8/1/7; Z,Y 5 1 7/1/6"),
    "a cancel chained on a replace": (
        *NEW, replace("Y", "X", 8), cancel("Z", "Y"), "Y,X 5 0 8/0/8; Z,Y 4 4 8/0/0", sold(1), ""),
    "chained on a replace that the exchange then refuses": (
        *NEW, replace("Y", "X", 8, OFF_TICK), cancel("Z", "Y"),
        "Y,X refused 0 102=2; Z,X 4 4 10/0/0"),
    "chained on a replace that the exchange has refused": (
        *NEW, replace("Y", "X", 8, OFF_TICK), "Y,X refused 0 102=2",
        cancel("Z", "Y"), "Z,X 4 4 10/0/0"),
    "chained on a replace that the acceptor has refused": (
        *NEW, replace("Y", "X", 8, "40=1"), "Y,X refused 0 102=2",
        cancel("Z", "Y"), "Z,X 4 4 10/0/0"),
    "a refused replace's id passes to the next order that takes it": (
        *NEW, replace("Y", "X", 8, "40=1"), "Y,X refused 0 102=2", new("Y", 3), "Y 0 0 3/0/3",
        cancel("Z", "Y"), "Z,Y 4 4 3/0/0", cancel("W", "Y"), "W,Z refused 4 102=0"),
    "an unanswered replace holds its id": (
        *NEW, replace("Y", "X", 8), new("Y"), "Y 8 0 10/0/10 103=6; Y,X 5 0 8/0/8"),
    "a cancel whose OrderID is another's": (
        *NEW, cancel("Y", "X", "|37=X:W"), "Y,X refused 8 102=1",
        cancel("Y", "X", "|37=X:X"), "Y,X 4 4 10/0/0"),
    "E.1.a an order that came another way": (
        by_http("order", side="buy", qty=10, price="2"), sold(2), "X F 1 10/2/8"),
    "a replace may restate its terms, and cannot change them": (
        by_http("order", side="buy", qty=10, price="2", tif="gtc"),
        replace("Y", "X", 8, "40=2|44=2|59=0"), "Y,X refused 0 102=2",
        replace("Z", "X", 8, "40=2|44=2|111=5"), "Z,X refused 0 102=2",
        replace("W", "X", 8, "40=2|44=2|59=1|528=A|21=1"), "W,X 5 0 8/0/8"),
    "E.1.b cancelled another way": (*PART, by_http("cancel"), "X 4 4 10/1/0"),
    "E.1.c replaced another way": (*NEW, by_http("replace", qty=11), "X D 0 11/0/11 378=2"),
    "E.1.f a stop waits, and is set off": (
        *STOP_LIMIT, trade_at("3"), "", sold(1), "X F 1 10/1/9 99=3.00"),
    "F.1.a a duplicate": (*PART, new("X", 20), "X 8 1 10/1/9 103=6", sold(10), "X F 2 10/10/0"),
    "a duplicate of an earlier id": (
        *NEW, replace("Y", "X", 8), "Y,X 5 0 8/0/8", new("X"), "X 8 0 8/0/8 103=6"),
    "a duplicate with another fault": (*PART, new("X", 10, "40=9"), "X 8 1 10/1/9 103=0"),
    "F.1.b possible resends": (
        *PART, new("X", 10, RESENT), "X I 1 10/1/9", new("Y", 15, RESENT), "Y 0 0 15/0/15"),
    "a possible resend before the acceptance": (
        new("X"), new("X", 10, RESENT), "X I A 10/0/10; X 0 0 10/0/10"),
    "a possible resend of a rejected order": (
        new("X", 10, OFF_TICK), "X 8 8 10/0/0 103=0", new("X", 10, RESENT), "X I 8 10/0/0", *NEW),
    "a possible resend of a replace": (
        *NEW, replace("Y", "X", 8), "Y,X 5 0 8/0/8", replace("Y", "X", 8, RESENT), "Y I 0 8/0/8"),
    "G.1.a the status of no order": (status("X"), "X I 8 -/0/0 103=5"),
    "G.1.b and G.1.c the status all along": (
        new("X"), status("X"), "X I A 10/0/10; X 0 0 10/0/10", status("X"), "X I 0 10/0/10",
        sold(10), "X F 2 10/10/0", status("X"), "X I 2 10/10/0"),
    "I.1.a fill or kill": (sold(9), new("X", 10, "40=2|44=2|59=4"), "X 0 0 10/0/10; X 4 4 10/0/0"),
    "I.1.b immediate or cancel": (
        sold(1), new("X", 10, "40=2|44=2|59=3"), "X 0 0 10/0/10; X F 1 10/1/9; X 4 4 10/1/0"),
    "K.1.a an order outlasts a halt": (
        *NEW, trading(False), new("Y"), "Y 8 8 10/0/0 103=2", status("X"), "X I 0 10/0/10"),
    "a stop does not become a market order": (
        *STOP, replace("Y", "X", 10, "40=1"), "Y,X refused 0 102=2"),
    "a stop does not become a limit order": (*STOP, replace("Y", "X", 10), "Y,X refused 0 102=2"),
    "a stop limit does not become a limit order": (
        *STOP_LIMIT, replace("Y", "X", 10), "Y,X refused 0 102=2"),
    "unless it has been set off": (
        *STOP_LIMIT, trade_at("3"), "", replace("Y", "X", 9, "40=4|44=2|99=3"),
        "Y,X 5 0 9/0/9 99=3.00", replace("Z", "Y", 8), "Z,Y 5 0 8/0/8"),
    "a limit order does not become a stop limit": (
        *NEW, replace("Y", "X", 10, "40=4|44=2|99=3"), "Y,X refused 0 102=2"),
    "a stop is moved and moved back": (
        *STOP, replace("Y", "X", 10, "40=3|99=4"), replace("Z", "Y", 10, "40=3|99=3"),
        "Y,X 5 0 10/0/10 99=4.00; Z,Y 5 0 10/0/10 99=3.00"),
    "a limit that is on its way cannot be taken off": (
        *STOP, replace("Y", "X", 10, "40=4|44=2|99=3"), replace("Z", "Y", 10, "40=3|99=3"),
        "Z,X refused 0 102=2; Y,X 5 0 10/0/10 99=3.00"),
    "a stop is moved another way": (
        *STOP, by_http("replace", stop="4"), "X D 0 10/0/10 99=4.00 378=2",
        replace("Y", "X", 10, "40=3|99=3"), "Y,X 5 0 10/0/10 99=3.00"),
    "a stop that came another way": (
        by_http("order", side="buy", qty=10, stop="3"), status("X"), "X I 0 10/0/10 99=3.00",
        replace("Y", "X", 10, "40=1"), "Y,X refused 0 102=2"),
}
# fmt: on


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("story", STORIES)
def test_story(story, restarts):
    """A text is all that M then hears. With `restarts`, the acceptor restarts at every step."""
    floor, heard = Floor(), []
    for step in STORIES[story]:
        if isinstance(step, str):
            reports = [each for each in heard + floor.told() if each[35] != "B"]
            assert "; ".join(map(line, reports)) == step
            heard = []
        else:
            step(floor)
            heard += floor.desk.told("M")
        if restarts:
            floor.restart()


def test_an_order_keeps_only_its_last_hundred_refused_ids():
    floor = Floor()
    new("X")(floor)
    for number in range(101):
        replace(number, "X", 8, "40=1")(floor)
    floor.told()
    cancel("Y", 0)(floor)
    cancel("Z", 1)(floor)
    assert list(map(line, floor.told())) == ["Y,0 refused 8 102=1", "Z,X 4 4 10/0/0"]
