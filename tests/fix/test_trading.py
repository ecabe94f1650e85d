"""Members at a running exchange, each test in a class of its own."""

import os
import random
import signal
import socket
import time
from contextlib import suppress

import httpx
import pytest

from onparity_core.membership.file import changing
from onparity_core.membership.logins import RIGHTS
from tests.commands import eventually, rows, service_pid
from tests.fix.wire import Peer, brief, stamp, written

REPORT = 35, 11, 41, 150, 39, 32, 31, 14, 151, 102
ANSWERS = {"D": "8", "F": "89", "G": "89", "H": "8", "s": "8", "i": "b", "q": "r", "Z": "b"}
"""By MsgType, besides the two rejects that can answer any message."""


def series(root):
    return f"{root}300118C00050000"


def order(root, name, side, qty, price, more=""):
    return f"11={name}|55={series(root)}|54={side}|38={qty}|40=2|44={price}{more}"


def by_http(venue, root, name, side, qty, price):
    venue.post("WEB", type="order", symbol=series(root), id=name, side=side, qty=qty, price=price)


def heard(peer, count=1, tags=REPORT):
    return [brief(peer.read(), *tags) for _ in range(count)]


def test_fault_the_average_price_is_weighted(venue):
    peer = venue.join("AVG")
    by_http(venue, "AVG", "1", "sell", 1, "2.10")
    by_http(venue, "AVG", "2", "sell", 3, "2.15")
    peer.send("D", order("AVG", "A", 1, 4, "2.15"))
    assert heard(peer, 3, (14, 6)) == ["14=0 6=0", "14=1 6=2.1", "14=4 6=2.1375"]


def test_each_fill_names_its_execution(venue):
    peer = venue.join("EXEC")
    by_http(venue, "EXEC", "1", "sell", 1, "2.10")
    by_http(venue, "EXEC", "2", "sell", 3, "2.15")
    peer.send("D", order("EXEC", "A", 1, 4, "2.15"))
    assert heard(peer, 3, (150, 527)) == ["150=0", "150=F 527=EXEC-E1", "150=F 527=EXEC-E2"]


def test_each_side_of_a_cross_keeps_its_account(venue):
    peer, terms = venue.join("ACCT"), f"55={series('ACCT')}|40=2|44=2"
    peer.send("s", f"548=X|552=2|54=1|11=C|1=ONE|38=1|54=2|11=E|1=TWO|38=1|{terms}")
    assert heard(peer, 4, (11, 1, 39)) == [
        f"11={name} 1={account} 39={status}"
        for status in "02"
        for name, account in (("C", "ONE"), ("E", "TWO"))
    ]
    peer.send("s", f"548=Y|1=WHOSE|552=2|54=1|11=D|38=1|54=2|11=F|38=1|{terms}")
    assert "one account at most in each side" in peer.read()[58]


def test_fault_a_fill_that_beats_its_cancel(venue):
    peer = venue.join("RACE")
    by_http(venue, "RACE", "1", "sell", 1, "2.10")
    both = written("D", 2, order("RACE", "A", 1, 1, "2.10"), "RACE")
    peer.socket.sendall(both + written("F", 3, f"11=B|41=A|55={series('RACE')}", "RACE"))
    assert heard(peer, 3)[1:] == [
        "35=8 11=A 150=F 39=2 32=1 31=2.10 14=1 151=0",
        "35=9 11=B 41=A 39=2 102=0",
    ]


def test_fault_a_wrong_password_resets_nothing_and_locks_nobody_out(venue):
    peer = venue.join("SAFE")
    assert [Peer(venue.port, "SAFE", password="wrong").read() for _ in range(20)] == [None] * 20
    assert Peer(venue.port, "SAFE", password="WEB-token").read() is None
    assert Peer(venue.port, "SAFE").read() is None
    assert peer.ask("1", "112=x")[34] == "2"
    peer.leave()
    assert Peer(venue.port, "SAFE", password="wrong").read() is None
    assert heard(Peer(venue.port, "SAFE", peer.number, ""), 1, (35, 34)) == ["35=A 34=4"]


