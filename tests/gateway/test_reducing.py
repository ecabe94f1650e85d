"""What only reduces risk gets past every limit, and nothing else does."""

import pytest

from onparity.live import feeder
from onparity.live.feeder import Feeder
from onparity.strategies import client
from onparity_core.membership import rates
from onparity_core.protocol import events
from onparity_core.protocol.packing.objects import pack
from onparity_core.streams import intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import FullError, OnparityError
from onparity_gateway import writing
from tests.commands import onparity, write_events
from tests.faults.in_thread import drain, found
from tests.gateway.test_logins import Floor, bearer, order, quote, series
from tests.gateway.venue import fall_behind, gateway_on, input_of
from tests.stories import parsed

XYZ = series("XYZ")
ORDER = order(XYZ, "1", "buy", 5, 1)
CANCEL = {"type": "cancel", "symbol": XYZ, "id": "1"}
KILL = {"type": "kill", "member": "A"}
PULL = {"type": "mass_cancel", "member": "A"}
LOWER = {"type": "replace", "symbol": XYZ, "id": "1", "qty": 1}
WITHDRAW = quote(XYZ, 0, 0, member="A") | {"bid_size": 0, "ask_size": 0}
REDUCING = [CANCEL, PULL, LOWER, WITHDRAW, KILL]
LIMITS = {
    "backlog": lambda floor, name: fall_behind(floor.exchange),
    "full": lambda floor, name: floor.redis.config_set("maxmemory", 1),
    "events": lambda floor, name: floor.post(name, *[ORDER] * 20),
    "posts": lambda floor, name: [floor.post(name, ORDER) for _ in range(6)],
}


@pytest.fixture
def floor(server, tmp_path):
    found(server)
    Floor(tmp_path).add("A", "orders", "quotes", rate=10, requests=3)
    with gateway_on(server, tmp_path) as floor:
        yield floor


@pytest.mark.parametrize(
    ("name", "limit"),
    [*(("A", each) for each in LIMITS), ("shared", "backlog"), ("shared", "full")],
)
def test_past_a_limit_a_post_is_taken_only_if_all_of_it_reduces_risk(server, tmp_path, name, limit):
    found(server)
    Floor(tmp_path).add("A", "orders", "quotes", rate=10, requests=3)
    with gateway_on(server, tmp_path, logins=name == "A") as floor:
        LIMITS[limit](floor, name)
        before = len(input_of(floor.exchange))
        for post in ([ORDER], [KILL, ORDER], [ORDER, KILL], [LOWER | {"price": 2}]):
            refusal = floor.post(name, *post, status=503 if limit == "full" else 429)
            assert "only reduces risk" in refusal.text
        assert floor.post(name, *REDUCING).json() == {"accepted": 5, "rejected": []}
        _, _, lower, _, kill = input_of(floor.exchange)[before:]
        assert (lower.must_lower, type(kill)) == (True, events.Kill)


def test_within_the_limits_a_replace_may_raise_its_order(floor):
    floor.post("A", LOWER)
    assert not input_of(floor.exchange)[0].must_lower


@pytest.mark.slow
def test_a_refusal_uses_up_no_number(floor):
    floor.post("A", ORDER | {"source": "s", "seq": 1})
    fall_behind(floor.exchange)
    second = order(XYZ, "2", "buy", 1, 1, source="s")
    floor.post("A", second | {"seq": 2}, CANCEL | {"source": "s", "seq": 3}, status=429)
    floor.post("A", CANCEL | {"source": "s", "seq": 2})
    fall_behind(floor.exchange, -500_000)
    floor.post("A", second | {"seq": 3})
    drain(floor.exchange)
    assert [floor.read("A", f"/orders/{n}")["state"] for n in "12"] == ["cancelled", "resting"]
    assert floor.read("A", "/rejects") == floor.read("A", "/notices") == []


@pytest.mark.parametrize("limit", ["backlog", "full"])
def test_a_cancel_that_overtakes_a_refused_order_leaves_it_its_number(floor, limit):
    floor.post("A", ORDER | {"source": "s", "seq": 1})
    LIMITS[limit](floor, "A")
    second = order(XYZ, "2", "buy", 1, 1, source="s", seq=2)
    floor.post("A", second, status=503 if limit == "full" else 429)
    assert floor.post("A", CANCEL | {"source": "s", "seq": 3}).json()["unnumbered"] == 1
    floor.redis.config_set("maxmemory", 0)
    fall_behind(floor.exchange, -500_000 * (limit == "backlog"))
    floor.post("A", second)
    drain(floor.exchange)
    assert [floor.read("A", f"/orders/{n}")["state"] for n in "12"] == ["cancelled", "resting"]


