"""Every input at its limit, many times over. No figure may overflow, wrap or lose a digit."""

import json
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from litestar.testing import TestClient
from pyarrow import parquet

import onparity
from onparity.chain import SERVICES
from onparity.output.frames import as_pandas, as_polars
from onparity.output.positions import keeping
from onparity.output.tables.files import POSITIONS, kinds_in
from onparity.reports.outcome import outcome_of
from onparity.reports.pages import Origin, write_run_report
from onparity.reports.roster import CrowdRoster
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import EndOfInput
from onparity_core.streams import intake, runner
from onparity_core.streams.runner import Runner
from onparity_core.values.limits import PRICE_DOLLARS, QUANTITY, SEQUENCE, TRADERS, VOLUME
from onparity_gateway import Access
from onparity_gateway.app import make_app
from onparity_gateway.context import GatewayContext
from tests.commands import rows, write_events
from tests.end_to_end.test_compare_by_hand import page
from tests.faults.in_thread import export, found
from tests.stories import SYMBOL, buy, parsed, quote, sell, stamped, tell

FILLS = 21
QTY, FEE = QUANTITY - 1, Decimal("999.999999")
AWAY_BID = Decimal("0.000003")
CONFIG = {
    "seed": SEQUENCE,
    "defaults": {"fees": {"customer": FEE, "firm": -1000}},
    "member_defaults": {"max_order_qty": VOLUME, "max_open_qty": VOLUME},
}
RESTING = [
    {"type": "occ_volume", "class": "XYZ", "date": "2026-01-02", "volume": VOLUME},
    quote("CBOE", str(AWAY_BID), PRICE_DOLLARS, QUANTITY),
    *(sell(f"S{n}", QTY, PRICE_DOLLARS, member="S", origin="firm") for n in range(FILLS)),
]
TAKING = [buy(f"B{n}", QTY, PRICE_DOLLARS, member="B") for n in range(FILLS)]
LAST = [{"type": "occ_volume", "class": "XYZ", "date": "2026-01-05", "volume": VOLUME}]
EVENTS = [
    event | {"seq": SEQUENCE - later, "source": "desk"}
    for later, event in reversed(list(enumerate(reversed([*RESTING, *TAKING, *LAST]))))
]
CONTRACTS = FILLS * QTY
LAST_NBBO = SEQUENCE - 2
"""The last order leaves the away market's offer, at a size that was there before."""
MARK = (Fraction(AWAY_BID) + PRICE_DOLLARS) / 2
EDGE = 100 * CONTRACTS * (MARK - PRICE_DOLLARS)
BUYER = {
    "position": CONTRACTS,
    "cash": -100 * CONTRACTS * PRICE_DOLLARS,
    "mark": MARK,
    "fees": CONTRACTS * Fraction(FEE),
    "profit": EDGE - CONTRACTS * Fraction(FEE),
}


def check_files(folder):
    buyer, seller = rows(folder / "positions.csv")
    assert {name: Fraction(buyer[name]) for name in BUYER} == BUYER
    assert Fraction(seller["profit"]) == 1000 * CONTRACTS - EDGE
    trades = rows(folder / "trades.csv")
    for each in trades:
        assert Decimal(each["fee"]) == int(each["qty"]) * FEE
        assert Decimal(each["contra_fee"]) == int(each["qty"]) * -1000
    assert sum(int(each["qty"]) for each in trades) == CONTRACTS
    for name in ("bbo.csv", "nbbo.csv"):
        assert max(int(each["ask_size"] or 0) for each in rows(folder / name)) == CONTRACTS
    assert int(rows(folder / "nbbo.csv")[-1]["seq"]) == LAST_NBBO
    [review] = rows(folder / "reviews.csv")
    assert (int(review["exchange_volume"]), int(review["occ_volume"])) == (CONTRACTS, 2 * VOLUME)
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["contracts"], summary["rejects"]) == (CONTRACTS, 0)


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("largest")
    events = write_events(folder / "events.jsonl", stamped(EVENTS))
    return onparity.replay(events, config=CONFIG, out=folder / "out", parquet=True)


def test_the_files_of_a_replay(replayed):
    check_files(replayed.folder)
    buyer, _ = parquet.read_table(replayed.folder / "positions.parquet").to_pylist()
    assert {name: Fraction(buyer[name]) for name in BUYER} == BUYER
    for backend in ("pandas", "polars"):
        assert replayed.frame("nbbo", backend)["seq"].max() == LAST_NBBO
        assert replayed.frame("bbo", backend)["ask_size"].max() == CONTRACTS