@pytest.mark.parametrize("resets", [False, True])
def test_a_fill_waits_for_a_member_who_is_away(venue, resets):
    name = "AWAYR" if resets else "AWAY"
    peer, copy = venue.join(name), venue.join(f"{name}-copy", "drop_copy", firm=name)
    peer.ask("D", order(name, "A", 2, 5, "2.10"))
    peer.leave()
    by_http(venue, name, "1", "buy", 2, "2.10")
    assert heard(copy, 2, (150,)) == ["150=0", "150=F"]
    peer = Peer(venue.port, name) if resets else Peer(venue.port, name, peer.number, "")
    if peer.read()[34] != "1":
        peer.send("2", "7=4|16=4")
    assert heard(peer, 1, (43, 11, 32, 151)) == ["43=Y 11=A 32=2 151=3"]


def test_a_disconnect_cancels_only_that_logins_orders(venue):
    goes = venue.join("GOES", firm="COD", logon="141=Y|8013=Y")
    stays = venue.join("STAYS", "orders", "drop_copy", firm="COD")
    stays.ask("D", order("COD", "S", 1, 1, "1.00"))
    goes.ask("D", order("COD", "G", 1, 1, "1.00"))
    goes.socket.close()
    assert heard(stays, 2, (11, 39)) == ["11=G 39=0", "11=G 39=4"]
    assert stays.ask("H", f"11=S|54=1|55={series('COD')}")[39] == "0"


def test_what_cannot_be_honoured_is_rejected(venue):
    peer = venue.join("ODD")
    for more in ("18=G", "18=M", "59=6", "110=5", "99=2", "100=CBOE", "44=3", "18=6|59=3"):
        assert peer.ask("D", order("ODD", "A", 1, 9, "2.00", f"|{more}"))[39] == "8", more
    assert peer.ask("D", order("ODD", "A", 1, 9, "2.00", "|7777=x|111=2"))[39] == "0"
    assert peer.ask("D", order("ODD", "A", 1, 9, "2.00"))[103] == "6"
    assert peer.ask("G", order("ODD", "B", 1, 9, "2.00", "|41=A|59=1"))[102] == "2"
    assert brief(peer.ask("E"), 35, 380) == "35=j 380=3"
    other = venue.join("ODD2")
    assert other.ask("F", f"11=B|41=A|55={series('ODD')}")[102] == "1"
    assert other.ask("H", f"11=A|54=1|55={series('ODD')}")[103] == "5"


def quote(root, bid, ask, size):
    sides = f"132={bid}|134={size}|133={ask}|135={size}"
    return f"117=Q|296=1|302=1|295=1|299=1|55={series(root)}|{sides}"


def test_both_of_two_quotes_that_meet_get_their_fills(venue):
    first, second = venue.join("MEET1", "quotes"), venue.join("MEET2", "quotes")
    copy = venue.join("MEET2-copy", "drop_copy", firm="MEET2")
    first.ask("i", quote("MEET", "2.00", "2.20", 50))
    second.ask("i", quote("MEET", "2.20", "2.40", 20))
    fills = [heard(peer, 1, (54, 32, 31))[0] for peer in (first, second, copy)]
    assert fills == ["54=2 32=20 31=2.20", "54=1 32=20 31=2.20", "54=1 32=20 31=2.20"]
    assert second.ask("1", "112=no more")[35] == "0"


def test_a_quoter_is_told_when_its_quotes_do_not_stand(venue):
    peer, other = venue.join("TOLD", "quotes"), venue.join("UNTOLD", "quotes")
    assert brief(peer.ask("i", quote("TOLD", "2.30", "2.20", 10)), 35, 297) == "35=b 297=5"
    for act in ("kill", "lift_kill"):
        venue.post("ONE", type=act, member="TOLD")
    assert [peer.read()[58] for _ in range(2)] == [
        "TOLD: the kill switch is pulled",
        "TOLD: the kill switch is lifted",
    ]
    assert other.ask("1", "112=nothing")[35] == "0"


