"""Each run of a study is under the settings that its author meant, or the author is told."""

import pytest

from onparity import InputError, compare
from onparity.jobs.compare.cautions import about_differences
from onparity.jobs.compare.scenarios import scenarios_of
from onparity.jobs.react.plan import plan_of
from onparity_core.parsing.settings_file import read_settings, read_settings_over
from onparity_core.rules.programs import PROGRAMS
from onparity_core.rules.settings import Settings
from onparity_core.rules.settings_warnings import settings_warnings
from tests.commands import EXAMPLE
from tests.stories import SYMBOL, buy, sign, specialist, tell

SHARED = {"defaults": {"autox_size": 5, "crowd": {"traders": 1}}}
TURNS = "the specialist has no entitlement, and so takes turns on the wheel instead (SR-Phlx-00-01"


@pytest.fixture
def mine(tmp_path):
    def write(text):
        (tmp_path / "mine.toml").write_text(text)
        return tmp_path / "mine.toml"

    return write


def test_a_rule_does_not_differ_from_itself(mine, caplog):
    programs = ["phlx-80", mine('defaults.program = "phlx-80"')]
    study = compare(EXAMPLE, programs=programs, config=SHARED)
    named, filed = (row | {"program": "", "folder": ""} for row in study.rows)
    assert named == filed
    for text in caplog.text, (study.folder / "report.html").read_text():
        assert "mine.toml has the same settings as phlx-80" in text


def test_a_file_is_laid_over_the_config_key_by_key(mine):
    config = {
        "defaults": {"guarantee": 5, "crowd": {"traders": 1, "min_size": 3}},
        "classes": {"xyz": {"program": "amex", "wheel_lot": 4}},
        "programs": {"own": {"like": "pcx", "percent": {1: 60, 2: 40}}},
    }
    file = mine("""
        defaults = { program = "own", autox_size = 7, crowd.traders = 2 }
        classes.XYZ.rounding = "up"
        programs.own.percent = { 1 = 10 }""")
    assert read_settings_over(config, file) == read_settings(
        {
            "defaults": {"program": "own", "autox_size": 7, "crowd": {"traders": 2, "min_size": 3}},
            "classes": {"XYZ": {"wheel_lot": 4, "rounding": "up"}},
            "programs": {"own": {"like": "pcx", "percent": {1: 10}}},
        }
    )
    with pytest.raises(InputError, match=r"mine\.toml: defaults\.tick is no setting"):
        read_settings_over(config, mine("defaults.tick = 1"))
    with pytest.raises(InputError, match=r"^hom is no setting"):
        read_settings_over({"hom": "N"}, mine(""))


def test_what_differs_is_said_once_and_under_react_too(mine):
    file = mine("""
        defaults = { program = "own", autox_size = 7 }
        programs.own = { like = "phlx-80", percent = { 1 = 70 } }""")
    said = (
        "mine.toml differs from phlx-80 in defaults.autox_size: 5 -> 7; "
        "defaults.program: phlx-80 -> own; the program's percent.1: 80 -> 70"
    )
    config = {"defaults": {"autox_size": 5, "rounding": "up"}, "classes": {"XYZ": {}}}
    assert about_differences(scenarios_of(["phlx-80", file], {"traders": [1, 2]}, config)) == [said]
    [line], cautions = plan_of(["phlx-80", file], {}, {}, config)
    assert [each.case.settings.defaults.rounding for each in line] == ["up", "up"]
    assert said in cautions


def test_no_entitlement_is_another_mechanism_on_the_wheel():
    def contracts(entitlement):
        story = specialist(2, 3), sign("T"), buy("B", 40)
        trades = tell(*story, program="phlx-80", guarantee=50, entitlement=entitlement).trades
        return sum(qty for who, qty, *_ in trades if who == "S")

    assert (contracts(30), contracts(0)) == (12, 20)
    assert f"under phlx-80, entitlement 0 {TURNS}" in plan_of([], {}, {}, None)[1][0]


