import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from litestar.testing import TestClient
from redis import Redis

from onparity.chain import SERVICES
from onparity.live.draining import wait_until_processed
from onparity_core.streams import intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.intake import BACKLOG_EVENTS
from onparity_core.values.times import SECOND, format_time
from onparity_gateway import Access
from onparity_gateway.app import make_app
from onparity_gateway.clock import LiveClock
from onparity_gateway.context import GatewayContext
from tests.commands import EXAMPLE, ROOT, contents, eventually, onparity, service_pid
from tests.gateway.conftest import TOKEN, gateway_of_up
from tests.stories import about, buy, flag, parsed, quote, sell, specialist


def post(gateway, symbol, *events):
    answer = gateway.post("/events", json=[event | {"symbol": symbol} for event in events])
    assert answer.status_code == 202, answer.text
    return answer.json()


def order(gateway, name, state):
    return eventually(
        lambda: (o := gateway.get(f"/orders/{name}").json()).get("state") == state and o
    )


def test_what_is_posted_can_be_read_back(gateway):
    symbol = "API300118C00050000"
    post(
        gateway,
        symbol,
        quote("PHLX", 2, "2.20"),
        quote("CBOE", 1, "2.15"),
        sell("r/1", 4, 5),
        buy("a1", 10),
    )
    assert order(gateway, "a1", "filled")["steps"][1]["reason"] == "step_up"
    assert order(gateway, "r/1", "resting")["left"] == 4
    nbbo = gateway.get("/nbbo/O:API   300118C00050000").json()
    assert (nbbo["bid"], nbbo["bid_market"], nbbo["ask"], nbbo["ask_market"]) == (
        "2.00",
        "PHLX",
        "2.15",
        "CBOE",
    )
    book = gateway.get(f"/book/{symbol}").json()
    assert [market["market"] for market in book["markets"]] == ["PHLX", "CBOE"]
    assert [level["interest"][0]["id"] for level in book["offers"]] == ["crowd", "r/1"]
    trades = eventually(lambda: gateway.get("/trades?class=API").json())
    assert sum(trade["qty"] for trade in trades) == 10
    wheel = gateway.get("/wheel/API").json()
    post(gateway, symbol, buy("a2", 10))
    eventually(lambda: gateway.get("/trades?class=API").json()[0]["order"] == "a2")
    assert gateway.get("/trades?class=API").json()[0]["contra"] == wheel["next"]
    assert eventually(lambda: gateway.get("/reviews?class=API").json())[0]["status"] == "open"
    assert gateway.get("/nbbo/NONE").status_code == 404


def test_one_event_an_array_or_json_lines_and_a_bad_one_costs_only_itself(gateway):
    lines = [json.dumps(sell(f"f{n}", 1, 3, symbol="FRM")) for n in range(4)]
    for body, accepted in (
        (lines[0].replace(",", ",\n"), 1),
        (f"[{lines[1]}]", 1),
        (f"{lines[2]}\n{{\n{lines[3]}", 2),
    ):
        receipt = gateway.post("/events", content=body).json()
        assert receipt["accepted"] == accepted
    assert receipt["rejected"][0]["detail"].startswith("posted event 2: is not JSON")
    assert gateway.post("/events", content=b"\xff").status_code == 400


def test_a_retry_is_harmless(gateway):
    for _ in range(2):
        post(
            gateway,
            "RTY",
            quote("PHLX", 2, 3, source="s", seq=1),
            buy("once", 1, source="s", seq=2),
        )
    eventually(
        lambda: [r["reason"] for r in gateway.get("/rejects").json()].count("duplicate") == 2
    )
    assert len(eventually(lambda: gateway.get("/trades?class=RTY").json())) == 1


