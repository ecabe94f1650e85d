"""`compare --react`: its files, its words and its refusals."""

import os
import re

import pytest

from onparity.jobs.react import world
from onparity.jobs.react.assumptions import ABOUT, DEFAULTS, range_of
from onparity.jobs.react.plan import RULES_PLAYED, Sensitivity, plan_of
from onparity.jobs.react.study import react
from onparity.reports.reacted import HEADLINES, Assumed, Case, Pairs, Point, Study
from onparity.reports.reaction_page import failing, findings
from onparity_core.parsing.settings_file import read_settings
from onparity_core.values.errors import InputError
from tests.commands import ROOT, onparity, rows

SHORT = {"days": 4, "flow": 100, "traders": 1}
PAGE = (ROOT / "docs" / "react.md").read_text()


def words_of(folder):
    page = re.sub(r"<svg.*?</svg>|<[^>]*>", "", (folder / "report.html").read_text(), flags=re.S)
    return " ".join(page.split())


def test_the_command_writes_its_table_and_its_report(tmp_path):
    assume = [f"--assume={name}={value}" for name, value in SHORT.items()]
    sweep = "--vary", "entitlement=40,80", "--seeds", 2
    done = onparity("compare", "--react", *sweep, *assume, "--out", tmp_path)
    found = rows(tmp_path / "compare.csv")
    assert [(row["setting"], row["value"]) for row in found] == [
        ("entitlement", "40"),
        ("entitlement", "80"),
    ]
    assert next(iter(found[0])) == "program" and found[0]["folder"] == ""
    for row in found:
        assert row["threshold"] == "0.1"
        assert f"{100 * float(row['spread']):.1f} (" in done.stdout
        for name in HEADLINES:
            assert float(row[f"{name}_low"]) <= float(row[name]) <= float(row[f"{name}_high"])
        assert row["spread_low"] != row["spread_high"]
    page, words = (tmp_path / "report.html").read_text(), words_of(tmp_path)
    assert "The 10% requirement" in page and not re.search("https?:|<script", page)
    assert "This is a model on simulated data" in words and "So few seeds" in words
    assert all(name in words for name in ABOUT) and "flow100" in words


def test_a_run_is_the_same_in_any_number_of_processes(monkeypatch):
    [line], _ = plan_of([], {"entitlement": [0, 50, 100]}, SHORT, None)
    worlds = [each.world(0) for each in line]
    here = world.play_all(worlds)
    monkeypatch.setattr(world, "DAYS_WORTH_A_PROCESS", 1)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    assert world.play_all(worlds) == here
    assert here[0] != here[1] != here[2]
    assert world.play_all([line[0].world(1)]) != here[:1]


def test_what_could_mislead_is_said(tmp_path, caplog):
    config = {"defaults": {"step_up_ticks": 3, "entitlement": 10}, "classes": {"ABC": {}}}
    vary = {"entitlement": [80], "payout": [0.1, 0.9]}
    assume = SHORT | {"payment": 0, "traders": 9}
    found = react(tmp_path, vary=vary, assume=assume, config=config, seeds=1)
    assert [(row["setting"], row["value"], row["entitlement"]) for row in found] == [
        ("payout", "0.1", 80),
        ("payout", "0.9", 80),
    ]
    for said in (caplog.text, words_of(tmp_path)):
        assert "varying payout changed no figure" in said and "had not settled" in said
        assert "defaults.step_up_ticks" in said and "entitlement of 10" in said


def test_programs_are_played_as_they_are_and_the_others_need_not_copy():
    lines, _ = plan_of(["ise", "phlx-50"], {"copy": [True, False]}, {}, None)
    worlds = [[each.world(0) for each in line] for line in lines]
    assert [[(w.home.defaults.program, w.away.defaults.program) for w in ws] for ws in worlds] == [
        [("ise", "ise"), ("phlx-50", "phlx-50")],
        [("ise", "phlx-standard"), ("phlx-50", "phlx-standard")],
    ]
    assert worlds[0][0].home.defaults.entitlement is None


