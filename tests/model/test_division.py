"""What must hold of every division, over random crowds."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from onparity_allocation import Interest, crowd_of, divide, divide_auction
from onparity_allocation.division.line import Line
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.words import Role
from onparity_core.rules.programs import PROGRAMS
from onparity_core.rules.settings import Rules
from onparity_core.rules.terms import Terms
from tests.model import plain_division
from tests.work import lines_run

SETTINGS = load_settings({"programs": plain_division.OWN_PROGRAMS})
programs = st.sampled_from(sorted(PROGRAMS | SETTINGS.programs))
quantities = st.integers(1, 12) | st.integers(1, 400)
many, fewer = settings(max_examples=400), settings(max_examples=80)


@st.composite
def crowds(draw, priorities=True):
    roles = draw(
        st.lists(st.sampled_from(["trader", "trader", "customer", "booked", "firm"]), max_size=18)
    )
    roles += ["specialist"] * draw(st.sampled_from([1, 1, 1, 0]))
    roles += ["facilitator"] * (priorities and draw(st.sampled_from([0, 0, 1])))
    first = draw(st.integers(-8, 8)) if priorities else -1
    return [
        Interest(
            f"P{n}",
            Role(role),
            draw(quantities),
            closing=role == "trader" and draw(st.sampled_from([False] * 5 + [True])),
            first=n == first and role != "facilitator",
        )
        for n, role in enumerate(draw(st.permutations(roles)))
    ]


def totals(awards, crowd):
    return [sum(award.qty for award in awards if award.to is who) for who in crowd]


def divided(program, crowd, qty, cap=None, directed=None):
    terms = Terms(SETTINGS, Rules(program, entitlement_cap=cap), date(2001, 1, 2))
    there = crowd_of(crowd)
    there.directed = None if directed is None else crowd[directed]
    return totals(divide(terms, there, qty, order_qty=qty, order_place=len(crowd)), crowd)


@many
@given(programs, crowds(), quantities)
def test_contracts_are_conserved_and_nobody_exceeds_their_size(program, crowd, qty):
    got = divided(program, crowd, qty)
    assert sum(got) == min(qty, sum(who.size for who in crowd))
    assert all(0 <= share <= who.size for who, share in zip(crowd, got))


@many
@given(programs, crowds(), quantities)
def test_it_equals_dealing_one_contract_at_a_time(program, crowd, qty):
    assert divided(program, crowd, qty) == plain_division.divide(program, crowd, qty, qty)


@many
@given(programs.filter(lambda name: name != "price-time"), crowds(priorities=False), quantities)
def test_no_customer_on_parity_is_left_wanting_while_another_has_more(program, crowd, qty):
    got = list(zip(crowd, divided(program, crowd, qty)))
    for customer, share in got:
        if customer.role == "customer" and share < customer.size:
            assert all(n <= share for who, n in got if who.role not in ("booked", "customer"))
            if not (PROGRAMS | SETTINGS.programs)[program].customers_first:
                assert all(n <= share + 1 for who, n in got if who.role == "customer")


@many
@given(programs, crowds(priorities=False), quantities)
def test_the_specialist_gets_at_least_the_entitlement_that_fits(program, crowd, qty):
    crowd = [who for who in crowd if who.role != "customer"]
    got = divided(program, crowd, qty)
    pool = qty - sum(share for who, share in zip(crowd, got) if who.role == "booked")
    accounts = sum(who.role in ("trader", "firm") for who in crowd)
    applies = "phlx-50" if program == "phlx-80" and any(who.closing for who in crowd) else program
    entitled = plain_division.half_up(pool * plain_division.entitlement(applies, accounts, qty))
    for who, share in zip(crowd, got):
        assert who.role != "specialist" or share >= min(entitled, who.size)


@fewer
@given(programs, crowds(), quantities, st.sampled_from([0, 25, 40]))
def test_a_capped_entitlement_equals_the_plain_one(program, crowd, qty, cap):
    plain = plain_division.divide(program, crowd, qty, qty, cap=Fraction(cap, 100))
    assert divided(program, crowd, qty, Decimal(cap)) == plain


@fewer
@given(crowds(priorities=False), quantities, st.data())
def test_a_directed_order_equals_the_plain_one(crowd, qty, data):
    members = [i for i, who in enumerate(crowd) if who.role in ("specialist", "trader")]
    member = data.draw(st.sampled_from(members or [None]))
    plain = plain_division.divide("directed", crowd, qty, qty, directed=member)
    assert divided("directed", crowd, qty, directed=member) == plain


@fewer
@given(crowds(priorities=False), quantities, st.sampled_from([0, 0, 3, 200]), st.booleans())
def test_an_auction_equals_the_plain_one(crowd, qty, filled, with_firm):
    firm = Interest("F", Role.FACILITATOR, qty) if with_firm else None
    awards = divide_auction(crowd_of(crowd), firm, qty, order_qty=qty + filled)
    plain, _ = plain_division.divide_auction(crowd, qty, qty + filled, with_firm)
    assert totals(awards, [*crowd, firm]) == [*plain, (qty - sum(plain)) * with_firm]


@many
@given(programs, crowds(), st.integers(1, 12), st.data())
def test_closing_orders_divide_as_closing_members_do(program, crowd, qty, data):
    closers = [who for who in crowd if who.role == "trader" and data.draw(st.integers(0, 3))]
    there = crowd_of(crowd)
    for who in closers:
        who.closing = True
        there.members.remove(who)
        there.orders.append(who)
    terms = Terms(SETTINGS, Rules(program), date(2001, 1, 2))
    awards = divide(terms, there, qty, order_qty=qty, order_place=len(crowd))
    assert totals(awards, crowd) == plain_division.divide(program, crowd, qty, qty)


def test_a_lines_indexes_by_size_agree_with_sorting():
    random, line, standing = Random(1), Line(), []
    for place in range(1500):
        if standing and random.random() < 0.55:
            who = random.choice(standing)
            line.reduce(who, random.choice([who.size, random.randint(1, who.size)]))
        else:
            standing.append(Interest("", Role.FIRM, random.randint(1, 30), place=place))
            line.append(standing[-1])
        standing = [who for who in standing if who.size]
        count, size = random.randint(0, 8), random.randint(1, 32)
        largest = sorted(standing, key=lambda who: -who.size)[:count]
        assert line.largest(count) == [who for who in standing if who in largest]
        assert line.at_least(size) == [who for who in standing if who.size >= size]
        assert line.size_capped_at(size) == sum(min(who.size, size) for who in standing)


def test_a_million_contracts_take_no_more_steps_than_a_hundred():
    def steps(scale):
        roles = ["customer", "specialist", "trader", "trader", "firm"]
        crowd = [
            Interest(role + str(n), Role(role), (10 + 20 * n) * scale)
            for n, role in enumerate(roles)
        ]
        return lines_run(lambda: divided("phlx-80", crowd, 100 * scale))

    assert steps(10_000) <= steps(1) + 20