def test_the_stream_resumes_where_a_client_left_off(gateway):
    def orders_until(last, last_id, then=()):
        seen = []
        with gateway.stream(
            "GET", "/stream?topics=orders", headers={"Last-Event-ID": last_id}
        ) as stream:
            for name in then:
                post(gateway, "STR", sell(name, 1, 3))
            for line in stream.iter_lines():
                last_id = line[4:] if line.startswith("id: ") else last_id
                if line.startswith("data: "):
                    seen += [
                        s["order"] for s in json.loads(line[6:])["orders"] if s["event"] == "rested"
                    ]
                    if last in seen:
                        break
        return seen, last_id

    seen, last_id = orders_until("s1", "", then=["s1"])
    post(gateway, "STR", sell("s2", 1, 3))
    assert seen + orders_until("s3", last_id, then=["s3"])[0] == ["s1", "s2", "s3"]
    assert gateway.get("/stream", headers={"Last-Event-ID": "x"}).status_code == 400


def test_the_clock_closes_a_window_on_a_quiet_market_and_the_future_is_refused(gateway):
    post(gateway, "EQP", specialist(20, 21, 500), buy("e1", 100))
    assert [step["event"] for step in order(gateway, "e1", "filled")["steps"]][1] == "announced"
    refused = gateway.post("/events", json={"type": "clock", "ts": "2150-01-01T00:00:00"})
    assert "in the future" in refused.text


def test_an_opening_as_it_is_read_and_streamed(gateway):
    with gateway.stream("GET", "/stream?topics=nbbo") as stream:
        gateway.post("/events", json={"type": "pre_open", "class": "OPN"})
        post(gateway, "OPN", quote("CBOE", 2, 2.2), buy("o1", 10), buy("o2", 5, 2.1))
        post(gateway, "OPN", sell("o3", 12, 2.1))
        line = next(line for line in stream.iter_lines() if '"OPN"' in line)
    streamed = json.loads(line.removeprefix("data: "))["nbbo"][-1]
    assert (streamed["bid"], "phase" in streamed) == ("2.00", False)
    order(gateway, "o3", "resting")
    book = gateway.get("/book/OPN").json()
    assert [(at["price"], at["size"]) for at in book["bids"]] == [("market", 10), ("2.10", 5)]
    assert (book["markets"][0]["bid"], book["nbbo"]["phase"]) == (None, "pre_open")
    assert book["nbbo"]["opening"] == {"price": "2.10", "qty": 12, "imbalance": 3}
    post(gateway, "OPN", {"type": "open"})
    assert order(gateway, "o1", "filled")["steps"][-1]["reason"] == "opening"
    assert gateway.get("/nbbo/OPN").json()["phase"] == "open"


def test_the_status_of_a_stop_a_reserve_and_a_cross(gateway):
    post(gateway, "KND", sell("k1", 20, 2.1, display=5), buy("k2", 8, 2, stop=2.1))
    assert order(gateway, "k2", "stop")["left"] == 8
    post(gateway, "KND", buy("k3", 7))
    assert [step["event"] for step in order(gateway, "k2", "resting")["steps"]] == [
        *("accepted", "waiting", "triggered", "rested")
    ]
    reserve = order(gateway, "k1", "resting")
    assert (reserve["filled"], reserve["left"]) == (7, 13)
    terms = {"side": "buy", "qty": 9, "price": 2.05, "contra": "other"}
    post(gateway, "KND", about("cross", id="k4", contra_origin="customer", **terms))
    assert order(gateway, "k4", "filled")["steps"][-1]["reason"] == "cross"


def test_an_auction_sent_by_xadd_closes_though_another_class_is_ahead_of_the_clock(tmp_path):
    """The quote is stamped ahead for longer than a test can wait, so no regular tick is sent."""
    with gateway_of_up(tmp_path) as gateway, Redis.from_url(gateway.redis) as redis:

        def is_live_after_a_quote():
            post(gateway, "AUC", quote("CBOE", 2, 2.2, ts=time.time_ns()))
            return gateway.get("/exchange").json()["live"]

        eventually(is_live_after_a_quote)
        busy = {"ts": (ahead := time.time_ns() + 1800 * SECOND), "symbol": "BSY"}
        fed = parsed([quote("CBOE", 2, 2.2) | busy])
        intake.send(Exchange(Server(gateway.redis)).join(), fed)
        eventually(lambda: gateway.get("/exchange").json()["time"] == format_time(ahead))
        terms = {"id": "u1", "side": "buy", "qty": 60, "price": 2.1, "contra": "F"}
        cross = about("cross", symbol="AUC", ts=time.time_ns(), contra_origin="firm", **terms)
        redis.xadd("onparity:{0}:input", cross)
        steps = order(gateway, "u1", "filled")["steps"]
    assert [step["event"] for step in steps] == ["accepted", "announced", "traded"]


