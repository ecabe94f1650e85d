"""The specialist's percentage as a class setting, and the AUTO-X size under both its names."""

from collections import Counter

import pytest

import onparity as api
from onparity_core.parsing.settings_file import differences, load_settings
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError
from tests.commands import onparity
from tests.stories import buy, quote, tell


def defaults(**rules):
    return {"defaults": rules}


def specialists_part(*orders, **rules):
    contracts = Counter()
    for contra, qty, _, _ in tell(quote("PHLX", 2, 3, 500), *orders, **rules).trades:
        contracts[contra] += qty
    return contracts["SPEC"]


@pytest.mark.parametrize("name", ["autox_size", "guarantee"])
def test_either_name_sets_the_autox_size(name):
    assert load_settings(defaults(**{name: 7})).defaults.autox_size == 7
    mixed = {"defaults": {"guarantee": 1}, "classes": {"A": {"autox_size": 2}}}
    assert load_settings(mixed).rules_for("A").autox_size == 2
    assert load_settings(mixed, **{name: 7}).rules_for("A").autox_size == 7
    with pytest.raises(InputError, match=f"{name} belongs under"):
        load_settings({name: 7})


def test_both_names_in_one_table_are_refused():
    with pytest.raises(InputError, match=r"classes\.A\.guarantee is another name for autox_size"):
        load_settings({"classes": {"A": {"autox_size": 5, "guarantee": 5}}})


def test_stored_settings_open_and_their_changes_have_todays_names():
    stored = Settings.decode(b'{"defaults": {"guarantee": 25}}')
    changed = load_settings(defaults(autox_size=30, entitlement=40.0))
    assert Settings.decode(changed.encode()) == changed
    assert differences(stored, changed) == [
        "defaults.autox_size: 25 -> 30",
        "defaults.entitlement: unset -> 40",
    ]


@pytest.mark.parametrize("program", ["phlx-standard", "phlx-two-for-one", "cboe", "ise", "equal"])
def test_the_entitlement_overrides_the_programs_in_the_crowd(program):
    assert specialists_part(buy("A", 200), program=program, entitlement=62.5, autox_size=0) == 125


@pytest.mark.parametrize("program", ["phlx-standard", "phlx-80", "pcx", "amex"])
def test_the_entitlement_overrides_the_programs_on_the_wheel(program):
    orders = [buy(f"A{n}", 10) for n in range(10)]
    assert specialists_part(*orders, program=program, entitlement=70) == 70


@pytest.mark.parametrize(("entitlement", "expected"), [(40, 40), (80, 50), (90, 50)])
def test_a_closing_trader_lowers_the_entitlement_and_never_raises_it(entitlement, expected):
    crowd = [
        {"id": "S", "role": "specialist"},
        {"id": "K", "role": "trader", "closing": True},
        *({"id": name, "role": "trader"} for name in "TU"),
    ]
    config = defaults(program="phlx-80", entitlement=entitlement)
    assert api.allocate(qty=100, crowd=crowd, config=config)["S"] == expected


def test_explain_names_the_setting(tmp_path):
    (tmp_path / "s.toml").write_text("defaults.entitlement = 70")
    asked = ("--qty", 100, "--traders", 3, "--explain")
    shown = " ".join(onparity("allocate", "--config", tmp_path / "s.toml", *asked).stdout.split())
    assert "70% of 100 is 70 (n=3, Phlx 1014(g)(ii), with entitlement = 70)" in shown


@pytest.mark.parametrize("value", [-1, 101, "40%", True, float("nan")])
def test_what_is_no_percentage_is_refused(value):
    with pytest.raises(InputError, match=r"defaults\.entitlement cannot be"):
        load_settings(defaults(entitlement=value))


@pytest.mark.parametrize(
    ("config", "warning"),
    [
        (defaults(entitlement=0.4) | {"classes": {"A": {}}}, "0.4 means 0.4%; for 40% write 40"),
        ({"classes": {"A": {"entitlement": 1}}}, "classes.A.entitlement is a percentage"),
        ({"programs": {"p": {"percent": {1: 60, 2: 0.4}}}}, "programs.p.percent.2 is a percentage"),
        (defaults(entitlement=40, program="price-time"), "no effect under price-time"),
        (defaults(entitlement=40, program="phlx-80", declines=True), "specialist declines"),
        (defaults(entitlement=40, program="cboe"), "no effect on automatic fills under cboe"),
        (defaults(entitlement=40, wheel="alternate"), 'the wheel "alternate"'),
        (defaults(entitlement=40, program="cboe", wheel="entitlement"), None),
        (defaults(entitlement=40, program="ise"), None),
        (defaults(entitlement=0), None),
    ],
)
def test_a_doubtful_percentage_gets_one_warning(monkeypatch, config, warning):
    said = []
    monkeypatch.setattr(
        "onparity_core.parsing.settings_file.log.warning", lambda _, t: said.append(t)
    )
    load_settings(config)
    assert [warning in line for line in said] == ([True] if warning else [])


def test_a_settings_file_in_cp1252_gets_a_plain_message(tmp_path):
    (tmp_path / "s.toml").write_bytes("seed = 2\r\n# Café rules\r\n".encode("cp1252"))
    with pytest.raises(InputError, match=r"s\.toml: line 2 is not UTF-8 text; save the file as"):
        load_settings(tmp_path / "s.toml")
