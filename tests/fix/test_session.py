"""The codec and the session. Each `fault` is one that another engine's users reported."""

import random

import pytest

from onparity_core.membership.logins import Login, hash_of
from onparity_core.values.times import SECOND
from onparity_fix.codec import Parser, TooLongError, encode, frame
from onparity_fix.saved import SavedSession
from onparity_fix.session import Session, logon_fault
from tests.fix.wire import brief, framed, stamp, tags_of, written

NOW = 1_800_000_000 * SECOND
DUP = f"43=Y|122={stamp(NOW)}"


def parsed(kind, number, text="", **options):
    [message] = Parser().feed(written(kind, number, text, **{"ns": NOW} | options))
    return message


def logged_on(next_in=1, next_out=1, number=1, more=""):
    login = Login("A", "A", ("orders",), hash_of("t"))
    session = Session(SavedSession(login, 1, "FIX.4.4", next_in, next_out), "PHLX")
    session.log_on(parsed("A", number, f"98=0|108=30{more}"), NOW, [])
    return session


def said(session):
    if session.wanted:
        session.resend(session.fresh, session.wanted[1], NOW)
    out, session.out = session.out, []
    return [brief(tags_of(raw), 35, 34, 43, 36, 7, 373) for raw in out]


def after(*kinds):
    session = logged_on()
    for kind in kinds:
        session.send(kind, b"", NOW)
    said(session)
    return session


def test_fault_each_gap_fill_has_its_own_number():
    session = after("8", "0", "8", "0")
    session.receive(parsed("2", 2, "7=2|16=0"), NOW)
    assert said(session) == [
        "35=8 34=2 43=Y",
        "35=4 34=3 43=Y 36=4",
        "35=8 34=4 43=Y",
        "35=4 34=5 43=Y 36=6",
    ]


def test_fault_a_gap_fill_uses_no_number():
    session = after(*"0" * 78)
    session.receive(parsed("2", 2, "7=78|16=0"), NOW)
    session.send("8", b"", NOW)
    assert said(session) == ["35=4 34=78 43=Y 36=80", "35=8 34=80"]


def test_fault_with_a_gap_on_both_sides_theirs_is_served_and_ours_asked_once():
    session = after("8")
    session.receive(parsed("2", 5, "7=2|16=0"), NOW)
    assert not session.receive(parsed("D", 6), NOW)
    assert said(session) == ["35=8 34=2 43=Y", "35=2 34=3 7=2"]


def test_fault_a_gap_fill_that_is_too_low_is_dropped():
    session = after()
    session.receive(parsed("4", 1, f"{DUP}|123=Y|36=9"), NOW)
    assert (said(session), session.is_on, session.numbers.next_in) == ([], True, 2)


def test_fault_a_resend_has_the_same_body():
    session, body = after(), b"148=x\x0133=2\x0158=b\x0158=a\x01"
    session.send("B", body, NOW)
    session.receive(parsed("2", 2, "7=2|16=2"), NOW)
    session.resend(session.fresh, 2, NOW)
    assert [raw[:-7].endswith(body) for raw in session.out] == [True, True]


def test_fault_a_new_report_waits_for_a_resend_and_goes_once():
    session = after("8", "8")
    session.receive(parsed("2", 2, "7=2|16=0"), NOW)
    session.resend(session.fresh[:1], 2, NOW)
    session.send("8", b"", NOW)
    assert said(session) == ["35=8 34=2 43=Y", "35=8 34=3 43=Y", "35=8 34=4"]


def test_fault_after_a_reset_the_next_number_is_2():
    session = logged_on(40, 50, more="|141=Y")
    assert said(session) == ["35=A 34=1"]
    assert (session.numbers.next_in, session.numbers.next_out) == (2, 2)


def test_fault_a_data_field_may_hold_the_separator_and_be_cut_anywhere():
    raw = framed("35=A|95=10|96=a|10=000|b|98=0")
    for cut in range(len(raw)):
        parser = Parser()
        [message] = parser.feed(raw[:cut]) + parser.feed(raw[cut:])
        assert message.pairs == [(35, "A"), (95, "10"), (96, "a\x0110=000\x01b"), (98, "0")]


@pytest.mark.parametrize(
    ("message", "answers", "stays"),
    [
        (parsed("D", 1), ["35=5 34=2"], False),
        (parsed("D", 2, name="B"), ["35=3 34=2 373=9", "35=5 34=3"], False),
        (parsed("D", 2, ns=NOW - 121 * SECOND), ["35=3 34=2 373=10", "35=5 34=3"], False),
        (parsed("D", 2, version="FIX.4.2"), ["35=5 34=2"], False),
        (parsed("5", 9), ["35=5 34=2"], False),
        (parsed("*", 2), ["35=3 34=2 373=11"], True),
        (parsed("D", 2, "11="), ["35=3 34=2 373=4"], True),
        (parsed("D", 2, "43=Y"), ["35=3 34=2 373=1"], True),
        (parsed("4", 7, "36=1"), ["35=3 34=2 373=5"], True),
        (parsed("1", 2, "112=x"), ["35=0 34=2"], True),
    ],
)
def test_what_the_session_answers_by_itself(message, answers, stays):
    session = after()
    assert not session.receive(message, NOW)
    assert (said(session), session.is_on) == (answers, stays)


def test_a_silent_peer_is_tested_and_then_logged_out():
    session = after()
    for seconds in (29, 30, 37, 38, 73):
        session.tick(NOW + seconds * SECOND)
    assert said(session) == ["35=0 34=2", "35=1 34=3", "35=5 34=4"]


def test_only_a_sound_logon_opens_a_session():
    assert not logon_fault(parsed("A", 1, "98=0|108=30"), "PHLX", NOW)
    assert logon_fault(parsed("A", 1, "98=0|108=30"), "CBOE", NOW)
    assert logon_fault(parsed("D", 1, "98=0|108=30"), "PHLX", NOW)
    assert logon_fault(parsed("A", 1, "98=0|108=0"), "PHLX", NOW)


def test_a_message_that_is_too_long_is_refused_by_its_head():
    with pytest.raises(TooLongError):
        Parser().feed(b"8=FIX.4.4\x019=65537\x01")


def test_fuzz_a_mangled_message_is_dropped_and_later_ones_are_read():
    chance, bad, good = random.Random(1), written("D", 2, "11=x|95=1|96=y"), written("0", 3)
    for _ in range(3000):
        at, parser = chance.randrange(len(bad)), Parser()
        wrong = bytes([(bad[at] + chance.randrange(1, 256)) % 256])
        data = bad[:at] + chance.choice([wrong, b""]) + bad[at + 1 :] + good * 3
        cut = chance.randrange(len(data))
        kinds = [each.kind for each in parser.feed(data[:cut]) + parser.feed(data[cut:])]
        assert (kinds, parser.garbled > 0) == (["0"] * 3, True)


@pytest.mark.parametrize("text", ["x", "é" * 127, "é" * 128, "\U0010ffff" * 4000])
def test_the_checksum_is_right_at_any_length(text):
    raw = framed(f"35=B|58={text}")
    assert frame("FIX.4.4", encode((35, "B"), (58, text))) == raw
    assert [message.tags[58] for message in Parser().feed(raw)] == [text]
