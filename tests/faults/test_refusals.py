"""A server that is full, busy or strict, and URLs as people write them."""

import re
import threading
from contextlib import suppress

import pytest
from redis import Redis, RedisError

from onparity.jobs.configure import change_settings
from onparity.live.draining import wait_until_processed
from onparity.live.embedded import EmbeddedServer
from onparity_core.parsing.settings_file import load_settings
from onparity_core.streams import intake, runner, scripts
from onparity_core.streams.address import parse_address, redact, with_password
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import DataLostError, InputError, OnparityError
from tests.commands import ROOT, eventually, onparity, rows
from tests.faults.in_thread import drain, export, found, running
from tests.faults.proxy import Proxy
from tests.faults.topologies import client_at
from tests.stories import buy, parsed, quote

TRADE = [quote("PHLX", 2, 3), buy("B", 1)]
[LEAST_ACL] = re.findall(
    r"ACL SETUSER onparity (.*?)\n```", (ROOT / "docs/redis.md").read_text(), re.S
)


@pytest.fixture(autouse=True)
def quick_heartbeats(monkeypatch):
    monkeypatch.setattr(runner, "HEARTBEAT_S", 0.05)


def trades_once(url, folder):
    exchange = Exchange(Server(url)).open()
    exchange.check_rights()
    exchange.agree_on(None)
    intake.send(exchange, parsed(TRADE))
    drain(exchange)
    return export(exchange, folder, trim=True).trades == 1


def test_the_archive_starts_on_a_full_server_and_an_alarm_can_be_left(server, tmp_path):
    exchange = found(server)
    intake.send(exchange, parsed(TRADE))
    exchange.server.client.config_set("maxmemory", 1)
    exchange.server.patience_s = 0
    with pytest.raises(OnparityError, match="is full"):
        intake.send(exchange, parsed(TRADE))
    drain(exchange)
    onparity("export", "--redis", server.url, "--out", tmp_path, "--trim")
    assert len(rows(tmp_path / "trades.csv")) == 1
    assert exchange.server.client.xlen("onparity:{0}:trades") == 0
    exchange.raise_alarm(0, "lost")
    assert exchange.alarm() == "lost"


def busy(client, _):
    def spin():
        with suppress(RedisError):
            client.eval("while true do end", 0)

    client.config_set("busy-reply-threshold", 10)
    threading.Thread(target=spin).start()
    return client.script_kill


def misconf(client, folder):
    (folder / "dump.rdb").mkdir()
    client.config_set("save", "9999 9999")
    client.bgsave()
    return lambda: client.config_set("save", "")


def noreplicas(client, _):
    client.config_set("min-replicas-to-write", 1)
    return lambda: client.config_set("min-replicas-to-write", 0)


@pytest.mark.parametrize("refuse", [busy, misconf, noreplicas])
def test_a_refusal_that_passes_ends_no_service(tmp_path, refuse, caplog):
    with EmbeddedServer(tmp_path / "data") as server, running(exchange := found(server)) as run:
        eventually(lambda: len(exchange.statuses()) == 5)
        relent = refuse(client_at(server.port), tmp_path / "data")
        eventually(lambda: refuse.__name__.upper() in caplog.text or run.done())
        relent()
        intake.send(exchange, parsed(TRADE))
        wait_until_processed(exchange, 20, lambda: run.done() and run.result())
        assert export(exchange, tmp_path / "out").trades == 1


@pytest.mark.parametrize("option", ["protocol=3", "decode_responses=true", "socket_timeout=0.001"])
def test_an_option_that_would_stall_it_is_named_and_set_aside(server, tmp_path, option, caplog):
    assert trades_once(f"{server.url.replace('redis', 'valkey')}?{option}", tmp_path)
    assert f"{option.partition('=')[0]} is not used" in caplog.text


def as_user(server, *less):
    rights = LEAST_ACL.replace(">PASSWORD", ">s3@/?#&").split()
    client_at(server.port).execute_command("ACL", "SETUSER", "onparity", *rights, *less)
    return server.url.replace("//", "//onparity:s3%40%2F%3F%23%26@")


def test_the_least_acl_is_enough(server, tmp_path):
    assert trades_once(as_user(server), tmp_path)
    assert {f"+{name.lower()}" for name in scripts.COMMANDS} <= set(LEAST_ACL.split())


@pytest.mark.parametrize("command", ["PING", "XADD", "XINFO", "EVAL", "INFO"])
def test_a_narrower_one_is_refused_at_the_start(server, tmp_path, command):
    with pytest.raises(InputError, match=f"(?i)too narrow.*{command}"):
        Exchange(Server(as_user(server, f"-{command}"))).check_rights()


def test_a_service_says_so_and_ends(server):
    done = onparity("serve", "quote", "--redis", as_user(server, "-ping"), status=2)
    assert "lacks PING" in done.stderr


