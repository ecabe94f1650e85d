"""The members file, and the rules about logins that need no running exchange."""

import json
import stat

import pytest

from onparity.cli.members import members
from onparity_core.membership import agreement
from onparity_core.membership.agreement import AGREE_WITHIN_S, Agreements, act_in
from onparity_core.membership.file import read_logins
from onparity_core.membership.logins import Login, hash_of
from onparity_core.membership.rates import Rates, TooFastError
from onparity_core.membership.roster import Roster
from onparity_core.membership.viewer import PUBLIC_NOTICES, Viewer
from onparity_core.protocol.events import Reject, Reliability, Sent
from onparity_core.protocol.records import Notice
from onparity_core.protocol.words import NoticeKind, Rejected
from onparity_core.values.errors import InputError, near
from tests.stories import parsed


@pytest.fixture
def file(tmp_path):
    return tmp_path / "members.toml"


def login(name, *may, **limits):
    return Login(name, name, may, hash_of(name), **limits)


def test_the_file_is_private_and_has_only_the_hash(file, capsys):
    members("add", "desk", file, "quotes, orders", "A", rate=5)
    [token] = capsys.readouterr().out.splitlines()
    assert read_logins(file) == [Login("desk", "A", ("orders", "quotes"), hash_of(token), 5)]
    assert token not in file.read_text()
    assert [stat.S_IMODE(path.stat().st_mode) for path in file.parent.iterdir()] == [0o600]
    members("list", file=file, as_json=True)
    shown = {"name": "desk", "member": "A", "may": ["orders", "quotes"], "rate": 5}
    usual = {"requests": 200, "streams": 4, "pull_quotes": False}
    assert json.loads(capsys.readouterr().out) == shown | usual
    members("list", file=file)
    assert capsys.readouterr().out.split()[7:] == "desk A orders,quotes 5 200 4 no".split()
    assert "pull_quotes" not in file.read_text()


def test_a_login_that_may_quote_can_ask_for_its_quotes_to_be_pulled(file, capsys):
    with pytest.raises(InputError, match="may send quotes"):
        members("add", "desk", file, "orders", pull_quotes=True)
    members("add", "desk", file, "quotes", pull_quotes=True)
    members("rotate", "desk", file)
    members("list", file=file)
    assert capsys.readouterr().out.split()[-1] == "yes"
    with pytest.raises(InputError, match="did you mean desk"):
        members("remove", "DESK", file)


@pytest.mark.parametrize(
    ("action", "name", "may", "words"),
    [
        ("add", "a", "orders", "already a login A"),
        ("add", "B", "all", "one or more of"),
        ("add", "B", None, "one or more of"),
        ("add", "B/C", "orders", "will not do"),
        ("rotate", "B", None, "no login"),
        ("rotate", "A", "official", "are for add"),
        ("remove", "", None, "takes a NAME"),
    ],
)
def test_a_wrong_call_changes_nothing(file, capsys, action, name, may, words):
    members("add", "A", file, "orders")
    before, _ = file.read_text(), capsys.readouterr()
    with pytest.raises(InputError, match=words):
        members(action, name, file, may)
    assert (file.read_text(), capsys.readouterr().out) == (before, "")


def test_an_act_waits_only_so_long_and_only_for_an_official_who_still_is_one(file):
    for name in "AB":
        members("add", name, file, "official")
    (a, b), now = read_logins(file), [0]
    agreements = Agreements(Roster(file), lambda: now[0])

    def post(official):
        act = Reliability(now[0], 7, "", "", "CBOE", False, "systems", (official.name,))
        [sent], kept = agreements.settle(official, [Sent(0, 7, "s", act)], bool)
        assert len(kept) == (sent.event is None)
        agreements.overtake([sent])
        agreements.propose(official, kept)
        return sent.event and sent.event.by

    assert post(a) is None
    now[0] = AGREE_WITHIN_S + 1
    assert [post(b), post(a), post(a)] == [None, ("B", "A"), None]
    members("remove", "A", file)
    assert post(b) is None


XYZ = {"class": "XYZ"}
CALL = {"symbol": "XYZ300118C00050000"}
EXCLUDE = {"type": "reliability", "market": "CBOE", "reliable": False, "reason": "systems"}
RESTORE = EXCLUDE | {"reliable": True, "reason": "phone"}
HALT = {"type": "engage", "feature": "trading", "on": False}
END = {"type": "committee", "action": "end"} | XYZ


