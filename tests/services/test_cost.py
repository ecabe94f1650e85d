"""An order's cost follows what it touches, and not the size of the book."""

from random import Random

import pytest

from benchmarks.shapes import SHAPES
from onparity.chain import Chain
from onparity_allocation.book.depth import NOTHING, Depth
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import EndOfInput
from onparity_core.rules.programs import PROGRAMS
from tests.stories import Told, buy, parsed, sell, specialist
from tests.work import lines_run

KINDS = {"firms": {"origin": "firm"}, "crowd": {"via": "crowd"}, "booked": {}}


def cost(program, book, order):
    """Of the second such order: the first may build an index, once."""
    chain = Chain(load_settings(program=program))
    chain.step(parsed([*book, order | {"id": "first"}]))
    events, records = parsed([order]), []
    return lines_run(lambda: records.extend(chain.step(events))), Told(records)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("program", PROGRAMS)
def test_a_small_order_costs_the_same_however_many_wait_at_the_price(program, kind):
    def steps(depth):
        book = [sell(f"O{n}", 5 + n % 7, 2, **KINDS[kind]) for n in range(depth)]
        lines, told = cost(program, [specialist(1, 2), *book], buy("B", 6, origin="firm"))
        assert sum(told.contracts().values()) == 6
        return lines

    # Under pro-rata, fewer than 100 would leave the specialist most of it, in fewer trades.
    assert steps(500) <= 1.05 * steps(100)


@pytest.mark.parametrize("program", ["pro-rata", "price-time"])
def test_a_large_order_that_meets_one_giant_leaves_the_small_ones_alone(program):
    def steps(depth):
        small = [sell(f"O{n}", 1, 2, origin="firm") for n in range(depth)]
        book = [sell("G", 10**9, 2, origin="firm"), *small]
        lines, told = cost(program, book, buy("B", 5000))
        assert told.contracts() == {"G": 5000}
        return lines

    assert steps(400) <= 1.2 * steps(20)


@pytest.mark.parametrize("account", ["", "u"])
def test_an_unfillable_fok_does_not_walk_the_prices(account):
    def steps(depth):
        book = [sell(f"O{n}", 1, 1 + n, account="uv"[n % 2]) for n in range(depth)]
        lines, told = cost("price-time", book, buy("B", depth + 1, tif="fok", account=account))
        assert told.life("B") == [("cancelled", depth + 1, "fok")]
        return lines

    assert steps(2000) <= 1.2 * steps(20)


@pytest.mark.parametrize("name", SHAPES)
def test_ten_times_the_size_is_about_ten_times_the_work(name):
    def steps(size):
        shape, records = SHAPES[name](size), []
        chain, events = Chain(load_settings(shape.settings)), [*shape.parsed(), EndOfInput()]
        lines = lines_run(lambda: records.extend(chain.step(events)))
        shape.check(records)
        return lines

    assert steps(200) <= 12 * steps(20)


def test_the_depth_tree_agrees_with_a_dict():
    random, depth, sizes = Random(1), Depth(), {}
    for _ in range(5000):
        rank = random.randint(-60, 60)
        by = -sizes[rank] if rank in sizes and random.random() < 0.6 else random.randint(1, 9)
        depth.change(rank, by)
        sizes[rank] = sizes.get(rank, 0) + by
        if not sizes[rank]:
            del sizes[rank]
        reach = random.randint(-62, 62)
        assert depth.best() == min(sizes, default=NOTHING)
        assert depth.after(reach) == min((r for r in sizes if r > reach), default=NOTHING)
        assert depth.within(reach) == sum(size for r, size in sizes.items() if r <= reach)
