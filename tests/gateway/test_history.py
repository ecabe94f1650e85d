"""Every order and trade is found once, wherever it is kept and whenever it moves."""

import shutil
import sqlite3
from contextlib import closing
from datetime import date, time
from itertools import product

import pytest
from msgspec.structs import replace

from onparity.chain import SERVICES, Chain
from onparity.live.exporter import Exporter
from onparity.output.archive.indexing import remove_index
from onparity.output.folder import Folder
from onparity_core.history import pages
from onparity_core.history.index import INDEX, INDEX_FILES
from onparity_core.protocol.packing.earlier import with_states
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake, unarchived
from onparity_core.streams.runner import Runner
from onparity_core.values.errors import BadValueError, OnparityError
from onparity_core.values.symbols import class_of
from onparity_core.values.times import trading_date
from onparity_gateway.history import History
from tests.faults.in_thread import export, found
from tests.stories import buy, parsed, sell

SETTINGS = Settings(day_starts=time(17))
CLASSES = "ABC", "KLM", "XYZ", "QRS"
MONDAY, TUESDAY = date(2026, 1, 5), date(2026, 1, 6)
EVENING = 8 * 3600
"""Monday at 18:00, which is Tuesday's trading day."""


class Market:
    """Members A and B use the same ids, and each round fills what the one before left resting."""

    def __init__(self, server):
        self.exchange, self.records = found(server, SETTINGS, 2), []
        self._chain = Chain(SETTINGS)
        self._runners = [
            Runner(self.exchange, each, n, "a", 1000) for each in SERVICES.values() for n in (0, 1)
        ]
        assert all(each.start() for each in self._runners)

    def round(self, id, at):
        events = []
        for lag, name in enumerate(CLASSES):
            terms = {"symbol": f"{name}260116C00050000", "at": at - lag % 2 * 30}
            events += [
                buy(id, 3, 2, member="B", account='=a,"b"', **terms),
                sell(id, 5, 2, member="A", **terms),
                buy(f"{id}x", 1, 2, member="A", **terms),
            ]
        self.send(events)

    def send(self, events):
        intake.send(self.exchange, parsed(events))
        self.records += self._chain.step(parsed(events))
        for each in self._runners:
            each.poll()

    def trades(self, member=None, name=None, day=None):
        trades = [t for t in self.records if isinstance(t, Trade)]
        wanted = [t for t in trades if fits(t, member, name, day, t.contra_member)]
        return sorted(wanted, key=lambda t: (t.ts, t.symbol))[::-1]

    def orders(self, member=None, name=None, day=None):
        lives, latest = [], {}
        for report in (r for r in self.records if isinstance(r, OrderReport)):
            key = report.symbol, report.member, report.order
            if report.event == "accepted":
                lives.append([])
                latest[key] = lives[-1]
            latest[key].append(report)
        lives.sort(key=lambda life: (life[0].ts, life[0].symbol, life[0].member, life[0].order))
        return [life for life in reversed(lives) if fits(life[0], member, name, day)]

    def check(self, history):
        for wanted in product([None, "A", "B"], ["", "KLM"], [None, MONDAY, TUESDAY]):
            assert every(history.trades, *wanted) == self.trades(*wanted)
            assert every(history.orders, *wanted) == self.orders(*wanted)
            lives = [life for life in self.orders(*wanted) if life[0].order == "1"]
            assert history.life_of("1", *wanted) == (lives[0] if lives else [])


def fits(record, member, name, day, contra=None):
    return (
        (not member or member in (record.member, contra))
        and (not name or name == class_of(record.symbol))
        and (not day or day == trading_date(record.ts, time(17)))
    )


def every(ask, *wanted, limit=17, between=lambda: None):
    page = ask(*wanted, limit=limit)
    items = list(page.items)
    while page.next:
        between()
        page = ask(*wanted, limit=limit, after=page.next)
        items += page.items
    return items


@pytest.fixture
def market(server):
    market = Market(server)
    market.round("1", 0)
    market.round("2", 1)
    assert len(market.trades()) == 20
    return market


