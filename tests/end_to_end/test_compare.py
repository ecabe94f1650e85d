"""The comparison and the reports, held against each run's own files; and the Python API."""

import asyncio
import re
from collections import Counter
from decimal import Decimal

import pandas as pd
import pytest

import onparity as api
from onparity.reports.timeline import thinned, timeline_of
from onparity_core.parsing.settings_file import load_settings
from tests.browser import needs_chromium, page_at
from tests.commands import CONFIG, EXAMPLE, ROOT, onparity, rows, simulated
from tests.stories import SYMBOL, buy, flag, quote, stamped, trader

PROGRAMS = ["phlx-standard", "phlx-50", "phlx-80", "amex", "ise"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    day = simulated(folder / "day.jsonl", "--seconds", 10)
    onparity("compare", day, "--config", CONFIG, "--programs", ",".join(PROGRAMS), "--out", folder)
    return folder


def check_against_the_ledgers(folder, multiplier):
    compared, page, traders = rows(folder / "compare.csv"), (folder / "report.html").read_text(), []
    assert [row["program"] for row in compared] == PROGRAMS
    for row in compared:
        contracts, edge, saved = Counter(), Counter(), 0
        for trade in rows(folder / row["folder"] / "trades.csv"):
            qty, price = int(trade["qty"]), Decimal(trade["price"])
            contracts[trade["role"]] += qty
            saved += qty * abs(Decimal(trade["quoted"] or price) - price)
            if trade["nbbo_bid"] and trade["nbbo_ask"]:
                midpoint = (Decimal(trade["nbbo_bid"]) + Decimal(trade["nbbo_ask"])) / 2
                edge[trade["role"]] += (
                    qty * (price - midpoint) * (1 if trade["side"] == "buy" else -1)
                )
        traders.append(contracts["trader"])
        assert int(row["contracts"]) == contracts.total()
        for role in ("specialist", "trader", "customer"):
            assert float(row[f"{role}_share"]) == contracts[role] / contracts.total()
            assert Decimal(row[f"{role}_edge"]) == multiplier * edge[role]
        assert Decimal(row["step_up_savings"]) == multiplier * saved
        assert float(row["break_even_growth"]) == pytest.approx(traders[0] / traders[-1] - 1)
        assert f"specialist gets {contracts['specialist'] / contracts.total():.1%}" in page
    return compared


def test_the_comparison_is_right_against_each_runs_ledger(study):
    compared = check_against_the_ledgers(study, 100)
    assert len({row["contracts_ordered"] for row in compared}) == 1
    assert all(f"`{column}`" in (ROOT / "docs/compare.md").read_text() for column in compared[0])


def test_a_real_day(market_data, tmp_path):
    day = market_data / "taq/XXX_20180102.csv.gz"
    api.compare(day, programs=PROGRAMS, home="N", flow="synthetic", out=tmp_path)
    check_against_the_ledgers(tmp_path, 1)


@needs_chromium
def test_the_report_stands_alone_in_a_browser(study):
    assert not re.search(r"https?:|<script|<link|src=", (study / "report.html").read_text())
    with page_at((study / "report.html").as_uri()) as page:
        assert [
            chart.bounding_box()["height"] > 100 for chart in page.locator("figure > svg").all()
        ] == [True] * 3
        assert "stay as they are, whatever the rule" in page.locator(".summary").inner_text()


def test_a_sweep_with_seeds_and_settings_files(tmp_path):
    (tmp_path / "mine.toml").write_text('defaults.program = "phlx-50"')
    quotes = stamped(quote("PHLX", 2, 3, at=n) for n in range(2000))
    programs, vary = [tmp_path / "mine.toml", "phlx-80"], {"traders": [2, 8]}
    found = api.compare(quotes, programs=programs, vary=vary, flow="synthetic", seeds=2).rows
    assert [(row["program"], row["value"]) for row in found] == [
        (program, value) for program in ("mine.toml", "phlx-80") for value in "28"
    ]
    assert [row["break_even_growth"] for row in found[:2]] == [0, 0]
    assert (
        found[3]["break_even_growth"]
        == found[1]["contracts_per_trader"] / found[3]["contracts_per_trader"] - 1
    )
    assert found[3]["break_even_low"] < found[3]["break_even_high"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--programs", "phlx-8O"], "the nearest is 'phlx-80'"),
        (["--vary", "garantee=1,2"], "the nearest is guarantee"),
        (["--vary", "guarantee"], "--vary takes"),
        (["--seeds", 2], "needs --flow synthetic"),
        (["--vary", "entitlement=40,80", "--vary", "autox_size=5,9"], "give --vary once"),
        (["--programs", "phlx-8O", "--programs", "equal"], "the nearest is"),
    ],
)
def test_a_wrong_comparison_is_refused(tmp_path, options, message):
    assert message in onparity("compare", EXAMPLE, *options, "--out", tmp_path, status=2).stderr


def test_a_report_with_nothing_traded_says_why():
    study = api.compare(stamped([quote("N", 2, 3)]), programs=["amex"])
    assert "The input has no orders" in (study.folder / "report.html").read_text()


def test_one_runs_report_shades_exclusions_and_keeps_users_text_as_text():
    name = r"<script>$\x$"
    story = [
        *(trader(name, 2, 3), quote(name, 1, 4), buy("B", 1), flag(name, False, at=1)),
        *(
            flag("OTHER", False, **{"class": "ABC"}),
            flag(name, True, at=2),
            trader(name, 2, 5, at=45),
        ),
    ]
    config = {"defaults": {"stale_after_seconds": 30, "on_stale": "exclude"}}
    run = api.replay(stamped(story), config=config, report=True)
    periods = [
        (market, start[17:19], end[17:19])
        for market, start, end in timeline_of(
            run.folder, {SYMBOL: 1}, load_settings(config)
        ).exclusions
    ]
    assert periods == [(name.upper(), "01", "02"), ("PHLX", "30", "45"), (name.upper(), "30", "45")]
    page = (run.folder / "report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page.lower()


def test_a_long_line_is_thinned_evenly_and_keeps_its_ends():
    kept, whole = thinned(range(10_002))
    assert (kept, whole) == ([*range(0, 10_002, 8), 10_001], False)


def test_the_api_works_inside_a_running_event_loop_and_takes_a_data_frame():
    frame = pd.DataFrame([quote("PHLX", 2.0, 2.2), buy("=B", 5), buy("C", 5, 1.15)])
    frame["ts"] = pd.Timestamp("2026-01-05 10:00:00.000000001")

    async def cell():
        return api.replay(frame.to_dict("records"), services=True)

    run = asyncio.run(cell())
    assert {(t["order"], t["price"], t["ts"][-3:]) for t in run.trades} == {
        ("=B", Decimal("2.20"), "01Z")
    }
    assert (run.rejects, run.orders[-1]["price"]) == ([], Decimal("1.15"))


def test_the_api_raises_its_own_error():
    for call in (
        lambda: api.replay("missing"),
        api.replay,
        lambda: api.allocate(qty=5),
        lambda: api.review([]),
    ):
        with pytest.raises(api.InputError):
            call()
