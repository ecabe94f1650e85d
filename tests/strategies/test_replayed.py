"""Strategies in a replay: what they hear, when their actions arrive, and what is refused."""

import json
import threading
from collections import Counter
from copy import deepcopy
from decimal import Decimal

import numpy as np
import pytest

import onparity
from onparity import InputError, OnparityWarning, replay
from onparity_core.values.times import DAY, format_time
from tests.commands import ROOT, contents, rows, simulated, write_events
from tests.commands import onparity as command
from tests.strategies.market import (
    ABC,
    START,
    XYZ,
    Joiner,
    at,
    clock,
    ms_of,
    order,
    quote,
    scripted,
)

MAKER = ROOT / "examples" / "market_maker.py"


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("day") / "day.jsonl", "--seconds", 8, "--rate", 400)


def run_with(strategy, *events, **options):
    return replay(events, strategies={"BOT": strategy}, **options)


def test_a_joiner_is_hit():
    bot = Joiner()
    run = run_with(bot, quote(0, "2.00", "2.20"), order(5, "A", "buy", 4))
    assert bot.fills == [(XYZ, "sell", 4, "2.20")]
    assert [(t["order"], t["contra_member"], t["qty"]) for t in run.trades] == [("A", "BOT", 4)]
    assert (bot.position(XYZ), bot.positions) == (-4, {XYZ: -4})


@pytest.mark.parametrize(("latency_ms", "trades"), [(0, 1), (4.999999, 1), (5, 1), (5.000001, 0)])
def test_an_action_arrives_after_the_latency_and_ahead_of_that_instant(latency_ms, trades):
    events = quote(0, "2.00", "2.20"), order(5, "A", "buy", 4)
    run = run_with(Joiner(), *events, latency_ms=latency_ms)
    assert (ms_of(run.bbo[0]["ts"]), len(run.trades)) == (latency_ms, trades)


def test_what_it_hears_does_not_depend_on_what_comes_later(day):
    class Diarist(Joiner):
        def on_nbbo(self, nbbo):
            assert nbbo.ts <= self.now
            self.fills.append((self.now, nbbo, self.nbbo(nbbo.symbol), self.positions))
            super().on_nbbo(nbbo)

    events = [json.loads(line) for line in day.read_text().splitlines()]
    whole, half = Diarist(), Diarist()
    run_with(whole, *events)
    run_with(half, *events[:1500])
    assert len(half.fills) > 300
    # The shorter run's last actions arrive with no input between them.
    assert half.fills[:-10] == whole.fills[: len(half.fills) - 10]


def test_a_run_repeats_exactly_however_it_is_cut_up(day):
    class Gambler(Joiner):
        def on_trade(self, trade):
            if self.random.random() < 0.2:
                self.order(trade.symbol, self.random.choice(["buy", "sell"]), 1, origin="firm")

    first, second = (replay(day, strategies={"BOT": Gambler}) for _ in range(2))
    assert contents(first.folder) == contents(second.folder)
    assert any(row["member"] == "BOT" for row in first.orders)
    assert replay(day, strategies={"BOT": Gambler}, seed=2).orders != first.orders

    exchange = onparity.Exchange(strategies={"BOT": Gambler})
    steps = [exchange.send(json.loads(line)) for line in day.read_text().splitlines()]
    assert [row for step in (*steps, exchange.end()) for row in step.trades] == first.trades
    apart = replay(day, strategies={"BOT": Gambler}, partitions=3)
    assert sorted(apart.trades, key=str) == sorted(first.trades, key=str)


def test_one_that_only_listens_changes_nothing_and_hears_every_row(day):
    bot = scripted(
        on_nbbo=lambda self, nbbo: self.log.append((nbbo["symbol"], nbbo.bid, nbbo.ask_size))
    )
    run, alone = replay(day, strategies={"BOT": bot}), replay(day)
    assert contents(run.folder) == contents(alone.folder)
    assert bot.log == [(row["symbol"], row["bid"], row["ask_size"] or 0) for row in alone.nbbo]