def test_tags_that_disagree_are_rejected(venue):
    peer, parts = venue.join("BOTH"), "55=BOTH|541=20300118|201=1|202=50"
    by_parts = f"11=A|{parts}|54=1|38=1|40=2|44=1"
    for more in ("201=0", "202=55", "541=20310117", "200=203002", "205=15", "461=OPXXXX", "167=CS"):
        assert "disagrees" in peer.ask("D", order("BOTH", "A", 1, 1, 1, f"|{more}"))[58], more
    for more in ("461=OPXXXX", "200=203002", "204=0|528=P", "204=1|47=A"):
        assert "disagrees" in peer.ask("D", f"{by_parts}|{more}")[58], more
    assert peer.ask("D", f"{by_parts}|200=203001|205=18|461=OCXXXX|204=0|528=A")[39] == "0"


def test_a_mass_cancel_takes_out_no_more_than_it_names(venue):
    peer = venue.join("WIDE")
    peer.ask("D", order("WIDE", "A", 1, 1, 1))
    for scope in (
        "7|1=OTHER",
        "7|55=ELSE",
        "1|55=WIDE",
        "2|55=WIDE|201=0",
        "7|59=1",
        "2|311=WIDE|55=ELSE",
    ):
        assert peer.ask("q", f"11=M|530={scope}")[531] == "0", scope
    for narrowing in ({"id": "B"}, {"account": "OTHER"}, {"price": "2"}):
        with pytest.raises(httpx.HTTPStatusError):
            venue.post("WIDE", type="mass_cancel", **narrowing)
    assert peer.ask("H", f"11=A|54=1|55={series('WIDE')}")[39] == "0"


def test_an_order_by_http_hides_no_order_by_fix(venue):
    peer, copy = venue.join("HIDE"), venue.join("HIDE-copy", "drop_copy", firm="HIDE")
    peer.ask("D", order("HIDE", "A", 1, 5, 1))
    peer.ask("G", order("HIDE", "B", 1, 4, 1, "|41=A"))
    terms = {"type": "order", "symbol": series("HIDE"), "side": "buy", "qty": 9, "price": "0.5"}
    venue.post("HIDE", id="B", **terms)
    heard(copy, 3)
    assert brief(peer.ask("F", f"11=C|41=B|55={series('HIDE')}"), 37, 39) == "37=HIDE:A 39=4"
    with pytest.raises(httpx.HTTPStatusError):
        venue.post("HIDE", id="HIDE", **terms)


def test_kinds_of_order(venue):
    peer = venue.join("KIND")
    by_http(venue, "KIND", "1", "sell", 5, "2.10")
    for name, price, more in (("P", "2.10", "18=6"), ("I", "2.00", "59=3"), ("K", "2.10", "59=4")):
        peer.ask("D", order("KIND", name, 1, 9, price, f"|{more}"))
        assert peer.read()[58] == {"P": "post_only", "I": "ioc", "K": "fok"}[name]
    peer.ask("D", f"11=S|55={series('KIND')}|54=1|38=2|40=3|99=2.10")
    by_http(venue, "KIND", "2", "buy", 1, "2.10")
    assert heard(peer) == ["35=8 11=S 150=F 39=2 32=2 31=2.10 14=2 151=0"]