def test_the_schema_gives_each_field_its_own_type(gateway):
    schemas = gateway.get("/openapi.json").json()["components"]["schemas"]

    def field(event, name):
        return schemas[f"{event}Event"]["properties"][name]

    assert field("Committee", "action")["enum"] == ["cut", "end", "reallocate", "reinstate"]
    assert field("Resolve", "action")["enum"] == ["cancel", "route", "trade"]
    assert field("Cross", "contra_origin")["enum"] == ["customer", "firm"]
    assert field("Open", "reference") == field("Order", "stop") == field("Order", "price")
    assert [field("Order", name)["type"] for name in ("display", "iso")] == ["integer", "boolean"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Origin": "http://elsewhere.test"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "elsewhere.test"}, 403),
    ],
)
def test_writes_need_the_token_and_our_own_origin(gateway, headers, status):
    answer = gateway.post("/events", json=buy("never", 1), headers=headers)
    assert answer.status_code == status
    assert "access-control-allow-origin" not in answer.headers


def test_too_much_is_refused(gateway):
    assert gateway.post("/events", content=b" " * (5 << 20)).status_code == 413
    assert gateway.post("/events", content=b"{}\n" * 30_000).status_code == 413
    client = Redis.from_url(gateway.redis)
    client.hincrby("onparity:{0}:ledger", "fills.events", BACKLOG_EVENTS)
    overloaded = gateway.post("/events", json=buy("never", 1))
    client.hincrby("onparity:{0}:ledger", "fills.events", -BACKLOG_EVENTS)
    assert (overloaded.status_code, overloaded.headers["retry-after"]) == (429, "1")


def test_health_is_green_only_while_every_service_is_alive(gateway):
    assert gateway.get("/health").json() == {"healthy": True, "problems": []}
    wheel = service_pid(gateway.up.pid, "wheel")
    os.kill(wheel, signal.SIGSTOP)
    try:
        eventually(lambda: gateway.get("/health").status_code == 503)
        assert gateway.get("/health").json()["problems"] == ["wheel (partition 0) is down"]
        assert (
            'onparity_service_up{partition="0",service="wheel"} 0.0' in gateway.get("/metrics").text
        )
    finally:
        os.kill(wheel, signal.SIGCONT)
    eventually(lambda: gateway.get("/health").status_code == 200)


def test_the_example_feeders(gateway):
    subprocess.run([sys.executable, ROOT / "examples/feeder.py", gateway.redis], check=True)
    command = ["sh", ROOT / "examples/feeder.sh", str(gateway.base_url)]
    subprocess.run(command, env=os.environ | {"ONPARITY_TOKEN": TOKEN}, check=True)
    eventually(
        lambda: {t["price"] for t in gateway.get("/trades?class=DEMO").json()} == {"2.00", "2.20"}
    )


def test_controls_can_have_a_token_of_their_own(tmp_path):
    with gateway_of_up(tmp_path, ONPARITY_CONTROL_TOKEN="officials") as gateway:
        assert gateway.post("/events", json=[buy("B", 1), flag("CBOE", False)]).status_code == 403
        official = {"Authorization": "Bearer officials"}
        assert (
            gateway.post("/events", json=flag("CBOE", False), headers=official).status_code == 202
        )
        assert eventually(lambda: gateway.get("/flags").json())[0]["subject"] == "CBOE"
        assert gateway.get("/orders/B").status_code == 404
        for control in (
            {"type": "pre_open"},
            {"type": "open", "source": "desk", "seq": 1},
            {"type": "committee", "class": "XYZ", "action": "end", "by": "chair"},
        ):
            assert gateway.post("/events", json=control).status_code == 403
            assert gateway.post("/events", json=control, headers=official).status_code == 202