def test_positions_agree_with_the_ledger(day):
    class OnTheWheel(Joiner):
        def on_start(self):
            self.fills = []
            self.sign_on("XYZ")

    bot, held = OnTheWheel(), Counter()
    run = replay(day, strategies={"BOT": bot})
    for row in run.trades:
        bought = row["qty"] if row["side"] == "buy" else -row["qty"]
        held[row["symbol"]] += bought * ((row["member"] == "BOT") - (row["contra_member"] == "BOT"))
    assert any(t["contra"] == "BOT" and t["basis"] == "wheel_turn" for t in run.trades)
    assert {s: n for s, n in bot.positions.items() if n} == {s: n for s, n in held.items() if n}


def test_the_life_of_an_order():
    def on_start(self):
        self.id = self.order(XYZ, "buy", np.int64(10), np.float32(2.05))

    def on_order(self, report):
        self.log.append((report.event, report.qty, report.price and str(report.price)))
        if report.event == "rested" and report.qty == 10:
            self.replace(self.id, qty=8)

    def on_fill(self, fill):
        self.log.append((fill.order, fill.side, self.position(XYZ)))
        self.cancel(self.id)
        self.cancel(self.id)

    bot = scripted(
        on_start=on_start,
        on_order=on_order,
        on_fill=on_fill,
        on_reject=lambda self, reject: self.log.append((reject.reason, reject.order)),
    )
    run_with(bot, quote(0, "2.00", "2.20"), order(10, "A", "sell", 3))
    assert bot.log == [
        ("accepted", 10, "2.05"),
        ("rested", 10, "2.05"),
        ("replaced", 8, "2.05"),
        ("traded", 3, "2.05"),
        ("BOT-1", "buy", 3),
        ("cancelled", 5, "2.05"),
        ("not_resting", "BOT-1"),
    ]


def test_two_strategies_trade_and_hear_only_their_own():
    def on_order(self, report):
        self.log.append(report.side)

    seller = scripted(
        on_start=lambda self: self.order(XYZ, "sell", 5, 2, id="A"), on_order=on_order
    )
    buyer = scripted(on_start=lambda self: self.order(XYZ, "buy", 3, 2, id="A"), on_order=on_order)
    replay([clock(0)], strategies={"S": seller, "B": buyer})
    assert (set(seller.log), set(buyer.log)) == ({"sell"}, {"buy"})
    assert (seller.positions, buyer.positions) == ({XYZ: -3}, {XYZ: 3})


def test_a_notice_names_no_other_member():
    bot = scripted(on_notice=lambda self, notice: self.log.append((notice.kind, notice.detail)))
    flag = {"market": "CBOE", "reliable": False, "reason": "systems", "by": "chair"}
    kills = [{"type": "kill", "ts": at(2), "member": name} for name in ("OTHER", "BOT")]
    run_with(bot, quote(0, 2, 3), {"type": "reliability", "ts": at(1), **flag}, *kills)
    assert [kind for kind, _ in bot.log] == ["excluded", "killed"]
    assert "chair" not in str(bot.log) and "OTHER" not in str(bot.log)


@pytest.mark.parametrize("after", [[], [quote(60_000, "2.00", "2.20")]])
def test_it_improves_in_an_auction_and_hears_of_its_fill_at_the_close(after):
    bot = scripted(
        on_auction=lambda self, auction: self.improve(auction, auction.price - Decimal("0.01"), 20),
        on_fill=lambda self, fill: self.log.append((ms_of(fill.ts), fill.qty, str(fill.price))),
        on_trade=lambda self, trade: self.log.append(ms_of(self.now)),
    )
    cross = order(10, "A", "buy", 100, "2.15", type="cross", contra="F", contra_origin="firm")
    run_with(bot, quote(0, "2.00", "2.20"), cross, *after)
    assert bot.log == [(110, 20, "2.14"), 110, 110]


STALE = {"defaults": {"stale_after_seconds": 1, "on_stale": "exclude"}}