@pytest.mark.parametrize(
    ("proposed", "done", "ends"),
    [
        (EXCLUDE, EXCLUDE | {"reason": "advised"}, True),
        (EXCLUDE, RESTORE, True),
        (EXCLUDE | CALL, RESTORE | XYZ, True),
        (EXCLUDE | XYZ, EXCLUDE | {"by": ["A", "B"]}, True),
        (EXCLUDE, EXCLUDE | {"by": ["B"]}, False),
        (EXCLUDE, EXCLUDE | XYZ, False),
        (EXCLUDE, EXCLUDE | {"market": "ISE"}, False),
        (EXCLUDE | XYZ, EXCLUDE | {"class": "ABC"}, False),
        (HALT, HALT | {"feature": "autox"}, False),
        (HALT | XYZ, {"type": "open", "by": None}, True),
        (HALT | XYZ, {"type": "open", "by": ["B"]}, False),
        ({"type": "open"} | XYZ, HALT | {"on": True} | XYZ, True),
        ({"type": "open"} | XYZ, {"type": "pre_open"} | XYZ, True),
        (END, END | {"action": "reinstate"}, True),
    ],
)
def test_which_acts_end_a_proposal(file, proposed, done, ends):
    members("add", "A", file, "official")
    agreements = Agreements(Roster(file))
    acts = parsed([{"by": ["A"]} | proposed, {"by": ["chair"]} | done])
    assert all(map(act_in, acts))
    agreements.propose(read_logins(file)[0], acts[:1])
    agreements.overtake(acts[1:])
    assert len(agreements.waiting()) == (not ends)


def test_an_official_with_too_many_proposals_is_refused_and_displaces_none(file, monkeypatch):
    monkeypatch.setattr(agreement, "WAITING_AT_MOST", 2)
    members("add", "A", file, "official")
    [official], agreements = read_logins(file), Agreements(Roster(file))
    acts = parsed([EXCLUDE | {"class": name, "by": ["A"]} for name in "XYZ"])
    agreements.propose(official, acts[:2])
    assert agreements.settle(official, acts[:2], bool) == ([], acts[:2])
    with pytest.raises(TooFastError, match="at most 2 proposals"):
        agreements.settle(official, acts[2:], bool)
    assert [each.act for each in agreements.waiting()] == acts[:2]


@pytest.mark.parametrize(
    ("name", "guess"), [("alpha", "ALPHA"), ("ALPAH", "ALPHA"), ("BETA", "beta"), ("OMEGA", None)]
)
def test_a_name_is_offered_only_if_it_is_near(name, guess):
    assert near(name, ["ALPHA", "beta"]) == guess


def test_an_overdraft_is_paid_off_when_it_says():
    now, slow = [0], login("A", "orders", rate=10)
    rates = Rates(lambda: now[0])
    rates.charge(slow, "events", 49)
    with pytest.raises(TooFastError) as refusal:
        rates.charge(slow, "events")
    now[0] = refusal.value.wait_s
    rates.charge(slow, "events")
    assert now[0] == 3


def test_each_kind_of_notice_is_public_or_its_members():
    private = {"gap", "withdrawn", "killed", "kill_lifted", "quotes_pulled"}
    assert set(NoticeKind) - PUBLIC_NOTICES == private
    notices = [
        Notice(0, NoticeKind.GAP, "", "", "A/desk skipped 2 to 4", source="A/desk"),
        Notice(
            0,
            NoticeKind.WITHDRAWN,
            "",
            "",
            "XYZ: A would lock the book at 2.00, and may not",
            member="A",
        ),
    ]
    assert Viewer(login("A", "quotes")).records(notices) == notices
    assert Viewer(login("AA", "quotes")).records(notices) == []


def test_a_feed_sees_the_rejects_of_feeds():
    own = [
        Reject(1, Rejected.LATE, "CBOE is late"),
        Reject(2, Rejected.DUPLICATE, "F/s has already sent up to 2", source="F/s"),
        Reject(3, Rejected.MALFORMED, "posted event 1: is not JSON", member="F"),
    ]
    others = [
        Reject(4, Rejected.LATE, "A is late", member="A"),
        Reject(5, Rejected.DUPLICATE, "G/s has already sent up to 5", source="G/s"),
        Reject(6, Rejected.NOT_HELD, "order 1 is not held", order="1"),
    ]
    assert Viewer(login("F", "feed")).records(own + others) == own