def test_a_source_too_many_costs_a_kill_only_its_number(floor):
    floor.add("B", "orders")
    floor.post("B", *(CANCEL | {"source": f"s{n}", "seq": 1} for n in range(100)))
    kill = {"type": "kill", "source": "new", "seq": 1}
    floor.post("B", kill, ORDER, status=403)
    receipt = floor.post("B", CANCEL | {"source": "s0", "seq": 2}, kill).json()
    assert receipt == {"accepted": 2, "rejected": [], "unnumbered": 1}
    assert list(map(type, input_of(floor.exchange)[100:])) == [events.Sent, events.Kill]


def test_cancels_and_kills_each_have_a_bound_which_refused_posts_use_up_too(floor, monkeypatch):
    monkeypatch.setattr(rates, "CANCELS_AT_LEAST", 50)
    monkeypatch.setattr(rates, "KILLS", 1)
    fall_behind(floor.exchange)
    floor.post("A", *[CANCEL] * 60, ORDER, status=429)
    floor.post("A", *[CANCEL] * 60)
    assert "50 cancels a second" in floor.post("A", CANCEL, status=429).text
    floor.post("A", KILL, KILL)
    assert "1 kills a second" in floor.post("A", KILL, status=429).text


def test_a_refused_post_is_read_no_further_than_its_first_order(floor, monkeypatch):
    read, json_object = [], writing.json_object
    monkeypatch.setattr(writing, "json_object", lambda text: read.append(1) or json_object(text))
    fall_behind(floor.exchange)
    floor.post("A", CANCEL, *[ORDER] * 1000, status=429)
    floor.post("A", status=429)
    assert len(read) == 2
    assert "id" in floor.post("A", {"type": "cancel", "symbol": XYZ}, status=400).text


@pytest.mark.slow
def test_a_server_that_fills_in_the_middle_of_a_post_gets_each_event_once(floor, monkeypatch):
    append = intake.append

    def append_and_fill(*arguments):
        append(*arguments)
        floor.redis.config_set("maxmemory", 1)

    monkeypatch.setattr(intake, "append", append_and_fill)
    monkeypatch.setattr(intake, "ENTRY_EVENTS", 2)
    floor.post("A", *(CANCEL | {"id": name} for name in "abcde"))
    assert [each.id for each in input_of(floor.exchange)] == list("abcde")


def waits():
    raise TimeoutError


def test_a_feed_sends_a_kill_past_a_backlog_and_waits_with_what_follows(server):
    exchange = found(server)
    fall_behind(exchange)
    with pytest.raises(TimeoutError):
        Feeder(exchange, "pipe", waits).send(pack(parsed([CANCEL, KILL, ORDER, CANCEL])))
    assert list(map(type, input_of(exchange))) == [events.Cancel, events.Kill]
    fall_behind(exchange, -500_000)
    Feeder(exchange, "pipe", waits).send(pack(parsed([CANCEL, KILL, ORDER, CANCEL])))
    assert list(map(type, input_of(exchange)))[2:] == [events.Order, events.Cancel]


def test_a_feed_of_cancels_has_a_bound_on_a_full_server(server, monkeypatch):
    monkeypatch.setattr(feeder, "REDUCING_EVENTS", 3)
    exchange = Exchange(Server(server.url)).open()
    exchange.server.client.config_set("maxmemory", 1)
    sender = Feeder(exchange, "pipe")
    sender.send(pack(parsed([CANCEL] * 3)))
    with pytest.raises(FullError):
        sender.send(pack(parsed([CANCEL])))


@pytest.mark.slow
def test_the_command_feeds_a_kill_to_a_server_that_is_full_and_behind(server, tmp_path):
    exchange = found(server)
    fall_behind(exchange)
    exchange.server.client.config_set("maxmemory", 1)
    file = write_events(tmp_path / "kill.jsonl", [KILL | {"ts": "2026-01-05T15:00:00Z"}])
    assert "Sent 1 of 1" in onparity("feed", file, "--redis", server.url).stdout
    assert list(map(type, input_of(exchange))) == [events.Kill, events.EndOfInput]


def test_a_strategys_client_sends_ahead_what_reduces_risk(floor, monkeypatch):
    monkeypatch.setattr(client, "PATIENCE_S", 0)
    member = client.GatewayClient("http://127.0.0.1", None)
    member.close()
    member._client = floor.client
    floor.client.headers.update(bearer("A"))
    fall_behind(floor.exchange)
    actions = [ORDER, CANCEL, CANCEL | {"id": "old"}, PULL, KILL]
    with pytest.raises(OnparityError, match="services are behind"):
        member.post(actions)
    cancel, pull, kill = input_of(floor.exchange)
    assert (cancel.id, type(pull), type(kill)) == ("old", events.MassCancel, events.Kill)
    assert client._urgent_and_rest(actions)[1] == [ORDER, CANCEL, PULL]