@pytest.mark.parametrize("command", ["xadd", "xinfo", "hset"])
def test_a_right_lost_on_the_way_leaves_no_half_commit_and_no_alarm(server, tmp_path, command):
    exchange = Exchange(Server(as_user(server), 5)).open()
    exchange.agree_on(None)
    with running(exchange, ["quote"]) as run:
        eventually(exchange.statuses)
        as_user(server, f"-{command}")
        intake.send(found(server), parsed(TRADE))
        with pytest.raises(InputError, match=f"lacks {command.upper()}"):
            run.result(20)
    assert (exchange.checkpoints(0).count("quotes.entries"), exchange.alarm()) == (0, "")
    drain(found(server))
    assert export(found(server), tmp_path).trades == 1


def test_a_service_stands_by_while_an_alarm_stands_in_any_partition(server, caplog, tmp_path):
    exchange = found(server, partitions=2)
    exchange.raise_alarm(1, "a hole")
    intake.send(exchange, parsed(TRADE))
    with running(exchange):
        eventually(lambda: caplog.text.count("standing by") == 10)
        assert [checkpoints.count("quote.epoch") for checkpoints in exchange.all_checkpoints()] == [
            0,
            0,
        ]
        exchange.clear_alarms()
        wait_until_processed(exchange, 20)
    assert export(exchange, tmp_path).trades == 1


def test_a_change_of_settings_whose_reply_is_lost_comes_once(server, tmp_path):
    with Proxy(server.port) as proxy:
        exchange = found(proxy)
        intake.send(exchange, parsed(TRADE))
        proxy.lose_reply_to.append(scripts.APPEND.sha.encode())
        change_settings(exchange, load_settings(program="amex"))
        assert (proxy.replies_lost, exchange.entries_added(0)) == (1, 2)


@pytest.mark.parametrize(
    "url",
    [
        "redis://127.0.0.1:1?password=SECRET@cdSECRET",
        "redis://127.0.0.1:1?db=0&password=SECRET&SECRET=SECRET",
        "redis://me:SECRET@SECRET@127.0.0.1:1",
        "redis://:SECRET?SECRET/SECRET#SECRET@127.0.0.1:1",
        "redis+sentinel://:SECRET@127.0.0.1:1/venue?sentinel_password=SECRET@SECRET",
        ":SECRET@127.0.0.1:1",
    ],
)
def test_no_part_of_a_password_is_shown(url):
    assert "SECRET" not in redact(url)
    assert "127.0.0.1:1" in redact(url)


@pytest.mark.parametrize("options", ["password=SECRET&SECRET=SECRET", "pasword=SECRET"])
def test_a_refused_url_shows_no_password(options):
    with pytest.raises(OnparityError) as refusal:
        Server(f"redis://127.0.0.1:1?{options}")
    assert "SECRET" not in str(refusal.value)


def test_a_password_from_the_environment_may_hold_anything(server, monkeypatch, tmp_path):
    monkeypatch.setenv("ONPARITY_REDIS_PASSWORD", password := "a b+c%41@/?#&=é")
    Redis.from_url(server.url).config_set("requirepass", password)
    assert trades_once(with_password(server.url), tmp_path)
    assert with_password("redis://:own@host") == "redis://:own@host"


def test_a_url_of_sentinels():
    address = parse_address("rediss+sentinel://u:p@a,b:7/venue/2?sentinel_password=x&ssl_ciphers=c")
    assert address.at("::1", 9).url() == "rediss://u:p@[::1]:9/2?ssl_ciphers=c"
    assert [each.url() for each in address.sentinels] == [
        f"rediss://{host}?ssl_ciphers=c&password=x" for host in ("a:26379", "b:7")
    ]


def test_an_idle_service_notices_a_right_that_it_has_lost(server):
    exchange = Exchange(Server(as_user(server))).open()
    exchange.agree_on(None)
    with running(exchange, ["quote"]) as run:
        eventually(exchange.statuses)
        as_user(server, "-xadd")
        with pytest.raises(InputError, match="lacks XADD"):
            run.result(20)


def test_an_alarm_that_has_outlasted_its_exchange_is_shown_and_cleared(server):
    Exchange(Server(server.url)).raise_alarm(3, "all is gone")
    assert "all is gone" in onparity("status", "--redis", server.url, status=1).stderr
    onparity("status", "--redis", server.url, "--clear-alarms")
    assert Exchange(Server(server.url)).alarm() == ""


def test_a_loss_that_the_archive_finds_leaves_the_alarm(server, tmp_path):
    intake.send(exchange := found(server), parsed(TRADE))
    drain(exchange)
    exchange.server.client.xtrim("onparity:{0}:trades", 0, approximate=False)
    with pytest.raises(DataLostError):
        export(exchange, tmp_path, trim=True)
    assert "lost entries of trades" in exchange.alarm()