def test_a_listener_does_not_make_a_quiet_class_stale():
    events = quote(0, 2, 3), quote(500, 2, 4), quote(9000, 2, 3, symbol=ABC)
    run, alone = run_with(scripted(), *events, config=STALE), replay(events, config=STALE)
    assert contents(run.folder) == contents(alone.folder)


def test_a_joiner_is_not_shown_a_price_that_came_and_went_in_one_event():
    put = "XYZ300118P00050000"
    events = quote(0, 2.07, 2.17, "PHLX"), quote(500, 1.91, 2.01, symbol=put)
    events += quote(1000, 2.09, 2.19, "PHLX"), quote(7182, 1.85, 1.95, "PHLX", put)
    assert len(run_with(Joiner(), *events, config=STALE).nbbo) < 30


def test_yesterdays_nbbo_is_not_todays():
    bot = scripted(
        on_start=lambda self: self.set_timer(10 * 3_600_000, repeat=True),
        on_timer=lambda self, name: self.log.append(self.nbbo(XYZ) is not None),
    )
    run_with(bot, quote(0, 2, 3), quote(86_400_000, 2, 3, symbol=ABC))
    assert bot.log == [True, False]


def test_timers_fire_in_event_time_until_the_input_ends():
    def on_start(self):
        self.set_timer(40, "often", repeat=True)
        self.set_timer(10, "once")
        self.set_timer(50, "once")
        self.set_timer(20, "never")
        self.cancel_timer("never")

    bot = scripted(
        on_start=on_start, on_timer=lambda self, name: self.log.append((name, ms_of(self.now)))
    )
    run_with(bot, clock(0), clock(120))
    assert bot.log == [("often", 40), ("once", 50), ("often", 80), ("often", 120)]


def test_it_can_close_its_position_at_the_end():
    class Tidy(Joiner):
        def on_end(self):
            self.quote(XYZ)
            self.order(XYZ, "buy", -self.position(XYZ), origin="firm")

    bot, later = Tidy(), order(6, "B", "sell", 10, "2.10")
    run_with(bot, quote(0, "2.00", "2.20", size=5), order(5, "A", "buy", 4), later)
    assert bot.fills[0] == (XYZ, "sell", 4, "2.20")
    assert bot.position(XYZ) == 0


def test_a_mistyped_year_neither_runs_timers_nor_moves_actions():
    class Ticking(Joiner):
        def on_start(self):
            self.fills = []
            self.set_timer(1, repeat=True)

    bot, exchange_year = Ticking(), quote(2, 2, 3) | {"ts": at(2) + 400 * DAY}
    events = quote(0, "2.00", "2.20"), exchange_year, order(5, "A", "buy", 4)
    run = run_with(bot, *events)
    assert [row["reason"] for row in run.rejects] == ["future"]
    assert [ms_of(row["ts"]) for row in run.trades] == [5]


def test_timers_skip_a_real_gap_of_a_year():
    bot = scripted(
        on_start=lambda self: self.set_timer(1, repeat=True),
        on_timer=lambda self, name: self.log.append(self.now),
    )
    later = [quote(ms, 2, 3) | {"ts": at(ms) + 400 * DAY} for ms in (0, 1, 3)]
    assert run_with(bot, quote(0, 2, 3), *later).rejects == []
    assert bot.log == [at(ms) + 400 * DAY for ms in (1, 2, 3)]


def test_a_joiner_does_not_chase_its_own_echo():
    flicker = quote(0, "2.00", "2.20"), quote(5, "2.05", "2.20"), quote(5.5, "2.00", "2.20")
    run = run_with(Joiner(), *flicker)
    assert [str(row["bid"]) for row in run.bbo] == ["2.00", "2.05", "2.00"]


def test_an_echo_that_still_stands_is_shown_after_all():
    def on_timer(self, name):
        self.quote(XYZ, bid="2.05", bid_size=5)

    def on_start(self):
        self.set_timer(1, "first")
        self.set_timer(2, "second")

    bot = scripted(
        on_start=on_start,
        on_timer=on_timer,
        on_nbbo=lambda self, nbbo: self.log.append((ms_of(self.now), str(nbbo.bid))),
    )
    run_with(bot, quote(0, "2.00", "2.20"), clock(50), latency_ms=10)
    assert bot.log == [(0, "2.00"), (12, "2.05")]


