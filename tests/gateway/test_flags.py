from onparity_gateway import mirrors
from tests.faults.in_thread import drain
from tests.gateway.test_logins import order
from tests.gateway.venue import gateway_on


def test_a_kill_shows_in_the_flags_though_the_copies_are_resting(server, tmp_path, monkeypatch):
    monkeypatch.setattr(mirrors, "REST_PER_SECOND_WORKED", 10**9)
    monkeypatch.setattr(mirrors, "ALWAYS_FOLLOWED_EVENTS", 0)
    monkeypatch.setattr(mirrors, "HURRIED_REST_S", 0)
    with gateway_on(server, tmp_path) as floor:
        floor.add("ALPHA", "orders")
        floor.exchange.agree_on(None)

        def after(event, path):
            floor.post("ALPHA", event)
            drain(floor.exchange)
            floor.context.recent.catch_up()
            return floor.read("ALPHA", path)

        assert after(order("XYZ", "1", "buy", 1, 1), "/exchange")["classes"] == ["XYZ"]
        assert after(order("ABC", "1", "buy", 1, 1), "/exchange")["classes"] == ["XYZ"]
        assert [flag["member"] for flag in after({"type": "kill"}, "/flags")] == ["ALPHA"]
