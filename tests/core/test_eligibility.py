"""Who may have the 30% split, and the warnings about settings that cannot act."""

import json
from datetime import date

import pytest

from onparity_core.parsing.settings_file import read_settings
from onparity_core.rules.settings_warnings import settings_warnings
from tests.commands import onparity
from tests.stories import SYMBOL

UNIT = {"specialist": "U"}
THREE = {"A": UNIT, "B": UNIT, "C": UNIT}


def doubts(**table):
    return settings_warnings(read_settings(table))


def test_a_unit_may_choose_half_rounded_up():
    [doubt] = doubts(classes=THREE)
    assert "U has the 30% split in 3 of its 3 equity options (A, B, C)" in doubt
    assert "may choose only 2" in doubt
    assert not doubts(classes=THREE | {"C": UNIT | {"program": "equal"}})


def test_indexes_roots_and_new_options_use_up_no_half():
    free = {
        "SPX": UNIT,
        "OTX": UNIT | {"kind": "index_option"},
        "A1": UNIT,
        "N": UNIT | {"allocated_on": date(2000, 2, 1)},
    }
    assert not doubts(classes={"A": UNIT} | free)
    assert doubts(classes={"A": UNIT} | free, effective_date=date(2001, 1, 2))


def test_no_half_is_known_without_a_unit_or_of_the_default_one():
    assert not doubts(classes={name: {} for name in "ABC"})
    assert not doubts(classes=THREE, defaults=UNIT)


@pytest.mark.parametrize(
    ("rules", "doubt"),
    [
        ({"entitlement_cap": 0.4}, "entitlement_cap is a percentage, so 0.4 means 0.4%"),
        ({"accumulation": 500}, "accumulation has no effect, since eQPriority is off"),
        ({"eq_priority_last_day": "2000-08-31"}, "eq_priority_last_day has no effect"),
        ({"eq_priority_ms": 5, "kind": "index_share"}, "eq_priority_ms has no effect, since eQ"),
        ({"index": True, "kind": "equity_option"}, 'kind is "equity_option", but index = true'),
        ({"program": "phlx-80", "kind": "index_option"}, 'kind is "index_option", but phlx-80'),
    ],
)
def test_a_class_setting_in_doubt_is_named_once(rules, doubt):
    [own], [inherited] = doubts(classes={"X": rules}), doubts(defaults=rules, classes={"X": {}})
    assert own.startswith(f"classes.X.{doubt}")
    assert inherited.startswith(doubt)


def test_a_default_that_some_class_uses_is_in_no_doubt():
    classes = {"X": {"eq_priority_ms": 5}, "Y": {"kind": "index_share"}}
    assert not doubts(defaults={"accumulation": 500}, classes=classes)


@pytest.mark.parametrize(
    ("program", "doubt"),
    [
        ({"directed_percent": {"1": 0.4}}, "directed_percent.1 is a percentage"),
        ({"like": "directed", "divide": "by_time"}, "directed_percent has no effect"),
        ({"like": "phlx-80", "last_day": "2000-08-31"}, "last_day has no otherwise"),
    ],
)
def test_a_program_in_doubt(program, doubt):
    [said] = doubts(programs={"own": program})
    assert said.startswith(f"programs.own.{doubt}")


def test_a_series_needs_autox():
    series = {SYMBOL: {"autox_size": 5}}
    assert not doubts(series=series)
    assert doubts(series=series, classes={"XYZ": {"program": "ise"}}) == [
        f"series.{SYMBOL}.autox_size has no effect, since ise has no AUTO-X"
    ]


def test_top100_says_which_of_the_others_may_have_the_split(tmp_path):
    volumes = {f"T{n:03d}": 900 for n in range(100)} | dict.fromkeys("ABCDEFGHIN", 5)
    volumes |= dict.fromkeys(["OTX", "SHARE"], 999)
    lines = [f"2000-05-30,{name},{qty}" for name, qty in volumes.items()]
    (tmp_path / "v").write_text("\n".join(["date,class,occ_volume", *lines]))
    (tmp_path / "s").write_text("""[classes]
        A = { specialist = "U" }
        B = { specialist = "U", program = "equal" }
        N = { specialist = "U", allocated_on = 2000-01-03 }
        C = { specialist = "V" }
        D = { specialist = "V" }
        E = { specialist = "W" }
        F = { specialist = "W", program = "equal" }
        G = { specialist = "X", allocated_on = 2001-01-03 }
        H = { specialist = "X" }
        OTX.kind = "index_option"
        SHARE.kind = "index_share"
    """)
    flags = "--as-of", "2000-05-30", "--config", tmp_path / "s", "--all"
    done = onparity("top100", tmp_path / "v", *flags, "--json")
    rest = list(map(json.loads, done.stdout.splitlines()))[100:]
    assert " ".join(f"{each['class']}:{each['standard_split']}" for each in rest) == (
        "A:chosen B:may_choose C:over_half D:over_half E:chosen F:no_room "
        "G:over_half H:over_half I:no_unit N:new OTX:index"
    )
    assert [done.stderr.count(f"specialist {who} has the 30% split") for who in "VX"] == [1, 1]
    table = " ".join(onparity("top100", tmp_path / "v", *flags).stdout.split())
    assert "102 B 5 equal U may choose" in table
