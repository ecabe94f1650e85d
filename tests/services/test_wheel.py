"""Rule 4: the wheel."""

from itertools import pairwise

import pytest

from onparity_core.values.errors import InputError
from tests.stories import DAY, buy, sign, specialist, tell


def lots(traders, *events, **rules):
    signed = [sign(f"T{n}") for n in range(traders)]
    told = tell(specialist(2, 3), *signed, *events, **rules)
    return [(who, qty) for who, qty, *_ in told.trades]


def orders(count, qty=1, name="B"):
    return [buy(f"{name}{n}", qty) for n in range(count)]


def specialists_lots(dealt):
    return [number for number, (who, _) in enumerate(dealt, 1) if who == "S"]


def test_with_no_trader_on_the_specialist_takes_all():
    assert lots(0, buy("B", 10)) == [("S", 10)]


@pytest.mark.parametrize(
    ("rules", "sizes"),
    [
        ({"guarantee": 10}, [2] * 5),
        ({"guarantee": 25}, [5] * 5),
        ({"guarantee": 26}, [10, 10, 5]),
        ({"guarantee": 10, "wheel_lot": 4}, [4, 4, 2]),
        ({"guarantee": 25, "program": "amex"}, [10, 10, 5]),
    ],
)
def test_lot_sizes(rules, sizes):
    dealt = lots(2, buy("B", sum(sizes)), **{"program": "equal"} | rules)
    assert [qty for _, qty in dealt] == sizes


@pytest.mark.parametrize(
    ("traders", "rules", "turns"),
    [
        (4, {}, [1, 6, 11, 16, 21]),
        (3, {}, [1, 5, 9, 13, 17, 21]),
        (7, {}, [1, 6, 11, 16, 21]),
        (15, {"program": "phlx-new-unit"}, [1, 6, 11, 16, 21]),
        (16, {"program": "phlx-80", "declines": True}, [1, 11, 21]),
        (7, {"program": "cboe"}, [1, 9, 17]),
        (6, {"program": "phlx-two-for-one"}, [1, 5, 9, 13, 17, 21]),
        (1, {"program": "phlx-two-for-one"}, [n for n in range(1, 22) if n % 3 != 2]),
        (3, {"program": "pcx", "wheel": "alternate"}, list(range(1, 22, 2))),
    ],
)
def test_the_specialists_turns(traders, rules, turns):
    assert specialists_lots(lots(traders, *orders(21), **rules)) == turns


def test_a_large_crowd_that_falls_below_ten_goes_back_to_one_turn_each():
    leaving = [sign(f"T{n}", on=False) for n in range(3, 40)]
    dealt = lots(40, *orders(30), *leaving, *orders(12, name="C"))
    turns = specialists_lots(dealt)
    assert turns[:3] == [1, 11, 21]
    assert [after - before for before, after in pairwise(turns[3:])] == [4, 4]


def test_an_entitlement_comes_off_every_execution_as_one_trade():
    dealt = lots(3, buy("B", 10))
    assert dealt[0] == ("S", 3)
    assert [qty for who, qty in dealt[1:] if who != "S"] == [2, 2, 2, 1]


@pytest.mark.parametrize(
    ("program", "contracts"),
    [("phlx-standard", 3), ("phlx-50", 5), ("phlx-80", 8), ("pcx", 5), ("phlx-new-product", 2)],
)
def test_which_entitlements_hold_on_the_wheel(program, contracts):
    assert (
        sum(qty for who, qty in lots(4, buy("B", 10), program=program) if who == "S") == contracts
    )


def test_a_lot_cannot_be_raised_above_ten():
    assert [qty for _, qty in lots(2, buy("B", 10), program="equal", wheel_lot=10)] == [10]
    with pytest.raises(InputError, match="wheel_lot"):
        lots(2, wheel_lot=11)


@pytest.mark.parametrize(("traders", "percent"), [(1, 60), (4, 40), (5, 30), (8, 25), (16, 20)])
def test_amexs_percentages_hold_over_a_days_lots(traders, percent):
    assert len(specialists_lots(lots(traders, *orders(100), program="amex"))) == percent


def test_at_amex_the_traders_whole_order_is_drawn():
    def after_t0(seed):
        dealt = lots(5, *orders(20), program="amex", config={"seed": seed})
        return dict(pairwise(who for who, _ in dealt if who != "S"))["T0"]

    assert len({after_t0(seed) for seed in range(1, 9)}) > 1


def test_at_amex_the_specialist_stays_within_one_lot_of_the_due():
    dealt = lots(1, *orders(25), sign("U"), sign("V"), *orders(25, name="C"), program="amex")
    due = taken = 0
    for number, (who, _) in enumerate(dealt):
        due, taken = due + (60 if number < 25 else 40), taken + 100 * (who == "S")
        assert abs(due - taken) < 100
    assert taken == due


def test_signing_on_or_off_costs_nobody_else_a_turn():
    first = [who for who, _ in lots(3, *orders(3, 5), program="phlx-80") if who != "S"]
    changes = sign("NEW"), sign(first[1], on=False)
    dealt = lots(3, buy("A", 5), *changes, *orders(3, 5), program="phlx-80")
    assert [who for who, _ in dealt if who != "S"] == [first[0], first[2], first[0], "NEW"]


def test_the_start_is_drawn_from_the_seed_and_the_date_and_sign_ons_carry_over():
    def starts(seed):
        days = [e for n in range(8) for e in (specialist(2, 3, at=n * DAY), buy("B", 5))]
        return [who for who, _ in lots(9, *days, program="phlx-80", config={"seed": seed})][1::2]

    assert starts(1) == starts(1) != starts(2)
    assert len(set(starts(1))) > 3


def test_a_specialist_who_signs_on_gets_no_traders_turn():
    assert specialists_lots(lots(1, sign("S"), *orders(4), program="equal")) == [1, 3]