def test_in_redis_in_both_and_in_the_archive(market, tmp_path):
    history = History(market.exchange)
    export(market.exchange, tmp_path)
    assert not (tmp_path / INDEX).exists()
    market.check(history)
    export(market.exchange, tmp_path, trim=True)
    market.round("3", 2)
    market.round("1", EVENING)
    assert market.trades("B", "KLM", TUESDAY)
    market.check(history)
    export(market.exchange, tmp_path, trim=True)
    market.check(history)
    market.check(History(market.exchange))


@pytest.mark.parametrize("kind", ["trades", "orders"])
def test_records_come_and_move_between_pages(market, tmp_path, kind):
    expected, rounds = getattr(market, kind)(), iter(range(100, 200))

    def move():
        market.round(f"n{(at := next(rounds))}", at)
        if at % 2:
            export(market.exchange, tmp_path, trim=True)

    got = every(getattr(History(market.exchange), kind), limit=5, between=move)
    if kind == "orders":  # Their lives went on meanwhile.
        got, expected = ([life[0] for life in lives] for lives in (got, expected))
    assert got == expected


def test_records_move_in_the_middle_of_a_request(market, tmp_path, monkeypatch):
    hold = unarchived.Unarchived.hold

    def late(*arguments):
        export(market.exchange, tmp_path, trim=True)
        return hold(*arguments)

    monkeypatch.setattr(unarchived.Unarchived, "hold", late)
    assert History(market.exchange).trades().items == market.trades()


def as_the_files_tell(lives):
    """orders.csv has no request. The order's state follows from its rows."""
    return [[replace(r, request=None) for r in with_states(life)] for life in lives]


@pytest.mark.parametrize("harm", ["missing", "behind", "cut short", "newer"])
def test_a_bad_index_is_reported_and_then_made_from_the_files(market, tmp_path, harm):
    archive, history = tmp_path / "archive", History(market.exchange)
    export(market.exchange, archive, trim=True)
    shutil.copy(archive / INDEX, tmp_path)
    market.round("3", 2)
    export(market.exchange, archive, trim=True)
    assert all((archive / name).exists() for name in INDEX_FILES)
    remove_index(archive)
    if harm != "missing":
        earlier = (tmp_path / INDEX).read_bytes()
        (archive / INDEX).write_bytes(earlier[: 5000 if harm == "cut short" else None])
    if harm == "newer":
        with closing(sqlite3.connect(archive / INDEX)) as db:
            db.execute("PRAGMA user_version = 99")
    said = "neither in Redis nor" if harm == "behind" else f"cannot read .*{archive}"
    with pytest.raises(OnparityError, match=said):
        history.trades()
    export(market.exchange, archive, trim=True)
    assert every(history.trades) == market.trades()
    assert as_the_files_tell(every(history.orders)) == as_the_files_tell(market.orders())


def test_a_request_does_only_so_much(market, monkeypatch):
    monkeypatch.setattr(unarchived, "RECORDS_AT_MOST", 1)
    monkeypatch.setattr(pages, "KEYS_AT_MOST", 3)
    history = History(market.exchange)
    with pytest.raises(OnparityError, match="ask again"):
        history.trades()
    while history.catch_up():
        pass
    first = history.trades("A", "KLM")
    assert (first.items, bool(first.next)) == ([], True)
    assert every(history.trades, "A", "KLM") == market.trades("A", "KLM")
    assert every(history.orders, "A", "KLM") == market.orders("A", "KLM")
    with pytest.raises(OnparityError, match="name a date"):
        history.life_of("1", "nobody")
    for bad in [{"after": "nonsense"}, {"after": "é"}, {"limit": 0}, {"limit": 2001}]:
        with pytest.raises(BadValueError):
            history.orders(**bad)


def test_an_index_that_is_deleted_under_the_archive_comes_back(market, tmp_path):
    with Folder(tmp_path, market.exchange.id) as folder:
        exporter = Exporter(market.exchange, folder)
        exporter.claim_archive()
        exporter.copy()
        (tmp_path / INDEX).unlink()
        exporter.archive()
        assert History(market.exchange).trades().items == market.trades()
