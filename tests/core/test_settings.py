from datetime import date
from decimal import Decimal

import pytest

from onparity_core.parsing.settings_file import differences, load_settings
from onparity_core.rules.settings import Settings
from onparity_core.rules.terms import Terms
from onparity_core.values.errors import InputError

FULL = """
home = "phlx"
effective_date = 2000-03-01
[defaults]
guarantee = 25
threshold = 0.15
crowd = { traders = 2 }
[classes.xyz]
program = "pcx-40"
allocated_on = 2000-06-01
autox_limit = { contracts = 500, seconds = 15 }
crowd = { specialist = "UNIT" }
[programs.pcx-40]
like = "pcx"
percent = { 1 = 40, 3 = 33.5 }
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **overrides):
        (tmp_path / "s.toml").write_text(text, encoding)
        return load_settings(tmp_path / "s.toml", **overrides)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_class_overrides_the_defaults_key_by_key(load, encoding):
    settings = load(FULL, encoding)
    rules = settings.rules_for("XYZ")
    assert (settings.home, rules.autox_size, rules.threshold) == ("PHLX", 25, Decimal("0.15"))
    assert (rules.crowd.specialist, rules.crowd.traders) == ("UNIT", 2)
    program = Terms(settings, rules, date(2001, 1, 2)).entitlement
    assert (program.share(1, 100), program.share(3, 100)) == ((40, 100), (67, 200))
    assert program.standing_quote_only
    assert Settings.decode(settings.encode()) == settings


def test_a_program_on_the_command_line_wins_in_every_class(load):
    assert load(FULL, program="amex").rules_for("XYZ").program == "amex"


def test_differences_are_named(load):
    changed = load(FULL.replace("contracts = 500", "contracts = 600").replace("0.15", "0.150"))
    assert differences(load(FULL), changed) == ["classes.XYZ.autox_limit.contracts: 500 -> 600"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[defaults]\ngaurantee = 5", "defaults.gaurantee is no setting; the nearest is guarantee"),
        ("[defaults]\nprogram = 'phlx80'", "the nearest is 'phlx-80'"),
        ("[classes.A]\nticks = 'nickle-dime'", "classes.A.ticks cannot be 'nickle-dime'"),
        ("[defaults]\nwheel_lot = 11", "from 0 to 10"),
        ("[defaults]\nthreshold = 10", "from 0 to 1"),
        ("[defaults]\nthreshold = nan", "from 0 to 1"),
        ("[defaults]\nautox_limit = { contracts = 5 }", "needs seconds"),
        ("guarantee = 5", "belongs under [defaults]"),
        ("[programs.a]\npercent = { 1 = 140 }", "from 0 to 100"),
        ("[programs.a]\notherwise = 'a'", "circle"),
        ("[programs.amex]", "built in"),
        ("home = ", "line 1"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(load, text, message):
    with pytest.raises(InputError, match=r"s\.toml: ") as refusal:
        load(text + "\n")
    assert message in str(refusal.value)
