"""The fields of a notice or a reject decide who sees it, whatever its text seems to say."""

import pytest
from msgspec.structs import replace

from onparity_core.membership.logins import Login
from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing import earlier
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.records import Notice
from tests.stories import OFFICIALS, buy, decide, engage, flag, quote, specialist, tell, trader

AWKWARD = [
    "A: B",
    "B: A",
    "A would lock the book at 1",
    "A, by chair",
    "the class is reallocated to A",
    "A/desk skipped 2 to 3",
    "A/desk has already sent up to 3",
]
"""Members whose names read as if something were A's."""


def seen_by(member, records, may=("orders", "quotes", "feed")):
    return Viewer(Login(member, member, may, "")).records(records)


def private_notices(member):
    """One of each kind that is for one member."""
    told = tell(
        *(trader(member, 2.00, 2.10, 5), buy("1", 5, origin="firm")),
        *(engage("trading", False), specialist(2.00, 2.10), trader(member, 2.10, 2.20)),
        {"type": "kill", "member": member},
        {"type": "lift_kill", "member": member, "by": OFFICIALS},
        config={"members": {member: {"quote_limit": {"contracts": 5, "seconds": 1}}}},
    )
    assert told.notices == ["quotes_pulled", "disengaged", "withdrawn", "killed", "kill_lifted"]
    return [notice for notice in told.of(Notice) if notice.kind != "disengaged"]


def from_format_2(records):
    """It had none of the last fields."""
    cut = [
        Notice(r.ts, r.kind, r.market, r.option_class, r.detail)
        if isinstance(r, Notice)
        else Reject(r.seq, r.reason, r.detail, r.ts, r.member, r.order)
        for r in records
    ]
    return unpack(earlier.upgraded(pack(cut)))


@pytest.mark.parametrize("member", AWKWARD)
def test_a_member_s_notices_are_for_nobody_else(member):
    notices = private_notices(member)
    assert seen_by("A", notices) == []
    own = seen_by(member, notices)
    assert own[:3] == notices[:3]
    lifted = [(n.member, n.detail, n.by) for n in own[3:]]
    assert lifted == [(member, f"{member}: the kill switch is lifted", ())]
    assert seen_by("O", notices, may=("official",))[3].by == tuple(OFFICIALS)


@pytest.mark.parametrize("member", AWKWARD)
def test_only_the_new_specialist_learns_whose_a_class_is(member):
    notices = tell(decide("reallocate", specialist=member)).of(Notice)
    [[own], [other]] = seen_by(member, notices), seen_by("A", notices)
    assert (own.member, own.detail, own.by) == (member, f"the class is reallocated to {member}", ())
    assert other == replace(own, member="", detail="the class is reallocated")


def test_a_public_notice_loses_its_officials_and_nothing_else():
    reason = "a fire, by the door; the class is reallocated to B"
    [seen] = seen_by("A", tell(engage("trading", False, reason=reason)).of(Notice))
    assert (seen.detail, seen.by, seen.unsigned) == (f"trading off: {reason}", (), "")


@pytest.mark.parametrize("member", AWKWARD)
def test_a_member_s_rejects_are_for_nobody_else(member):
    told = tell(
        trader(member, 2, 3, at=1), trader(member, 2, 3, at=0), buy("1", 1, 2.01, member=member)
    )
    rejects = told.of(Reject)
    assert [(r.reason, r.member, r.order, r.market) for r in rejects] == [
        ("late", member, "", "PHLX"),
        ("off_tick", member, "1", ""),
    ]
    assert (seen_by(member, rejects), seen_by("A", rejects)) == (rejects, [])


def test_feeds_see_the_reject_of_a_market_that_is_named_like_a_sender():
    rejects = tell(quote("B/X", 2, 3, at=1), quote("B/X", 2, 3, at=0)).of(Reject)
    assert [(r.reason, r.market) for r in seen_by("A", rejects)] == [("late", "B/X")]
    assert seen_by("A", rejects, may=("orders",)) == []


def gap_and_repeat(source):
    told = tell(*(quote("CBOE", 2, 3, source=source, seq=seq) for seq in (1, 3, 3)))
    assert (told.notices, told.rejects) == (["gap"], ["duplicate"])
    return told.of(Notice | Reject)


def test_a_sender_s_gaps_and_repeats_are_its_member_s():
    records = gap_and_repeat("B/A/desk")
    assert (seen_by("B", records), seen_by("A", records)) == (records, [])


@pytest.mark.parametrize("member", ["B", *AWKWARD])
def test_earlier_notices_get_the_fields_that_say_who_sees_them(member):
    told = tell(
        decide("reallocate", specialist=member),
        decide("cut", percent=25, by=OFFICIALS),
        flag("CBOE", False, by=OFFICIALS),
        engage("step_up", False),
        engage("autox", True, reason=""),
    )
    notices = [*told.of(Notice), *private_notices(member)]
    assert from_format_2(notices) == [replace(notice, symbol="", feature="") for notice in notices]


def test_earlier_gaps_and_repeats_get_their_sender_and_no_other_reject_does():
    records = gap_and_repeat("B/desk skipped 1")
    records += tell(buy("1 has already sent", 1, 2.01)).of(Reject)
    assert [record.source for record in from_format_2(records)] == ["B/desk skipped 1"] * 2 + [""]
