"""Every figure of a comparison, on days small enough to work out on paper."""

import html
import re
from decimal import Decimal

import pytest

import onparity as api
from onparity import replay
from onparity.reports.compared import growth, span
from tests.commands import onparity, write_events
from tests.stories import about, buy, quote, sell, sign, specialist, stamped, trader

IN_THE_CROWD = {"defaults": {"autox_size": 0, "crowd": {"traders": 6}}}
TEN_LOTS = [quote("PHLX", 2, 2.2, 500), *(buy(f"A{n}", 10) for n in range(5))]


def study(events, programs=("phlx-80",), **options):
    return api.compare(stamped(events), programs=programs, **options)


def page(found):
    """The report's words, and its tables' cells by corner and row."""
    source = re.sub(r"<svg.*?</svg>", "", (found.folder / "report.html").read_text(), flags=re.S)

    def words(markup):
        return " ".join(html.unescape(re.sub(r"<.*?>", "", markup)).split())

    tables = {}
    for table in re.findall(r"<table>.*?</table>", source, re.S):
        head, *rows = (
            [words(cell) for cell in re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row, re.S)]
            for row in re.findall(r"<tr>.*?</tr>", table, re.S)
        )
        tables[head[0]] = {name: " | ".join(cells) for name, *cells in rows}
    return words(source), tables


def test_the_average_is_over_the_whole_crowd():
    """Each ten-lot leaves 6 contracts for six traders at 40%, and 2 at 80%."""
    found = study(TEN_LOTS, config=IN_THE_CROWD, vary={"entitlement": [40, 60, 80]})
    assert [row["contracts_per_trader"] for row in found.rows] == [30 / 6, 20 / 6, 10 / 6]
    assert [row["break_even_growth"] for row in found.rows] == pytest.approx([0, 0.5, 2])
    words, tables = page(found)
    assert "must grow 200%" in words
    assert "odd contracts go to the earliest traders" in words
    assert tables["Contracts"]["ROT6"] == "5 | 0 | 0"
    assert tables["Growth needed"]["ROT1"] == "+0% | +0% | +0%"
    assert tables["Growth needed"]["ROT6"] == "+0% | gets none | gets none"
    assert tables["Growth needed"]["The average trader"] == "+0% | +50% | +200%"
    assert tables["Default settings"]["Entitlement"] == "40% | 60% | 80%"


def test_the_crowd_is_whoever_quoted_at_home_or_signed_on():
    crowd = [specialist(2, 2.2), trader("T", 2, 2.2), trader("WIDE", 1, 3), sign("IDLE"), sign("S")]
    away = quote("AMEX", 1, 3, member="AWAY")
    [row] = study([*crowd, away, buy("A", 30)], config=IN_THE_CROWD).rows
    assert (row["traders"], row["contracts_per_trader"]) == (3, 6 / 3)


def test_a_members_fills_count_on_both_sides():
    """T's bid takes 10 from S at 2.20, 0.10 over the midpoint. Then an order named T sells 4."""
    events = [specialist(2, 2.2, 10), trader("T", 2.2, 2.6, 10, at=1), sell("T", 4, at=2)]
    found = study(events, config=IN_THE_CROWD)
    [row] = found.rows
    assert (row["contracts"], row["quote_contracts"], row["contracts_per_trader"]) == (14, 10, 10)
    assert (row["specialist_share"], row["trader_share"]) == (14 / 24, 10 / 24)
    assert row["concentration"] == (14**2 + 10**2) / 24**2
    # S buys the 4 at 2.00, when the market is 2.00 to 2.60.
    assert (row["specialist_edge"], row["trader_edge"]) == (100 + 120, -100)
    assert (row["contracts_ordered"], row["crowd_share"]) == (4, 1)
    tables = page(found)[1]
    assert (tables["Contracts"]["All"], tables["Edge"]["T"]) == ("24", "-$100")
    assert tables["Edge"]["Paid by incoming orders"] == "$120"


def test_a_replays_report_counts_both_sides_too():
    events = [specialist(2, 2.2, 10), trader("T", 2.2, 2.6, 10, at=1), sell("T", 4, at=2)]
    tables = page(replay(stamped(events), config=IN_THE_CROWD, report=True))[1]
    assert (tables["Contracts"]["All"], tables["Edge"]["T"]) == ("24", "-$100")


def test_an_order_counts_once_and_at_its_largest_size():
    """A takes 5 and rests, grows to 30, takes 5 more at a new price, and shrinks."""
    events = [
        *(specialist(2, 2.2, 5), trader("T", 1.9, 2.3, 5), buy("A", 10, 2.2), buy("A", 99)),
        *(about("replace", id="A", qty=30, price=2.3), about("replace", id="A", qty=20)),
    ]
    [row] = study(events, config=IN_THE_CROWD).rows
    assert (row["contracts_ordered"], row["crowd_share"], row["manual_share"]) == (30, 1 / 3, 1)