@pytest.mark.parametrize("latency_ms", [0, 1])
@pytest.mark.parametrize("answers", [1, 2])
def test_a_loop_ends_in_an_error(latency_ms, answers, monkeypatch):
    monkeypatch.setattr("onparity.strategies.loops.ANSWERS_IN_A_ROW", 300)
    monkeypatch.setattr("onparity.strategies.loops.ACTIONS_OF_ONE_CAUSE", 2000)

    def on_order(self, report):
        for _ in range(answers * (report.event == "accepted")):
            self.order(XYZ, "buy", 1, 1, tif="ioc")

    bot = scripted(on_start=lambda self: self.order(XYZ, "buy", 1, 1), on_order=on_order)
    with pytest.raises(InputError, match=rf"a loop of BOT.*order in {XYZ}"):
        run_with(bot, clock(0), latency_ms=latency_ms)


def test_a_busy_market_is_no_loop(monkeypatch):
    monkeypatch.setattr("onparity.strategies.loops.ANSWERS_IN_A_ROW", 20)
    rising = [quote(ms, 2 + ms / 100, 9, size=5) for ms in range(200)]
    assert len(run_with(Joiner(), *rising).bbo) == 200


def test_it_hears_and_acts_only_in_its_classes():
    events = quote(0, 2, 3), quote(1, 2, 3, symbol=ABC), order(5, "A", "buy", 1, symbol=ABC)
    bot = Joiner()
    bot.classes = ["xyz"]
    run = replay(events, strategies={"BOT": bot, "ALL": Joiner()})
    assert [row["contra_member"] for row in run.trades] == ["ALL"]
    with pytest.raises(InputError, match="BOT cannot act in ABC"):
        run_with(scripted(classes="XYZ", on_start=lambda self: self.sign_on("ABC")), *events)
    with pytest.warns(OnparityWarning, match="BOT watches XZY, which the input never has"):
        run_with(scripted(classes=["XZY", "ABC"]), *events)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda bot: bot.order(XYZ, "long", 1), "BOT: order: side 'long'"),
        (lambda bot: bot.order(XYZ, "buy", 1.5), "qty 1.5 is not a whole number"),
        (lambda bot: bot.order(XYZ, "buy", 1, float("nan")), "price"),
        (lambda bot: bot.order(XYZ, "buy", 1, 0), "price"),
        (lambda bot: bot.order(XYZ, "buy", 1, ""), "price"),
        (
            lambda bot: bot.order(XYZ, "buy", 1, pirce=2),
            "no term 'pirce'; it has symbol, id, side, qty, price",
        ),
        (lambda bot: bot.order(XYZ, "buy", 1, member="OTHER"), "no term 'member'"),
        (lambda bot: bot.quote(XYZ, bid=2), "bid needs bid_size"),
        (lambda bot: bot.quote(XYZ, bid=-2, bid_size=1), "negative"),
        (lambda bot: bot.cancel("nothing"), "no order 'nothing'"),
        (lambda bot: bot.improve("A", 2), "the auction that on_auction was given"),
        (lambda bot: bot.sign_on(XYZ), "sign_on takes a class, such as XYZ\\b"),
        (lambda bot: bot.set_timer(0), "a timer must be from 1 ms"),
    ],
)
def test_a_slip_is_an_error_where_it_is_made(act, message):
    with pytest.raises(InputError, match=message) as caught:
        run_with(scripted(on_start=act), clock(0))
    place = f"line {act.__code__.co_firstlineno} of {__file__}"
    assert caught.value.__notes__ == [f"in BOT's on_start, {place}, at {format_time(START)}"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strategies": [Joiner()]}, "strategies must be a dict"),
        ({"strategies": {"BOT": print}}, "must extend onparity.Strategy"),
        ({"strategies": {"": Joiner()}}, "name: is empty"),
        ({"strategies": dict.fromkeys("AB", Joiner())}, "cannot be two members"),
        ({"strategies": {"BOT": scripted(classes=[])}}, "or None for all"),
        ({"strategies": {"BOT": scripted(classes=[XYZ])}}, "or None for all"),
        ({"strategies": {"BOT": scripted(on_start=lambda self: (yield))}}, "would never run"),
        (
            {"strategies": {"BOT": scripted(on_start=lambda self: setattr(self, "classes", "A"))}},
            "before on_start",
        ),
        ({"strategies": {"BOT": Joiner()}, "latency_ms": -1}, "from 0 ms"),
        ({"strategies": {"BOT": Joiner()}, "services": True}, "runs in one process"),
    ],
)
def test_wrong_seating(options, message):
    with pytest.raises(InputError, match=message):
        replay([clock(0)], **options)