def test_restarts_from_snapshots_into_an_archive(server, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "SNAPSHOT_EVENTS", 1)
    monkeypatch.setattr(runner, "SNAPSHOT_COST", float("inf"))
    monkeypatch.setattr(keeping, "CHECKPOINT_BYTES", 1)
    exchange, events = found(server, load_settings(CONFIG)), parsed(EVENTS)

    def run(part):
        intake.send(exchange, part)
        for service in SERVICES.values():
            restarted = Runner(exchange, service, 0, "test", 10**6)
            assert restarted.start()
            restarted.poll()
            assert exchange.checkpoints(0).count(f"{service.name}.snapshot_entries")
        export(exchange, tmp_path, trim=True)

    def ask(path):
        app = make_app(GatewayContext(exchange, SERVICES, Access("token")))
        return TestClient(app, base_url="http://127.0.0.1").get(path).json()

    run(events[: len(RESTING)])
    assert ask(f"/book/{SYMBOL}")["nbbo"]["ask_size"] == CONTRACTS
    run(events[len(RESTING) : -10])
    assert (tmp_path / keeping.CHECKPOINT).exists()
    run([*events[-10:], EndOfInput()])
    check_files(tmp_path)
    [trade], last = ask("/trades?member=B&limit=1"), rows(tmp_path / "trades.csv")[-1]
    assert (trade["qty"], trade["price"]) == (int(last["qty"]), "10000000.00")
    assert ask("/reviews")[0]["exchange_volume"] == CONTRACTS


def test_a_report_does_not_round_where_decimals_usually_would(replayed):
    """With 8 digits fewer, these fills stand for 100,000,000 times as many."""
    settings = load_settings(CONFIG)
    with localcontext(prec=20):
        outcome = outcome_of(replayed.folder, CrowdRoster(settings, ()))
        buyer = outcome.profits.of("B")
        assert (buyer.profit, buyer.edge, buyer.moved()) == (BUYER["profit"], EDGE, 0)
        assert outcome.edge() == -EDGE
        assert outcome.profits.total().profit == CONTRACTS * (1000 - Fraction(FEE))
        buyer.contracts = 2**53 + 1
        write_run_report(replayed.folder, outcome, None, settings, Origin(["events"], None))
    cells = page(replayed)[1]["Member"]["B"].split(" | ")
    assert (cells[0], cells[-1]) == (f"{2**53 + 1:,}", f"-${round(-BUYER['profit']):,}")


@pytest.mark.parametrize("library", [as_pandas, as_polars])
def test_a_frame_keeps_a_position_that_no_float_holds(library, tmp_path):
    path, position = tmp_path / POSITIONS.name, 10_000_001 * QTY
    path.write_text(f"{POSITIONS.header}\nB,{SYMBOL},{position},0.00,,0.00,\n")
    assert int(library.read_frame(path, kinds_in(path))["position"][0]) == position


@pytest.mark.parametrize("before", [[], [{"type": "pre_open"}]], ids=["continuous", "opening"])
def test_the_largest_crowd_takes_more_than_a_row_of_one_execution_holds(before):
    offers = [sell(f"S{n}", QUANTITY, PRICE_DOLLARS - 1) for n in range(5)]
    home = quote("PHLX", PRICE_DOLLARS - 1, PRICE_DOLLARS, QUANTITY)
    after = [{"type": "open"}] if before else []
    told = tell(*before, *offers, home, *after, crowd={"traders": TRADERS, "min_size": QUANTITY})
    assert told.rejects == []
    assert sum(told.contracts().values()) == 5 * QUANTITY


def test_a_strategy_is_told_its_whole_position():
    class Buyer(onparity.Strategy):
        def on_nbbo(self, nbbo):
            if nbbo.ask_size == CONTRACTS:
                for _ in range(FILLS):
                    self.order(nbbo.symbol, "buy", QTY, PRICE_DOLLARS)

    buyer = Buyer()
    later = quote("CBOE", str(AWAY_BID), None, QUANTITY, ask_size=0, at=1)
    onparity.replay(stamped([*RESTING, later]), config=CONFIG, strategies={"B": buyer})
    assert buyer.position(SYMBOL) == CONTRACTS
