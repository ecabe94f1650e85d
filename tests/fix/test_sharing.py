"""No member can use up what the others need."""

from types import SimpleNamespace

import pytest

from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.words import Rejected
from onparity_fix import blotter, inbound, sharing, store
from onparity_fix.blotter import Blotter
from onparity_fix.link import READ_BYTES, Link
from onparity_fix.orders import FixOrder
from tests.commands import eventually
from tests.fix.desk import NOW, Desk
from tests.fix.test_operating import founded
from tests.fix.test_trading import order, series
from tests.fix.wire import Peer, brief, written


def link_of(member="", address="here"):
    link = Link(None, 0, address)
    if member:
        numbers = SimpleNamespace(login=SimpleNamespace(member=member))
        link.session = SimpleNamespace(numbers=numbers, wanted=(1, 2))
    return link


def test_each_member_has_one_share_of_a_step():
    shares, many, one = sharing.Shares(), [link_of("M") for _ in range(8)], link_of("N")

    def given(links, now):
        return [size for _, size in shares.of_reading(links, now)]

    assert sum(given(many, 0)) == READ_BYTES
    assert given([*many, one], 1) == [sharing.SHARE_BYTES // 8] * 8 + [sharing.SHARE_BYTES]
    assert sum(given(many, 2)) == sharing.SHARE_BYTES
    assert sum(given(many, 2 + sharing.BUSY_NS)) == READ_BYTES


def test_what_is_left_for_later_steps_is_all_answered(venue):
    flood, other = venue.join("FLOOD"), venue.join("QUIET")
    requests = (written("1", 2 + n, f"112={n}", "FLOOD") for n in range(1000))
    flood.socket.sendall(b"".join(requests))
    assert other.ask("1", "112=too")[112] == "too"
    assert [int(flood.read()[112]) for _ in range(1000)] == list(range(1000))


def test_a_members_resends_take_turns():
    first, second, other = link_of("M"), link_of("M"), link_of("N")
    for now, turn in enumerate([second, first, second], 1):
        assert set(sharing.next_to_resend([first, second, other])) == {turn, other}
        turn.resent_at = now


def test_a_page_of_a_resend_is_short_however_much_one_step_said(server):
    kept, session = store.Store(founded(server.url), "any"), Desk().log_on("M")
    for _ in range(3000):
        session.send("8", b"", NOW)
    kept.begin_commit({"M": session}, [])
    assert len(kept.kept("M", 2)) == store.PAGE_ENTRIES * store.ENTRY_MESSAGES
    assert [each.number for each in kept.kept("M", 2, None)] == list(range(2, 3002))


def test_connections_push_out_those_of_their_own_address():
    links = [link_of(address="there"), *(link_of() for _ in range(sharing.ANONYMOUS_LINKS + 1))]
    assert sharing.pushed_out([link_of("M"), *links]) == links[1:3]


def test_a_login_that_logs_on_without_end_is_refused(venue):
    venue.add("AGAIN", "orders", requests=1)
    answers = []
    for _ in range(10):
        peer = Peer(venue.port, "AGAIN")
        answers.append(peer.read())
        if answers[-1]:
            peer.leave()
        peer.socket.close()
    assert answers[0] and None in answers


@pytest.mark.slow
def test_a_logon_pays_for_the_orders_that_its_end_may_cancel(venue):
    peer = venue.join("PAYS", requests=1)
    for number in range(5000):
        peer.send("D", order("PAYS", number, 1, 1, 1, "|59=1"))
    assert {peer.read()[39] for _ in range(5000)} == {"0"}
    peer.leave()
    again = eventually(
        lambda: (each := Peer(venue.port, "PAYS", logon="141=Y|8013=D")).read() and each
    )
    again.leave()
    assert Peer(venue.port, "PAYS").read() is None


def test_a_members_ended_orders_push_out_only_its_own():
    def ended(member, name):
        made = FixOrder(member, name, "X", "buy", 1, 1, 1)
        made.status = "2"
        return made

    kept = Blotter([ended("N", "0"), *(ended("M", str(n)) for n in range(blotter.ENDED_KEPT + 1))])
    found = [bool(kept.find(member, "X", name)) for member, name in ("N0", "M0", "M1")]
    assert found == [True, False, True]


def test_an_order_keeps_its_first_and_its_latest_ids():
    kept = Blotter([made := FixOrder("M", "first", "X", "buy", 1, 1, 1)])
    for number in range(blotter.LATER_IDS_KEPT + 1):
        kept.rename(made, str(number))
    assert [bool(kept.find("M", "X", name)) for name in ("first", "0", "1")] == [True, False, True]
    assert len(made.later_ids) == blotter.LATER_IDS_KEPT


def test_a_member_with_too_much_unanswered_may_only_reduce():
    desk = Desk()
    for name in "MN":
        desk.log_on(name)
    for number in range(1, inbound.UNANSWERED_A_MEMBER):
        waiting = FixOrder("M", str(number), "X", "buy", 1, 1, 1)
        waiting.seq = number
        desk.blotter.add(waiting)
    assert desk.send("M", "D", order("X", "A", 1, 5, 1))
    assert not desk.send("M", "D", order("X", "B", 1, 5, 1))
    assert "100,000 orders and requests unanswered" in desk.told("M")[0][58]
    assert desk.send("M", "F", f"11=C|41=A|55={series('X')}")
    assert desk.send("N", "D", order("X", "B", 1, 5, 1))


def test_replaces_that_wait_leave_room_for_a_cancel():
    desk, most = Desk(), inbound.UNANSWERED_AN_ORDER
    desk.log_on("M")
    desk.send("M", "D", order("X", "A", 1, 5, 1))
    sent = [desk.send("M", "G", order("X", n, 1, 5, 2, "|41=A")) for n in range(most + 1)]
    assert list(map(len, sent)) == [1] * most + [0]
    assert desk.send("M", "F", f"11=C|41=A|55={series('X')}")


def test_orders_that_wait_under_one_number_each_get_their_reject():
    desk, sent = Desk(), []
    for name in "AB":
        desk.log_on("M")
        sent += desk.send("M", "D", order("X", name, 1, 5, 1))
    rejects = [Reject(each.seq, Rejected.HALTED, "", NOW, "M", each.id) for each in sent]
    desk.reporter.take(pack(rejects), NOW)
    assert [brief(each, 11, 39) for each in desk.told("M")] == ["11=A 39=8", "11=B 39=8"]
    assert desk.blotter.unanswered("M") == 0