@pytest.mark.parametrize(
    ("program", "vary", "crosses"),
    [
        ("phlx-80", {"entitlement": [0, 30]}, True),
        ("phlx-80", {"declines": [False, True]}, True),
        ("amex", {"entitlement_cap": [20, 0]}, True),
        ("amex", {"entitlement": [0, 30]}, False),
        ("phlx-80", {"entitlement": [10, 30]}, False),
        ("phlx-80", {"entitlement": [0]}, False),
        ("ise", {"entitlement": [0, 30]}, False),
    ],
)
def test_a_sweep_says_when_it_crosses_to_turns(program, vary, crosses):
    cautions = about_differences(scenarios_of([program], vary, None))
    assert [TURNS in line for line in cautions] == [True] * crosses


@pytest.mark.parametrize("options", [{}, {"react": True}])
def test_no_seed_passes_the_limit(options):
    with pytest.raises(InputError, match="the last seed would be above the limit"):
        compare(programs=["equal"], seed=2**63 - 1, seeds=2, **options)


@pytest.mark.parametrize(
    ("program", "said"),
    [
        (
            {"divide": "by_time", "percent": {1: 40}, "customers_first": True},
            "percent has no effect, since the program fills in time order; "
            "the same goes for customers_first",
        ),
        ({"like": "phlx-standard", "divide": "by_time"}, "percent has no effect in the crowd"),
        ({"like": "price-time", "facilitation_percent": 40}, "facilitation_percent has no"),
        ({"voluntary": True}, "voluntary has no effect, since the program has no entitlement"),
        ({"like": "phlx-standard", "all_up_to": 5}, "all_up_to has no effect, since more_than"),
        ({"percent": {2: 40}, "counts_as": {2: 2}}, "percent.2 has no effect, since counts_as"),
        ({"when_closing": "own"}, "when_closing has no effect"),
        ({"otherwise": "amex"}, "otherwise has no effect without"),
        ({"months_from_listing": 6}, "months_from_listing has no effect"),
        ({"like": "ise", "wheel": "alternate"}, "wheel has no effect, since autox is false"),
    ],
)
def test_a_void_key_of_a_program(program, said):
    settings = read_settings({"programs": {"own": program}}, program="own")
    [line] = settings_warnings(settings)
    assert line.startswith(f"programs.own.{said}")
    assert Settings.decode(settings.encode()) == settings


@pytest.mark.parametrize(
    ("void", "beside"),
    [
        *(({key: 3}, {"program": "ise"}) for key in ("autox_size", "step_up_ticks", "wheel_lot")),
        ({"manual": "match"}, {"program": "pro-rata"}),
        ({"autox_limit": {"contracts": 5, "seconds": 1}}, {"autox_size": 0}),
        ({"wheel": "alternate"}, {"entitlement_cap": 0}),
        ({"wheel_lot": 4}, {}),
        ({"wheel_lot": 4}, {"program": "amex", "autox_size": 5}),
        ({"rounding": "up"}, {"program": "equal"}),
        ({"entitlement_cap": 20}, {"program": "price-time"}),
        ({"entitlement": 60}, {"entitlement_cap": 20}),
        ({"declines": True}, {}),
        ({"parity_window_ms": 5}, {"program": "ise"}),
        ({"extended": True}, {"program": "phlx-new-unit"}),
        ({"program": "phlx-top100"}, {}),
        ({"on_stale": "exclude"}, {}),
    ],
)
def test_a_void_setting_of_a_class(void, beside):
    [key] = void
    [own] = settings_warnings(read_settings({"classes": {"X": void | beside}}))
    [shared] = settings_warnings(read_settings({"defaults": void | beside, "classes": {"X": {}}}))
    assert own.startswith(f"classes.X.{key} has no effect")
    assert shared.startswith(f"{key} has no effect")


def test_settings_that_can_act_are_not_warned_of():
    dates = {"allocated_on": "2000-01-03", "listed_on": "2000-01-03"}
    for name in PROGRAMS:
        table = {"programs": {"own": {"like": name}}, "defaults": dates}
        assert settings_warnings(read_settings(table, program="own")) == []
    table = {
        "defaults": {"autox_size": 0, "wheel": "alternate"},
        "series": {SYMBOL: {"autox_size": 5}},
    }
    assert settings_warnings(read_settings(table)) == []