def test_an_exchange_setting_is_swept_at_each_entitlement():
    lines, _ = plan_of([], {"ticks": ["penny", "fractions"]}, {}, None)
    found = [(each.case.settings.defaults.ticks, each.case.entitlement) for each in lines[1]]
    assert found == [("fractions", percent) for percent in range(0, 101, 20)]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"assume": {"trader_cots": 1}}, "the nearest is trader_cost"),
        ({"assume": {"matching": 1.5}}, "a number from 0 to 1"),
        ({"assume": {"noise": float("nan")}}, "a number from"),
        ({"assume": {"traders": 2.5}}, "a whole number from 0 to 30"),
        ({"assume": {"traders": True}}, "a whole number"),
        ({"assume": {"copy": "no"}}, "true or false"),
        ({"assume": {"entitlement": 80}}, "can be varied"),
        ({"vary": {"step_up_ticks": [0, 1]}}, "no setting that has a part"),
        ({"vary": {"entitlement": [101]}}, "from 0 to 100"),
        ({"vary": {"entitlement": []}}, "1 to 100 scenarios"),
        ({"vary": {"noise": [1], "flow": [100]}}, "one setting"),
        ({"vary": {"noise": [1]}, "assume": {"noise": 2}}, "both assumed and varied"),
        ({"seeds": 0}, "from 1 to 100"),
        ({"assume": {"days": 2000, "flow": 100_000}}, "the limit is 5,000,000"),
    ],
)
def test_a_wrong_study_is_refused_before_anything_is_written(tmp_path, given, said):
    with pytest.raises(InputError, match=said):
        react(tmp_path / "out", **given)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (
            "--react a.csv --flow synthetic --date 2026-01-05 --strategy bot.py",
            "leave out input files, --date, --flow, --strategy",
        ),
        ("--assume noise=1", "an assumption of --react"),
        ("--react --assume noise", "such as trader_cost=300"),
        ("--react --assume noise=1 --assume noise=2", "twice"),
    ],
)
def test_the_command_refuses_what_makes_no_sense(tmp_path, arguments, said):
    assert said in onparity("compare", *arguments.split(), "--out", tmp_path, status=2).stderr


def point(entitlement, *values):
    case = Case("phlx-80", "", "", read_settings(None, entitlement=entitlement), is_swept=True)
    return Point(case, runs_of(*values))


def runs_of(*values):
    return [dict.fromkeys(HEADLINES, value) for value in values]


def test_a_change_is_claimed_only_where_the_ranges_are_apart():
    low, near, far = point(40, 0.1, 0.2, 0.3), point(80, 0.3, 0.4, 0.5), point(100, 0.4, 0.5, 0.6)
    verdict, grounds = findings([low, near, far], low, near)[1]
    assert verdict == "No clear change in the spread" and "At 100% it is clearly higher" in grounds
    assert findings([low, far], low, far)[1][0] == "The spread widens"
    assert findings([far, low], far, low)[0][0] == "Traders leave"
    few = [point(40, 0.1), point(80, 0.9)]
    assert findings(few, *few)[1][0] == "Spread"
    assert failing([low, near, far]) == ["40%"]


def test_an_assumption_stands_out_and_leads_only_beyond_the_noise():
    changes = {"steady": (6, 7, 8), "wild": (-9, 2, 13), "falls": (-5, -4, -3), "brief": (40,)}
    assumptions = [
        Assumed(name, ["1"], "", "", "2", Pairs(runs_of(0, 0, 0)[: len(new)], runs_of(*new)))
        for name, new in changes.items()
    ]
    study = Study([[point(40, 0, 0, 0), point(80, 1, 2, 3)]], assumptions, [])
    assert [each.name for each in study.ranked()] == ["falls", "steady", "wild", "brief"]
    assert [study.stands_out(each) for each in study.ranked()] == [True, True, False, False]
    assert [each.name for each in study.rivals()] == ["steady", "wild"]


def test_each_moved_run_is_filed_under_its_assumption_and_rule():
    [line], _ = plan_of([], {}, {}, None)
    trials, names, seeds = Sensitivity(line, 3), ["noise", "copy"], range(1, 3)
    worlds = trials.worlds(names, seeds)
    told = ((w.home.defaults.entitlement, w.home.seed, w.assumed.copy) for w in worlds)
    trials.note(names, seeds, told)
    assert trials.moved["copy"] == (
        [(40, 2, False), (40, 3, False)],
        [(80, 2, False), (80, 3, False)],
    )


def test_the_page_has_every_assumption_and_setting_as_the_code_has_it():
    listed = re.findall(
        r"^\| `(\w+)` \| (\S+) \| (.* (?:to|or) \S+) \| (\S+) \| (.*) \|$", PAGE, re.M
    )
    assert listed == [
        (name, DEFAULTS.text(name), range_of(name), DEFAULTS.moved(name).text(name), about.meaning)
        for name, about in ABOUT.items()
    ]
    assert all(f"`{name}`" in PAGE for name in RULES_PLAYED)


@pytest.mark.slow
def test_the_default_study_gives_what_its_page_shows(tmp_path):
    done = onparity("compare", "--react", "--out", tmp_path)
    printed = re.search(r"```text\n(.*?)```", PAGE, re.S)[1]
    assert done.stdout.replace("─", "").split() == printed.split()
    assert "Traders leave." in words_of(tmp_path)