def test_every_figure_of_a_day():
    """Two traders, an AUTO-X size of 10, and home at 2.00 to 2.20 for 100.

    Order                  Price  Midpoint  SPEC  ROTs  Else        Edge a contract
    A buys 10, automatic   2.20   2.10      8     2                 $10
    B buys 30, 20 in crowd 2.20   2.10      8+16  2+4               $10
    C sells 5, rests; D buys them at 2.10   -     -     5 customer  $5, at a midpoint of 2.05
    F, a firm, likewise sells 5 to G        -     -     5 firm      $5
    H buys 10, stepped up  2.15   2.075     8     2                 $7.50, and saves $5
    I buys 20, routed; J bids for 20, and rests

    The last midpoint is 2.025, so each contract sold made $17.50 at 2.20, and $12.50 at 2.15.
    """
    events = [
        *(quote("PHLX", 2, 2.2), buy("A", 10), buy("B", 30), sell("C", 5, 2.1), buy("D", 5)),
        *(sell("F", 5, 2.1, origin="firm"), buy("G", 5), quote("AMEX", 1.9, 2.15), buy("H", 10)),
        *(quote("AMEX", 1.9, 2.05), buy("I", 20), buy("J", 20, 1), about("cancel", id="NONE")),
    ]
    config = {"defaults": {"ticks": "nickel-dime", "autox_size": 10, "crowd": {"traders": 2}}}
    found = study(events, config=config)
    assert found.rows == [
        {
            "program": "phlx-80",
            "setting": "",
            "value": "",
            "folder": "phlx-80",
            "contracts": 60,
            "specialist_share": 40 / 60,
            "trader_share": 10 / 60,
            "customer_share": 5 / 60,
            "firm_share": 5 / 60,
            "contracts_per_trader": 5,
            "specialist_edge": 320 + 60,
            "trader_edge": 80 + 15,
            "customer_edge": 25,
            "concentration": (40**2 + 6**2 + 4**2) / 50**2,
            "orders": 9,
            "contracts_ordered": 110,
            "rejects": 1,
            "manual_share": 4 / 9,
            "auto_share": 20 / 110,
            "step_up_share": 10 / 110,
            "crowd_share": 30 / 110,
            "routed_share": 20 / 110,
            "other_share": 30 / 110,
            "step_up_savings": Decimal(50),
            "seeds": 1,
            "specialist_share_low": 40 / 60,
            "specialist_share_high": 40 / 60,
            "break_even_growth": 0,
            "break_even_low": 0,
            "break_even_high": 0,
            "traders": 2,
            "quote_contracts": 0,
            "opening_share": 0,
            "cross_share": 0,
            "specialist_profit": Decimal(660),
            "trader_profit": Decimal(165),
        }
    ]
    words, tables = page(found)
    assert "3 quotes" in words
    assert "gets 66.7% of 60 contracts, and the average of 2 traders gets 5.0" in words
    assert sorted(tables["Contracts"].pop(name) for name in ("ROT1", "ROT2")) == ["4", "6"]
    assert tables["Contracts"] == {
        "SPEC": "40",
        "(firms' orders)": "5",
        "(customers' orders)": "5",
        "All": "60",
        "Concentration": "0.66",
    }
    assert sorted(tables["Edge"].pop(name) for name in ("ROT1", "ROT2")) == ["$40", "$55"]
    assert tables["Edge"] == {
        "SPEC": "$380",
        "(firms' orders)": "$25",
        "(customers' orders)": "$25",
        "Paid by incoming orders": "$525",
        "Contracts with no midpoint, left out": "0",
    }
    assert tables["Contracts ordered"] == {
        "Automatic": "18.2%",
        "Stepped up": "9.1%",
        "In the crowd or book": "27.3%",
        "Routed away": "18.2%",
        "Rested or cancelled": "27.3%",
        "Saved for customers by step-up": "$50",
    }
    assert tables["Orders handled manually"] == {
        "Larger than the AUTO-X size": "11.1%",
        "Someone stood ahead of the specialist": "22.2%",
        "Away better by more than the step-up": "11.1%",
        "For any reason": "44.4%",
    }


def test_a_stock_is_worth_one_share_and_a_one_sided_market_has_no_edge():
    events = [quote("PHLX", 2, 3), buy("A", 10), quote("PHLX", None, 3, bid_size=None), buy("B", 5)]
    edges = page(study([event | {"symbol": "XYZ"} for event in events]))[1]["Edge"]
    assert (edges["SPEC"], edges["Paid by incoming orders"]) == ("$4", "$5")
    assert edges["Contracts with no midpoint, left out"] == "5"


def test_growth_and_its_range():
    assert [growth(6, 2), growth(2, 4), growth(6, 0), growth(0, 6)] == [2, -0.5, None, None]
    assert span([0.5, None, -0.25, 2]) == (-0.25, 2)


@pytest.mark.parametrize(
    ("program", "vary", "caution"),
    [
        ("phlx-80", "guarantee=5,10", "guarantee is autox_size"),
        ("phlx-80", "autox_size=40,80", "varying autox_size changed no figure under phlx-80"),
        ("price-time", "entitlement=40,80", "entitlement has no effect under price-time"),
        ("phlx-80", "entitlement=0.4,80", "for 40% write 40"),
    ],
)
def test_a_doubtful_sweep_is_named_once_and_in_the_report(tmp_path, program, vary, caution):
    day = write_events(tmp_path / "day.jsonl", stamped(TEN_LOTS))
    done = onparity("compare", day, "--programs", program, "--vary", vary, "--out", tmp_path / "o")
    assert " ".join(done.stderr.split()).count(caution) == 1
    assert caution in (tmp_path / "o/report.html").read_text()
