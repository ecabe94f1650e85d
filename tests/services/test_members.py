"""Ids and accounts are each member's own, and every record says whose it is."""

import onparity as api
from onparity.chain import Chain
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.records import Trade
from tests.stories import Told, about, buy, parsed, restart, sell, specialist, stamped, tell

A, B = {"member": "A"}, {"member": "B"}


def test_two_members_have_the_same_id_and_account_through_restarts():
    story = [
        sell("1", 5, 2, account="u", display=2, **A),
        sell("2", 5, stop=1, **A),
        sell("2", 5, stop=1, **B),
        about("cancel", id="1", **B),
        about("cancel", id="2"),
        about("cancel", id="2", **B),
        buy("1", 3, 2, account="u", **B),
        buy("1", 1, 2, **B),
        about("cancel", id="1"),
    ]
    chain, records = Chain(load_settings()), []
    for event in parsed(story):
        records += chain.step([event])
        restart(chain)
    told = Told(records)
    assert told.rejects == ["not_resting", "not_resting", "duplicate_id"]
    whose = {(t.member, t.contra_member, t.account, t.contra_account) for t in told.of(Trade)}
    assert whose == {("B", "A", "u", "u")}
    assert told.life("1")[-1] == ("cancelled", 2, "requested")
    assert [each.member for each in chain.partitions[0][2].live_orders("2")] == ["A"]


def test_nobody_can_name_another_member_as_the_other_side():
    cross = about("cross", side="buy", qty=50, price=2.1, contra="B", **A)
    told = tell(
        specialist(2, 2.2, 10),
        cross | {"id": "1", "contra_origin": "customer"},
        buy("2", 60, facilitator="B", **A),
        cross | {"id": "3", "contra_origin": "firm"},
    )
    assert {t.contra: t.contra_member for t in told.of(Trade)} == {"B": "A", "S": "S"}


def test_the_files_say_whose_each_row_is():
    story = specialist(2, 3), buy("1", 1, account="=u", **A), buy("2", 1, "2.001", **B)
    run = api.replay(stamped([*story, about("cancel", id="9", **A), {"type": "order"}]))
    assert {(row["member"], row["account"]) for row in run.orders} == {("A", "=u")}
    assert [(row["member"], row["contra_member"]) for row in run.trades] == [("A", "S")]
    assert [(row["ts"][:10], row["member"], row["order"]) for row in run.rejects] == [
        ("2026-01-05", "B", "2"),
        ("2026-01-05", "A", "9"),
        ("", "", ""),
    ]


def test_a_crosss_accounts_go_from_a_table_to_the_files(tmp_path):
    (tmp_path / "day.csv").write_text(
        "type,ts,symbol,id,side,qty,price,contra,contra_origin,account,contra_account,order,member\n"
        "cross,2026-01-05T15:00:00Z,XYZ,1,buy,100,2.10,B,customer,u,v,,A\n"
        "cross,2026-01-05T15:00:01Z,XYZ,2,buy,100,2.10,F,firm,w,house,,A\n"
        "improve,2026-01-05T15:00:01Z,XYZ,,,20,2.09,,,,,2,T\n"
    )
    run = api.replay(tmp_path / "day.csv")
    assert {(row["order"], row["account"]) for row in run.orders} == {("1", "u"), ("2", "w")}
    assert [(row["contra"], row["account"], row["contra_account"]) for row in run.trades] == [
        ("B", "u", "v"),
        ("T", "w", ""),
        ("F", "w", "house"),
    ]