def test_an_auction_reports_both_sides_and_what_others_took(venue):
    peer = venue.join("AUC")
    offer = {"id": "1", "side": "sell", "qty": 1, "price": "3.10", "origin": "firm"}
    venue.post("WEB", type="order", symbol=series("AUC"), **offer)
    sides = "552=2|54=2|11=F|38=100|528=P|54=1|11=C|38=100|528=A"
    peer.send("s", f"548=X|549=1|550=0|{sides}|55={series('AUC')}|40=2|44=3.10")
    told = []
    while "11=F 39=4 14=99" not in told:
        told += heard(peer, 1, (11, 39, 14))
    assert [each for each in told if "11=F" in each] == [
        "11=F 39=0 14=0",
        "11=F 39=1 14=50",
        "11=F 39=1 14=99",
        "11=F 39=4 14=99",
    ]
    assert "11=C 39=2 14=100" in told


def test_a_wheel_fill_and_a_notice_reach_a_quoter(venue):
    peer, symbol = venue.join("WHL", "quotes"), series("WHL")
    venue.post("WHL", type="sign_on", **{"class": "WHL"})
    sides = {"bid": "2.00", "bid_size": 50, "ask": "2.20", "ask_size": 50}
    venue.post("ONE", type="quote", symbol=symbol, market="PHLX", **sides)
    for number in range(6):
        by_http(venue, "WHL", str(number), "buy", 5, "2.20")
    assert heard(peer, 1, (35, 11, 54, 31)) == ["35=8 54=2 31=2.20"]
    venue.exclude("CBOE", "WHL")
    assert eventually(lambda: peer.read().get(148)) == "CBOE excluded in WHL"


@pytest.mark.parametrize("right", RIGHTS)
def test_every_right_against_every_message(venue, right):
    peer, symbol = venue.join(f"may-{right}", right), f"55={series('MAY')}"
    cross = f"548=X|552=2|54=1|11=C|38=1|54=2|11=E|38=1|55={series('MAYX')}|40=2|44=2"
    messages = {
        "D": (order("MAY", "A", 1, 5, "1.00"), ["orders"]),
        "G": (order("MAY", "B", 1, 4, "1.00", "|41=A"), ["orders"]),
        "H": (f"11=A|54=1|{symbol}", ["orders", "quotes", "drop_copy", "official"]),
        "F": (f"11=X|41=A|{symbol}", ["orders"]),
        "q": ("11=M|530=7", ["orders", "official"]),
        "i": (f"117=Q|296=1|302=1|295=1|299=1|{symbol}|132=1|134=10", ["quotes"]),
        "Z": ("117=Q|298=4", ["quotes", "official"]),
        "s": (cross, ["orders"]),
    }
    for kind, (text, rights) in messages.items():
        assert (" the right " in peer.ask(kind, text).get(58, "")) == (right not in rights), kind


def test_a_login_is_held_to_its_rate_and_ends_when_removed(venue):
    peer = venue.join("SLOW", rate=1)
    for number in range(5):
        peer.send("D", order("SLOW", number, 1, 1, "1.00"))
    assert sorted(heard(peer, 5, (39,))) == ["39=0"] * 2 + ["39=8"] * 3
    with changing(venue.file) as logins:
        logins[:] = [each for each in logins if each.name != "SLOW"]
    assert (peer.read()[35], peer.read()) == ("5", None)


def test_the_console_is_told_of_sessions(venue):
    peer, bearer = venue.join("SEEN"), {"Authorization": "Bearer SEEN-token"}
    eventually(lambda: venue.client.get("/exchange", headers=bearer).json()["fix_sessions"], 10)
    peer.leave()


def test_a_message_that_is_too_long_ends_the_connection(venue):
    peer = venue.join("LONG")
    peer.socket.sendall(b"8=FIX.4.4\x019=70000\x01")
    assert peer.read() is None


