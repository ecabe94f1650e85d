"""Over wild days, the positions and the report's figures are those of a plain recomputation."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from onparity import replay
from onparity.reports import markouts
from onparity_core.values.times import SECOND, parse_time
from tests.commands import rows
from tests.model.wild_input import Wild
from tests.profit import plain


def wild_run(seed, **options):
    wild, random = Wild(seed), Random(seed)
    config = wild.settings()
    fees = {
        role: Fraction(random.randint(-(10**6), 10**6), 10**6)
        for role in ("specialist", "trader", "customer", "firm")
    }
    written = {role: f"{float(fee):.6f}" for role, fee in fees.items()}
    config.setdefault("defaults", {})["fees"] = written
    events = wild.events(700)
    wild.next_day()
    events += wild.events(500)
    for event in events:
        if event.get("type") == "order" and random.random() < 0.4:
            event["member"] = random.choice(["A", "B", "SPEC"])
    return replay(events, config=config, **options), fees | {"facilitator": fees["firm"]}


@pytest.mark.parametrize("seed", range(8))
def test_profits_sum_to_zero_and_agree_with_the_other_files(seed):
    run, fees = wild_run(seed)
    written = plain.written(run.folder)
    assert len(written) > 10
    assert list(written) == sorted(written)
    assert written == plain.recomputed(run.folder)
    before_fees = Counter()
    for (_, symbol), row in written.items():
        before_fees[symbol] += row["profit"] + row["fees"]
    assert set(before_fees.values()) == {0}
    assert all(fee == abs(qty) * fees[role] for _, _, role, qty, fee in plain.sides(run.folder))


@pytest.mark.parametrize("options", [{"partitions": 3}, {"partitions": 2, "services": True}])
@pytest.mark.slow
def test_every_way_of_running_writes_the_same_bytes(options):
    one, other = wild_run(1)[0], wild_run(1, **options)[0]
    assert len({(run.folder / "positions.csv").read_bytes() for run in (one, other)}) == 1


def one_day(seed):
    return replay(Wild(seed).events(1200), config=Wild(seed).settings(), partitions=2)


@pytest.mark.parametrize(("seed", "trades_a_pass"), [(0, 10**6), (1, 37), (2, 10**6), (3, 100)])
def test_profit_over_time_and_the_moves_after_fills(monkeypatch, seed, trades_a_pass):
    monkeypatch.setattr(markouts, "TRADES_A_PASS", trades_a_pass)
    monkeypatch.setattr(markouts, "STEPS", 40)
    run = wild_run(seed, partitions=2)[0] if seed % 2 else one_day(seed)
    written, tape = plain.written(run.folder), plain.tape(run.folder)
    members = sorted({member for member, _ in written})[:4]
    found = markouts.markouts_of(run.folder, members)
    both = rows(run.folder / "trades.csv") + rows(run.folder / "nbbo.csv")
    assert found.end == max(parse_time(row["ts"]) for row in both)

    def midpoints(symbol, until):
        return [mid for ts, mid in tape.get(symbol, []) if ts <= until]

    measured = 0
    for member in members:
        fills = [
            (parse_time(trade["ts"]), trade, trade["symbol"], qty, fee)
            for trade, whose, _, qty, fee in plain.sides(run.folder)
            if whose == member
        ]
        line = found.profit(member)
        assert line[-1] == float(sum(r["profit"] for (m, _), r in written.items() if m == member))
        for until, drawn in list(zip(found.times(), line))[1:-1]:
            marks = {symbol: list(filter(None, midpoints(symbol, until - 1))) for symbol in tape}
            profit = 0
            for ts, trade, symbol, qty, fee in fills:
                price = Fraction(trade["price"])
                mark = (marks.get(symbol) or [price])[-1]
                profit += (ts < until) * (qty * plain.shares(symbol) * (mark - price) - fee)
            assert drawn == float(profit)
        for seconds, move in zip(markouts.HORIZONS_S, found.moves[member]):
            contracts = moved = 0
            for ts, trade, symbol, qty, _ in fills:
                met = plain.midpoint(trade["nbbo_bid"], trade["nbbo_ask"])
                later = [None, *midpoints(symbol, ts + seconds * SECOND)][-1]
                if met and later and ts + seconds * SECOND <= found.end:
                    contracts, moved = contracts + abs(qty), moved + qty * (later - met)
            assert (move.contracts, move.halves) == (contracts, moved * 2 * 10**6)
            measured += bool(moved)
    assert measured > 3