def test_acting_too_early_and_a_misspelt_callback():
    with pytest.raises(InputError, match="begin in on_start"):
        Joiner().sign_on("XYZ")
    with pytest.warns(OnparityWarning, match="Scripted.on_fil; the nearest is on_fill"):
        run_with(scripted(on_fil=print), clock(0))


def test_a_comparison_gives_each_run_a_fresh_copy():
    class Once(onparity.Strategy):
        has_quoted = False

        def on_nbbo(self, nbbo):
            if not self.has_quoted:
                self.has_quoted = True
                self.quote(XYZ, ask="2.20", ask_size=100)

    events = [quote(0, "2.00", "2.20", "PHLX", size=100, member="S", role="specialist")]
    events.append(order(5, "A", "buy", 100, origin="firm"))
    bot, programs = Once(), ["phlx-50", "phlx-80"]
    study = onparity.compare(events, programs=programs, strategies={"BOT": bot})
    assert [(row["traders"], row["trader_share"]) for row in study.rows] == [(1, 0.4), (1, 0.2)]
    assert not bot.has_quoted
    bot.lock = threading.Lock()
    with pytest.raises(InputError, match="its own copy"):
        onparity.compare(events, strategies={"BOT": bot})


def test_a_copy_of_a_strategy_that_has_run_is_not_running():
    bot = Joiner()
    onparity.Exchange(strategies={"BOT": bot})
    assert bot.member == "BOT"
    with pytest.raises(InputError, match="only once it runs"):
        deepcopy(bot).sign_on("XYZ")


def test_the_example_by_the_commands(day, tmp_path):
    command("replay", day, "--strategy", f"BOT={MAKER}", "--out", tmp_path / "run", "--report")
    assert any(row["contra_member"] == "BOT" for row in rows(tmp_path / "run" / "trades.csv"))
    assert "BOT" in (tmp_path / "run" / "report.html").read_text()
    flags = "--programs", "phlx-80", "--strategy", f"{MAKER}:MarketMaker", "--latency-ms", 2
    command("compare", day, *flags, "--out", tmp_path / "study")
    trades = rows(tmp_path / "study" / "phlx-80" / "trades.csv")
    assert any(row["contra_member"] == "MarketMaker" for row in trades)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("missing.py", "no such file"),
        (f"{MAKER}:Taker", "has no 'Taker'"),
        ("two.py", "has 2 classes that extend onparity.Strategy: name one, as in two.py:A"),
        ("two.py:B", "B cannot be made with no arguments"),
        ("slip.py", "side 'long' is not one of buy, sell; in Slip's on_start, line 3 of slip.py"),
        ("no_such_module:A", "no module no_such_module"),
    ],
)
def test_a_strategy_that_the_command_cannot_use(tmp_path, spec, message):
    (tmp_path / "two.py").write_text(
        "from onparity import Strategy\nclass A(Strategy): ...\n"
        "class B(Strategy):\n    def __init__(self, size): ...\n"
    )
    (tmp_path / "slip.py").write_text(
        "from onparity import Strategy\nclass Slip(Strategy):\n"
        "    def on_start(self): self.order('A', 'long', 1)\n"
    )
    events = write_events(tmp_path / "in.jsonl", [clock(0)])
    done = command("replay", events, "--strategy", spec, "--out", "out", cwd=tmp_path, status=2)
    assert message in done.stderr
