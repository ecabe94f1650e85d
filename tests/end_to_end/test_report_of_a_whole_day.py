"""Openings, crosses, stops, reserves and the committee in a report, worked out on paper."""

import re

import pytest

from onparity import replay
from tests.end_to_end.test_compare_by_hand import page, study
from tests.stories import about, buy, quote, sell, specialist, stamped, trader

CONFIG = {"defaults": {"autox_size": 0, "ticks": "nickel-dime", "crowd": {"traders": 2}}}


def cross(id, qty, price, contra, origin, **more):
    terms = {"side": "buy", "qty": qty, "price": price, "contra": contra, "contra_origin": origin}
    return about("cross", id=id, **terms, **more)


def reallocate(to, by="chair", **more):
    decision = {"class": "XYZ", "action": "reallocate", "specialist": to, "by": by}
    return {"type": "committee", **decision, **more}


DAY = [
    *({"type": "pre_open"}, quote("CBOE", 2, 2.2), specialist(1.9, 2.15, 10)),
    *(sell("D", 5, 2.15), buy("A", 20, 2.15), {"type": "open", "at": 1}, about("cancel", id="A")),
    cross("X", 30, 2.1, "Y", "customer", at=2),
    cross("U", 100, 2.15, "F", "firm", at=3),
    about("improve", order="U", member="T", price=2.14, qty=20),
    *(sell("R", 20, 2.15, display=5, at=4), buy("P", 8, stop=2.15), buy("N", 7, stop=3)),
    buy("B", 12, at=5),
]
"""
Trade                             Price  Midpoint  Other side   Its edge
S's quote opens 10, and D 5       2.15   2.10      A 15         -$75, and S gains $50
X crosses 30                      2.10   2.10      Y 30         $0
U is auctioned                    2.14   2.10      T 20         $80
                                  2.15   2.10      F 80         $400
B buys 12, and sets off P for 8   2.15   2.075     R 20         $150

Of 202 ordered, A's 15 and D's 5 open. A's other 5, R's 20 and N's 7 rest, wait or are cancelled.
"""


def test_every_contract_of_the_day_is_in_its_place():
    [row] = study(DAY, config=CONFIG).rows
    expected = {
        "orders": 8,
        "contracts_ordered": 202,
        "contracts": 165,
        "quote_contracts": 10,
        "specialist_share": 10 / 175,
        "trader_share": 20 / 175,
        "customer_share": 65 / 175,
        "firm_share": 80 / 175,
        "specialist_edge": 50,
        "trader_edge": 80,
        "customer_edge": 75,
        "opening_share": 20 / 202,
        "cross_share": 130 / 202,
        "crowd_share": 20 / 202,
        "other_share": 32 / 202,
        "rejects": 0,
        "traders": 1,
    }
    assert {name: row[name] for name in expected} == expected


def test_the_charts_leave_out_no_way_of_trading():
    found = replay(stamped(DAY), config=CONFIG, report=True)
    timeline, *_, handling = re.findall(
        r"<svg.*?</svg>", (found.folder / "report.html").read_text(), re.S
    )
    for method in ("opening", "cross", "improved", "crowd"):
        assert f">{method}<" in timeline
    for way in ("At an opening", "Crossed or auctioned", "Rested or cancelled"):
        assert f">{way}<" in handling
    assert page(found)[1]["Contracts ordered"]["Crossed or auctioned"] == "64.4%"


def tables_of(events, **defaults):
    config = {"defaults": CONFIG["defaults"] | defaults}
    return page(replay(stamped(events), config=config, report=True))[1]


def test_a_quote_takes_in_the_role_that_its_member_has_at_the_time():
    """S's bid takes 1, then 2 after a rejected decision, then 4 as a trader. N's takes 8."""
    tables = tables_of(
        [
            *(trader("T", 1, 2.1, 15), specialist(2.1, 3, 1)),
            *(reallocate("Z", by="nobody", at=1), specialist(2.1, 3, 2, at=2)),
            *(reallocate("N", at=3), specialist(2.1, 3, 4, at=4), trader("N", 2.1, 3, 8)),
        ]
    )
    assert tables["Contracts"] == {
        "N": "8",
        "S": "3",
        "S as trader": "4",
        "T": "15",
        "All": "30",
        "Counted for both sides": "15",
        "Concentration": f"{(8**2 + 7**2 + 15**2) / 30**2:.2f}",
    }
    assert tables["Default settings"]["Committee decisions, which override these"] == "1"


@pytest.mark.parametrize("crowd", [["NEW", "ROT1", "ROT2"], ["ROT1", "ROT2"]])
def test_a_seated_specialist_takes_the_modelled_ones_place(crowd):
    """The crowd bids for 10 each, and is the lighter side of the opening."""
    events = [{"type": "pre_open"}, sell("A", 50, 2.1), quote("PHLX", 2.1, 3, 10), {"type": "open"}]
    contracts = tables_of(events, specialist=crowd[0])["Contracts"]
    assert list(contracts.items())[:-4] == [(member, "10") for member in crowd]
    assert contracts["All"] == str(2 * 10 * len(crowd))


def test_an_order_that_closes_in_person_adds_nobody_to_the_crowd():
    closing = sell("C", 6, 2.1, origin="firm", via="crowd", open_close="close")
    [row] = study([quote("PHLX", 2, 2.2), closing, buy("A", 6)], config=CONFIG).rows
    assert (row["trader_share"], row["traders"], row["contracts_per_trader"]) == (1, 2, 3)
