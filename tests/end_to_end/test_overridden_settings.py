"""A setting that defeats a comparison, or that reaches nothing, is named."""

import pytest

from onparity import compare, replay
from onparity.jobs.compare.cautions import about_settings
from onparity.jobs.compare.scenarios import scenarios_of
from onparity_core.parsing.settings_file import differences, read_settings
from onparity_core.rules.settings_warnings import settings_warnings

CALL, PUT = "XYZ260116C00050000", "ABC260116P00050000"
TS = "2026-01-05 10:00:00"
QUOTE = {"type": "quote", "ts": TS, "symbol": CALL, "market": "PHLX", "bid": 2, "bid_size": 9}
ORDER = {"type": "order", "ts": TS, "symbol": PUT, "id": "1", "side": "buy", "qty": 1, "price": 1}
BOTH = ["phlx-50", "phlx-80"]


def test_an_entitlement_that_overrides_the_compared_programs():
    config = {"defaults": {"entitlement": 40}, "classes": {"A": {}, "B": {"entitlement": 30}}}
    lines = about_settings(scenarios_of(BOTH, {}, config))
    assert [line.partition(" overrides ")[0] for line in lines] == [
        "defaults.entitlement = 40",
        "classes.B.entitlement = 30",
    ]
    assert about_settings(scenarios_of(BOTH, {"entitlement": [30, 40]}, config)) == []
    assert about_settings(scenarios_of(BOTH[:1], {"traders": [1, 2]}, config)) == []


@pytest.mark.parametrize("varied", ["autox_size", "guarantee", "step_up_ticks", "traders"])
def test_a_series_that_a_sweep_does_not_reach(varied):
    config = {"series": {CALL: {"autox_size": 25}}}
    lines = about_settings(scenarios_of(BOTH, {varied: [5, 50]}, config))
    said = f"varying autox_size does not reach a series that has its own: series.{CALL}"
    assert (said in lines) if varied in ("autox_size", "guarantee") else not lines


@pytest.mark.parametrize("job", [replay, lambda *a, **k: compare(*a, programs=BOTH[:1], **k)])
def test_tables_that_match_nothing(job, caplog):
    other = CALL.replace("C", "P")
    config = {
        "classes": {"XYZ": {}, "ABC": {}, "XZY": {}, "AB": {}},
        "series": {CALL: {}, PUT: {}, other: {}},
    }
    job([QUOTE, ORDER], config=config)
    said = f"nothing in the input matches classes.AB, classes.XZY, series.{other}"
    assert said in caplog.messages


def test_a_class_named_as_an_option():
    [line] = settings_warnings(read_settings({"classes": {CALL: {}, "XYZ": {}}}))
    assert line.endswith(f'write [classes."XYZ"] or [series."{CALL}"]')


def test_differences_are_in_the_files_words():
    old = {"programs": {"own": {}}}
    new = {"programs": {"own": {"when_closing": "phlx-50"}}}
    new["defaults"] = {"declines": True, "entitlement": 0}
    assert differences(read_settings(old), read_settings(new)) == [
        "defaults.declines: false -> true",
        "defaults.entitlement: unset -> 0",
        "programs.own.when_closing: unset -> phlx-50",
    ]
