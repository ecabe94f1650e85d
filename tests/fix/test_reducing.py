"""What only reduces risk gets past every limit, and reaches all that it names."""

import pytest

from onparity_core.membership.rates import CANCELS_AT_LEAST, SAVED_UP_S
from onparity_core.protocol.events import Clock
from onparity_core.protocol.routing import partition_of
from onparity_core.streams import intake
from tests.commands import eventually
from tests.faults.in_thread import running
from tests.faults.topologies import client_at
from tests.fix.desk import Desk
from tests.fix.test_operating import Copy, founded
from tests.fix.test_trading import by_http, heard, order, quote, series
from tests.fix.wire import brief

ENTRY = f"299=1|55={series('X')}"
REDUCING = [
    ("F", f"11=N|41=A|55={series('X')}"),
    ("G", order("X", "N", 1, 4, 1, "|41=A")),
    ("q", "11=N|530=7"),
    ("Z", "117=N|298=4"),
    ("i", f"117=N|296=1|302=1|295=1|{ENTRY}"),
]
ADDING = [
    ("D", order("X", "N", 1, 4, 1)),
    ("G", order("X", "N", 1, 6, 1, "|41=A")),
    ("G", order("X", "N", 1, 4, 2, "|41=A")),
    ("G", f"11=N|41=A|55={series('X')}|38=4|40=4|44=1|99=1"),
    ("i", f"117=N|296=1|302=1|295=2|{ENTRY}|{ENTRY}|132=1|134=1"),
]


@pytest.fixture(params=["limited to 1 events", "behind"])
def limited(request):
    desk, desk_rate = Desk(), 10**9 if request.param == "behind" else 1
    desk.log_on("M", rate=desk_rate)
    for name in "AB":
        desk.send("M", "D", order("X", name, 1, 5, 1))
    desk.inbound.overload, desk.why = "behind" * (request.param == "behind"), request.param
    return desk


@pytest.mark.parametrize(("kind", "text"), REDUCING)
def test_it_gets_through(limited, kind, text):
    [event] = limited.send("M", kind, text)
    assert not any(58 in each for each in limited.told("M"))
    if kind == "G":
        assert (event.qty, event.price, event.must_lower) == (4, None, True)


@pytest.mark.parametrize(("kind", "text"), ADDING)
def test_what_could_add_risk_does_not(limited, kind, text):
    assert limited.send("M", kind, text) == []
    [refusal] = limited.told("M")
    assert limited.why in refusal[58]


def test_a_replace_that_would_move_a_limit_back_does_not():
    desk = Desk()
    desk.log_on("M")
    desk.send("M", "D", order("X", "A", 1, 5, 1))
    desk.send("M", "G", order("X", "B", 1, 5, 2, "|41=A"))
    desk.inbound.overload = "behind"
    assert desk.send("M", "G", order("X", "C", 1, 4, 1, "|41=A")) == []


def test_it_has_a_bound_of_its_own():
    desk, entries = Desk(), "|".join(["55=X"] * 5000)
    desk.log_on("M", rate=1)
    sent = [len(desk.send("M", "Z", f"298=3|295=5000|{entries}")) for _ in range(6)]
    assert sum(sent[1:]) == CANCELS_AT_LEAST * SAVED_UP_S
    assert "10,000 cancels a second" in desk.told("M")[-1][58]


def test_over_its_rate_a_member_lowers_and_cancels(venue):
    peer, entries = venue.join("OVER", "orders", "quotes", rate=1), "|".join(["55=OVER"] * 100)
    peer.ask("D", order("OVER", "A", 1, 9, 1))
    peer.ask("Z", f"298=3|295=100|{entries}")
    assert "limited" in peer.ask("D", order("OVER", "B", 1, 9, 1))[58]
    peer.send("G", order("OVER", "C", 1, 5, 1, "|41=A"))
    peer.send("G", order("OVER", "D", 1, 7, 1, "|41=A"))
    told = sorted(heard(peer, 2, (35, 11, 151, 44)))
    assert told == ["35=8 11=C 151=5 44=1.00", "35=9 11=D"]
    assert peer.ask("F", f"11=E|41=C|55={series('OVER')}")[39] == "4"


