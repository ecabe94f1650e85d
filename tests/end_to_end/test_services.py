"""`serve`, `feed` and `export`, put together by hand as an operator would."""

import json
from contextlib import ExitStack
from urllib.request import urlopen

from redis import Redis

from onparity.live.child import free_port
from onparity_core.streams.layout import READS
from tests.commands import CONFIG, EXAMPLE, contents, eventually, onparity, rows, started
from tests.stories import buy, stamped


def test_feed_serve_and_export_give_what_replay_gives(server, tmp_path):
    where, ports = ("--redis", server.url), {name: free_port() for name in READS}
    onparity("feed", EXAMPLE, *where)
    with ExitStack() as stack:
        for name, port in reversed(ports.items()):
            stack.enter_context(
                started("serve", name, *where, "--config", CONFIG, "--metrics-port", port)
            )
        onparity("export", *where, "--out", tmp_path / "live")
        onparity("replay", EXAMPLE, "--config", CONFIG, "--out", tmp_path / "replayed")
        assert contents(tmp_path / "live") == contents(tmp_path / "replayed")

        def metrics():
            return urlopen(f"http://127.0.0.1:{ports['quote']}/metrics").read().decode()

        eventually(lambda: 'onparity_events_total{partition="0",service="quote"} 7.0' in metrics())
        assert "onparity_batches_total" in metrics()
        assert "onparity_lag_events" in metrics()

        client, [as_json, as_fields] = (
            Redis.from_url(server.url),
            stamped([buy("J", 1), buy("F", 1, 3)]),
        )
        client.xadd("onparity:{0}:input", {"event": json.dumps(as_json)})
        client.xadd("onparity:{0}:input", {"event": "not JSON"})
        client.xadd("onparity:{0}:input", as_fields)
        onparity("export", *where, "--out", tmp_path / "live")
    assert [row["order"] for row in rows(tmp_path / "live/trades.csv")][-2:] == ["J", "F"]
    assert [row["reason"] for row in rows(tmp_path / "live/rejects.csv")] == ["malformed"]


def test_export_names_the_service_that_it_waits_for(server, tmp_path):
    onparity("feed", EXAMPLE, "--redis", server.url)
    done = onparity("export", "--redis", server.url, "--out", tmp_path, "--timeout", 0.2, status=1)
    assert "the quote service of partition 0" in done.stderr