def is_live_after_a_tick(exchange):
    """A new clock is due at once, whereas nothing shows when the gateway's own has ticked."""
    clock = LiveClock(exchange, announced=list)
    clock.tick()
    return clock.live


def test_a_recorded_day_gets_no_clock(tmp_path):
    with gateway_of_up(tmp_path) as gateway:
        exchange = Exchange(Server(gateway.redis)).join()
        assert not is_live_after_a_tick(exchange)
        onparity("feed", EXAMPLE, "--redis", gateway.redis)
        wait_until_processed(exchange, 60)
        exchange.server.call("delete", exchange.keys(0)("recording"))  # As it expires after a feed.
        assert not is_live_after_a_tick(exchange)
        onparity("export", "--redis", gateway.redis, "--out", tmp_path / "live", "--parquet")
        post(gateway, "XYZ260116C00050000", buy("later", 1))
        assert order(gateway, "later", "filled")["steps"][0]["ts"].startswith("2026-01-05")
    onparity(
        "replay", EXAMPLE, "--config", tmp_path / "settings.toml", "--out", tmp_path / "replayed"
    )
    assert pq.read_table(tmp_path / "live/trades.parquet")["order"][0].as_py() == "steps-up"
    for copy in (tmp_path / "live").glob("*.parquet"):
        copy.unlink()
    assert contents(tmp_path / "live") == contents(tmp_path / "replayed")


def test_beyond_loopback_reads_need_the_token_too(gateway):
    """The app as it would be on every interface, called with no socket at all."""
    desk = GatewayContext(
        Exchange(Server(gateway.redis)).join(), SERVICES, Access(TOKEN, host="0.0.0.0")
    )
    with TestClient(make_app(desk)) as client:
        paths = "/", "/health", "/trades", "/metrics", "/stream"
        assert [client.get(path).status_code for path in paths] == [200, 200, 401, 401, 401]
        assert client.get("/trades", headers=gateway.headers).status_code == 200


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(tmp_path):
    with gateway_of_up(tmp_path) as gateway:
        post(gateway, "XYZ", quote("PHLX", 2, 3), buy("B", 1))
        assert "http" not in gateway.get("/openapi.json").text.replace('"http"', "")
        run = subprocess.run(
            [
                *(
                    Path(sys.executable).with_name("schemathesis"),
                    "run",
                    f"{gateway.base_url}/openapi.json",
                ),
                *("--checks", "not_a_server_error,response_schema_conformance", "--seed", "1"),
                *("--header", f"Authorization: Bearer {TOKEN}", "--exclude-path", "/stream"),
                *(
                    "--phases",
                    "coverage,fuzzing",
                    "--max-examples",
                    os.environ.get("ONPARITY_API_EXAMPLES", "8"),
                ),
            ],
            capture_output=True,
            text=True,
            cwd=tmp_path,
        )
        assert run.returncode == 0, run.stdout[-5000:]
        assert "restarts_total" in (metrics := gateway.get("/metrics").text)
        assert all(
            line.endswith(" 0.0")
            for line in metrics.splitlines()
            if line.startswith("onparity_restarts")
        )


def test_orders_and_trades_are_looked_up_in_pages(gateway):
    order = {"type": "order", "symbol": "PAGE", "qty": 1, "price": 2}
    sides = [("sell", "A"), ("buy", "B")]
    events = [
        order | {"id": n, "side": side, "member": who} for n in range(3) for side, who in sides
    ]
    gateway.post("/events", json=events)
    eventually(lambda: len(gateway.get("/trades?member=B").json()) == 3)
    first = gateway.get("/orders?member=A&class=page&limit=2")
    rest = gateway.get("/orders", params={"member": "A", "after": first.headers["Next-Page"]})
    assert [(each["order"], each["state"]) for each in first.json() + rest.json()] == [
        (name, "filled") for name in "210"
    ]
    assert "Next-Page" not in rest.headers
    assert gateway.get("/trades?member=B&date=2001-01-02").json() == []
    assert gateway.get("/orders/1?member=A&date=2001-01-02").status_code == 404
    for wrong in ("/trades?date=soon", "/orders?after=x"):
        assert gateway.get(wrong).status_code == 400