def refuses_orders(peer, why):
    """It looks for such a state twice a second. An order off the tick is rejected either way."""
    return why in peer.ask("D", order("A", "probe", 1, 1, "1.001"))[58]


@pytest.mark.slow
def test_a_full_server_takes_cancels_and_gives_reports(stack, server, members):
    stack.enter_context(running(founded(server.url, 2)))
    copy, admin = Copy(stack, server.url, members), client_at(server.port)
    peer = copy.log_on()
    for name in "123":
        assert peer.ask("D", order("A", name, 1, 5, 1))[39] == "0"
    admin.config_set("maxmemory", 1)
    eventually(lambda: refuses_orders(peer, "memory is full"))
    assert peer.ask("F", f"11=C|41=1|55={series('A')}")[39] == "4"
    assert peer.ask("G", order("A", "R", 1, 4, 1, "|41=2"))[151] == "4"
    copy.process.kill()
    copy.process.wait()
    admin.delete("onparity:{0}:fix:lease")
    peer = Copy(stack, server.url, members).log_on()
    assert refuses_orders(peer, "memory is full")
    peer.ask("q", "11=M|530=7")
    assert sorted(heard(peer, 2, (11, 39))) == ["11=3 39=4", "11=R 39=4"]
    admin.config_set("maxmemory", 0)
    eventually(lambda: refuses_orders(peer, "off_tick"))


@pytest.mark.slow
def test_a_backlog_takes_cancels(stack, server, members):
    exchange = founded(server.url)
    intake.send(exchange, [Clock(1, 1, "")] * intake.BACKLOG_EVENTS)
    peer = Copy(stack, server.url, members).log_on()
    assert refuses_orders(peer, "behind")
    assert peer.ask("q", "11=M|530=7")[531] == "7"
    assert exchange.checkpoints(0).count("input.events") == intake.BACKLOG_EVENTS + 1


@pytest.mark.parametrize("scope", ["311= ", f"311={series('X')}", f"55={series('X')}"])
def test_an_underlying_must_be_named(scope):
    desk = Desk()
    desk.log_on("M")
    assert desk.send("M", "q", f"11=N|530=2|{scope}") == []
    assert desk.told("M")[0][531] == "0"


def test_a_cancel_for_the_underlying_reaches_each_root_in_each_partition(venue):
    peer, roots = venue.join("ROOTS", "orders", "quotes"), ("SPX", "SPXW", "SPXQ", "SPY")
    assert partition_of("SPX", 2) != partition_of("SPXQ", 2)

    def rest(name):
        for root in roots:
            assert peer.ask("D", order(root, name, 1, 1, 1))[39] == "0"

    def live(name):
        asked = {root: peer.ask("H", f"11={name}|54=1|55={series(root)}") for root in roots}
        return [root for root, answer in asked.items() if answer[39] == "0"]

    rest("A")
    assert peer.ask("q", "11=M|530=2|311=SPX")[531] == "2"
    assert set(heard(peer, 3, (37, 39))) == {f"37={root}:A 39=4" for root in roots[:3]}
    rest("B")
    assert live("A") == ["SPY"]
    peer.ask("q", "11=N|530=2|55=SPXW")
    assert heard(peer, 1, (37, 39)) == ["37=SPXW:B 39=4"]
    rest("C")
    assert live("B") == ["SPX", "SPXQ", "SPY"]

    for root in roots:
        peer.ask("i", quote(root, "2.00", "2.20", 10))
    assert peer.ask("Z", "117=Z|298=3|295=1|55=SPX")[297] == "3"
    for root in roots:
        by_http(venue, root, "1", "buy", 1, "2.20")
    assert brief(peer.read(), 55, 32) == f"55={series('SPY')} 32=1"
    rest("D")