def test_fuzz_every_message_is_answered_and_the_session_goes_on(venue):
    peer, chance = venue.join("FUZZ", "orders", "quotes"), random.Random(2)
    sound = order("FUZZ", "A", 1, 1, "1", "|41=A|117=Q|548=X|530=1|298=1|295=1|299=1|552=1")
    tags = 1, 11, 18, 38, 40, 41, 44, 54, 55, 59, 99, 111, 132, 134, 167, 200, 202, 295, 311, 541
    values = "0", "1", "2", "-1", "1e999", "nan", "9" * 5000, "é²", " ", "OPT", "20300118", "a\tb"
    unanswered = {}
    for number in range(1500):
        fields = dict(field.split("=") for field in sound.split("|"))
        fields |= {str(chance.choice(tags)): chance.choice(values) for _ in range(2)}
        # Answers come in no fixed order, so each message needs a name for its answer to repeat.
        kind, name = chance.choice("DFGHsiqZ"), f"M{number}"
        fields["117"] = name
        fields["11"] = name if fields["11"] == "A" else fields["11"] + name
        unanswered[str(peer.number)] = kind, fields
        peer.send(kind, "|".join(map("=".join, fields.items())))
    sent = dict(unanswered)
    by_name = {fields[tag]: seq for seq, (_, fields) in sent.items() for tag in ("11", "117")}
    while unanswered:
        try:
            answer = peer.read()
        except TimeoutError:
            pytest.fail(f"no answer to {unanswered}")
        seq = answer.get(45) or by_name[answer.get(11) or answer[117]]
        assert answer[35] in ANSWERS[sent[seq][0]] + "3j", (sent[seq], answer)
        unanswered.pop(seq, None)
    peer.send("D", order("GOESON", "last", 1, 1, "1.00"))
    while (answer := peer.read()).get(11) != "last":
        pass
    assert brief(answer, 35, 39, 151) == "35=8 39=0 151=1"


@pytest.mark.slow
def test_a_peer_who_never_logs_on_is_cut_off(venue):
    with socket.create_connection(("127.0.0.1", venue.port), 20) as silent:
        assert silent.recv(1) == b""


@pytest.mark.slow
def test_killed_at_any_instant_no_order_or_report_is_lost_or_doubled(venue):
    peer, chance = venue.join("KILL"), random.Random(3)
    sent, reports, expected = {}, [], 2

    def listen(until):
        nonlocal expected
        while not until() and (message := peer.read()):
            if message[35] == "2":
                for number in range(int(message[7]), peer.number):
                    again = f"43=Y|122={stamp(10**18)}|"
                    kind, text = (
                        ("D", sent[number]) if number in sent else ("4", f"123=Y|36={number + 1}")
                    )
                    peer.socket.sendall(written(kind, number, again + text, "KILL"))
            if int(message[34]) == expected:
                expected = int(message.get(36, expected + 1))
                reports.extend([brief(message, 11, 150)] * (message[35] == "8"))
            elif int(message[34]) < expected:
                assert message[43] == "Y"
            elif message[35] == "A":
                peer.send("2", f"7={expected}|16=0")

    def reconnect():
        with suppress(ConnectionError):
            again = Peer(venue.port, "KILL", peer.number, "")
            return again.socket.recv(1, socket.MSG_PEEK) and again

    for _ in range(5):
        pid = service_pid(venue.up.pid, "fix")
        for _ in range(150):
            root = chance.choice(["KA", "KB", "KC", "KD"])
            sent[peer.number] = order(root, peer.number, 1, 1, "1.00")
            peer.send("D", sent[peer.number])
        time.sleep(chance.random() ** 2 * 0.03)
        os.kill(pid, signal.SIGKILL)
        with suppress(ConnectionError):
            listen(lambda: False)
        peer = eventually(reconnect)
        listen(lambda: len(reports) >= len(sent))
    assert sorted(reports) == sorted(f"11={number} 150=0" for number in sent)

    def accepted():
        steps = rows(venue.out / "orders.csv")
        return [
            each
            for each in steps
            if each["event"] == "accepted" and each["symbol"][:2] in ("KA", "KB", "KC", "KD")
        ]

    eventually(lambda: len(accepted()) == len(sent))
