"""The same classes as members of a running exchange."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import httpx
import pytest

import onparity
from onparity import InputError, OnparityError
from onparity.live.child import free_port
from onparity.strategies.client import GatewayClient
from onparity_core.membership.file import changing
from onparity_core.membership.logins import Login, hash_of
from tests.commands import ROOT, eventually, started
from tests.strategies.market import Joiner, scripted

RIGHTS = {"BOT": ("orders", "quotes"), "FEED": ("feed",), "FIRM": ("orders",)}


class Live:
    def __init__(self, url):
        self.url, self.client = url, httpx.Client(base_url=url, trust_env=False, timeout=30)

    def post(self, login, **event):
        self.client.post("/events", json=event, headers=bearer(login)).raise_for_status()

    def away(self, symbol, bid, ask):
        sides = {"bid": bid, "bid_size": 50, "ask": ask, "ask_size": 50}
        self.post("FEED", type="quote", symbol=symbol, market="CBOE", **sides)
        eventually(lambda: self.book(symbol))

    def book(self, symbol):
        answer = self.client.get(f"/book/{symbol}", headers=bearer("BOT"))
        return answer.json() if answer.is_success else None

    def prices(self, symbol):
        book = self.book(symbol)
        return [level["price"] for level in (*book["bids"], *book["offers"])]

    def trade(self, strategy, login="BOT", **options):
        return onparity.trade(strategy, url=self.url, token=f"{login}-token", **options)


def bearer(login):
    return {"Authorization": f"Bearer {login}-token"}


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    members = tmp_path_factory.mktemp("live") / "members.toml"
    with changing(members, create=True) as logins:
        logins += [
            Login(name, name, may, hash_of(f"{name}-token"), streams=20)
            for name, may in RIGHTS.items()
        ]
    options = "--port", 0, "--redis-port", free_port(), "--members", members
    with started("up", *options, stdout=subprocess.PIPE) as up:
        _, url = (up.stdout.readline().split()[-1] for _ in range(2))
        exchange = Live(url)
        with exchange.client:
            yield exchange


def test_a_joiner_trades_and_leaves_nothing_behind(live):
    class Brief(Joiner):
        classes = ("JOIN",)

        def on_start(self):
            self.fills = []
            self.order(symbol, "buy", 1, "1.00")

        def on_fill(self, fill):
            super().on_fill(fill)
            signal.raise_signal(signal.SIGINT)

    symbol, bot = "JOIN300118C00050000", Brief()
    live.away(symbol, "2.00", "2.20")

    def others():
        eventually(lambda: live.prices(symbol) == ["2.00", "1.00", "2.20"])
        live.away(symbol, "2.05", "2.20")
        eventually(lambda: live.prices(symbol) == ["2.05", "1.00", "2.20"])
        live.post("FIRM", type="order", symbol=symbol, id="A", side="buy", qty=4)

    with ThreadPoolExecutor() as pool:
        meanwhile = pool.submit(others)
        assert live.trade(bot, seconds=60) == {symbol: -4}
        meanwhile.result()
    assert bot.fills == [(symbol, "sell", 4, "2.20")]
    eventually(lambda: live.prices(symbol) == [])


def test_timers_reports_and_rejects_and_new_ids_after_a_restart(live):
    def on_timer(self, name):
        self.order(symbol, "buy", 1, "1.001")
        self.order(symbol, "buy", 1, "1.00", tif="ioc")

    def on_order(self, report):
        self.log.append(report.event)
        if report.event == "cancelled":
            signal.raise_signal(signal.SIGINT)

    symbol = "TIME300118C00050000"
    for _ in range(2):
        bot = scripted(
            classes="TIME",
            on_start=lambda self: self.set_timer(20),
            on_timer=on_timer,
            on_order=on_order,
            on_reject=lambda self, reject: self.log.append(reject.reason),
        )
        assert live.trade(bot, seconds=60) == {}
        assert sorted(bot.log) == ["accepted", "cancelled", "off_tick"]


def test_its_own_error_takes_its_quotes_out(live):
    def on_nbbo(self, nbbo):
        if nbbo.bid_market == self.home:
            raise ZeroDivisionError
        self.quote(symbol, bid="2.10", bid_size=1)

    symbol = "FAIL300118C00050000"
    live.away(symbol, "2.00", "2.20")
    with pytest.raises(ZeroDivisionError):
        live.trade(scripted(classes="FAIL", on_nbbo=on_nbbo), seconds=60)
    eventually(lambda: live.prices(symbol) == [])


def test_the_example_by_the_command(live):
    symbol, maker = "CMD300118C00050000", ROOT / "examples" / "market_maker.py"
    live.away(symbol, "2.00", "2.20")
    env = {"ONPARITY_TOKEN": "BOT-token"}
    with started("trade", maker, "--url", live.url, env=env, stdout=subprocess.PIPE) as bot:
        eventually(lambda: live.prices(symbol) == ["2.00", "2.20"])
        live.post("FIRM", type="order", symbol=symbol, id="A", side="sell", qty=3)
        bot.send_signal(signal.SIGINT)
        assert [symbol, "+3"] in map(str.split, bot.communicate(timeout=30)[0].splitlines())
        assert bot.returncode == 0
    eventually(lambda: live.prices(symbol) == [])


def test_refusals(live):
    quoter = scripted(on_start=lambda self: self.quote("NO", bid=1, bid_size=1))
    with pytest.raises(InputError, match=r"takes the right quotes; nothing was sent$"):
        live.trade(quoter, "FIRM", seconds=1)
    with pytest.raises(InputError, match="the exchange refused"):
        live.trade(Joiner, "NOBODY")
    with pytest.raises(InputError, match="the token is BOT's, and not FIRM's"):
        live.trade(Joiner, member="FIRM")
    with pytest.raises(OnparityError, match="no answer from"):
        onparity.trade(Joiner, url=f"http://127.0.0.1:{free_port()}")


def test_it_starts_from_its_members_position_and_counts_no_trade_twice(live, monkeypatch):
    def sell(id, qty):
        live.post("BOT", type="order", symbol=symbol, id=id, side="sell", qty=qty, price="2.00")
        live.post("FIRM", type="order", symbol=symbol, id=f"F{id}", side="buy", qty=qty, price=2)
        path = "/trades?member=BOT&class=HELD"
        eventually(lambda: f'"{id}"' in live.client.get(path, headers=bearer("BOT")).text)

    def listen_and_trade(client):
        listen(client)
        sell("BETWEEN", 4)

    def on_start(self):
        self.log.append(self.position(symbol))
        sell("AFTER", 8)

    def on_fill(self, fill):
        self.log.append(fill.order)
        signal.raise_signal(signal.SIGINT)

    symbol, listen = "HELD300118C00050000", GatewayClient.listen
    sell("FIRST", 1)
    sell("SECOND", 2)
    monkeypatch.setattr("onparity.strategies.client.TRADES_A_PAGE", 2)
    monkeypatch.setattr(GatewayClient, "listen", listen_and_trade)
    bot = scripted(classes="HELD", on_start=on_start, on_fill=on_fill)
    assert live.trade(bot, seconds=60) == {symbol: -15}
    assert bot.log == [-7, "AFTER"]


def resend(self, _=None):
    self.order("LOOP300118C00050000", "buy", 1, "1.00", tif="ioc")


def outbid(self, nbbo):
    self.quote(nbbo.symbol, bid=nbbo.bid + Decimal("0.01"), bid_size=1)


def misprice(self, _=None):
    self.quote("LOOP300118C00050000", bid="1.001", bid_size=1)


@pytest.mark.parametrize(
    "callbacks",
    [
        {"on_start": resend, "on_order": resend},
        {"on_nbbo": outbid},
        {"on_start": misprice, "on_reject": misprice},
    ],
    ids=["orders", "quotes", "rejects"],
)
def test_a_loop_is_stopped_and_leaves_nothing_behind(live, monkeypatch, callbacks):
    symbol = "LOOP300118C00050000"
    live.away(symbol, "2.00", "2.90")
    monkeypatch.setattr("onparity.strategies.loops.ANSWERS_IN_A_ROW", 3)
    with pytest.raises(InputError, match=r"a loop of BOT: .* in 3 rounds"):
        live.trade(scripted(classes="LOOP", **callbacks), seconds=60)
    eventually(lambda: live.prices(symbol) == [])


def test_following_the_market_is_no_loop(live, monkeypatch):
    def on_nbbo(self, nbbo):
        self.quote(symbol, bid=nbbo.bid, bid_size=1)
        if nbbo.bid == Decimal("2.06"):
            signal.raise_signal(signal.SIGINT)
        elif nbbo.bid not in self.log:
            self.log.append(nbbo.bid)
            live.away(symbol, str(nbbo.bid + Decimal("0.01")), "2.90")

    symbol = "FOLLOW300118C00050000"
    live.away(symbol, "2.00", "2.90")
    monkeypatch.setattr("onparity.strategies.loops.ANSWERS_IN_A_ROW", 3)
    bot = scripted(classes="FOLLOW", on_nbbo=on_nbbo)
    live.trade(bot, seconds=60)
    assert len(bot.log) == 6
