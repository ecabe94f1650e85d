"""`onparity up` as an operator uses it."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest
from redis import Redis

from onparity.live.child import free_port
from onparity.live.embedded import EmbeddedServer
from tests.commands import (
    CONFIG,
    EXAMPLE,
    contents,
    descendants,
    eventually,
    onparity,
    processes,
    rows,
    service_pid,
    started,
    write_events,
)
from tests.stories import DAY, buy, quote, sell, stamped


@contextmanager
def up(*options):
    with started(
        "up", "--port", 0, *options, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.where = "--redis", process.stdout.readline().split()[-1]
        yield process


@pytest.mark.slow
def test_up_restarts_a_service_keeps_its_data_and_takes_new_settings_between_days(tmp_path):
    monday = [quote("PHLX", 2, 3), buy("A", 100, origin="firm"), sell("G", 7, 4, tif="gtc")]
    tuesday = [
        quote("PHLX", 2, 3, at=DAY),
        buy("B", 100, origin="firm"),
        quote("PHLX", 2, 5),
        buy("C", 7),
    ]
    changed = tmp_path / "changed.toml"
    changed.write_text(CONFIG.read_text() + '[classes.XYZ]\nprogram = "phlx-50"')
    options = "--data", tmp_path / "data", "--redis-port", free_port()

    with up(*options, "--config", CONFIG) as first:
        os.kill(service_pid(first.pid, "allocation"), signal.SIGKILL)
        onparity("feed", write_events(tmp_path / "monday", stamped(monday)), *first.where)
        onparity("export", *first.where, "--out", tmp_path / "out")
        assert "in use" in onparity("up", *options, status=2).stderr
        children = descendants(first.pid)
        first.send_signal(signal.SIGTERM)
        assert first.wait(30) == 0
        assert not children.keys() & processes().keys()

    refusal = onparity("up", *options, "--config", changed, status=2).stderr
    assert "classes.XYZ.program: phlx-80 -> phlx-50" in refusal

    with up(*options) as second:
        assert (
            "rewrite history"
            in onparity("configure", *second.where, "--home", "N", status=2).stderr
        )
        onparity("configure", *second.where, "--config", changed)
        assert (
            "runs with PHLX"
            in onparity("feed", EXAMPLE, *second.where, "--home", "N", status=2).stderr
        )
        assert "Sent 0 of 3" in onparity("feed", tmp_path / "monday", *second.where).stdout
        onparity("feed", write_events(tmp_path / "tuesday", stamped(tuesday)), *second.where)
        onparity("export", *second.where, "--out", tmp_path / "out")
        assert onparity("status", *second.where).stdout.count("running") == 5
        second.send_signal(signal.SIGINT)
        assert second.wait(30) == 0

    fills = [
        (r["contra"], r["qty"]) for r in rows(tmp_path / "out/trades.csv") if r["role"] != "trader"
    ]
    assert fills == [("SPEC", "80"), ("SPEC", "50"), ("G", "7")]
    assert [row["exchange_volume"] for row in rows(tmp_path / "out/reviews.csv")] == ["207"]


def test_up_stops_loudly_when_its_server_is_flushed(server):
    with up("--redis", server.url) as process:
        Redis.from_url(server.url).flushall()
        assert process.wait(30) == 1
        assert "lost data" in process.stderr.read()


def test_a_service_may_start_before_its_server():
    port = free_port()
    where = "--redis", f"redis://127.0.0.1:{port}"
    with started("serve", "wheel", *where, stderr=subprocess.PIPE) as service:
        assert "waiting for Redis" in service.stderr.readline()
        with EmbeddedServer(port=port) as server:
            eventually(lambda: Redis.from_url(server.url).exists("onparity:{0}:status:wheel"))
            service.terminate()
            assert service.wait(10) == 0


def replays_alike(url, tmp_path):
    done = onparity("replay", EXAMPLE, "--redis", url, "--out", tmp_path / "there")
    onparity("replay", EXAMPLE, "--out", tmp_path / "here")
    assert contents(tmp_path / "there") == contents(tmp_path / "here")
    return done.stdout + done.stderr


def test_a_password_works_and_is_never_shown(tmp_path):
    with EmbeddedServer(more=["--requirepass", "hush/1"]) as server:
        url = server.url.replace("//", "//:hush%2F1@")
        refusal = onparity("status", "--redis", url.replace("%2F1", "2"), status=2).stderr
        assert "refused the password" in refusal
        assert "hush" not in refusal + replays_alike(url, tmp_path)


@pytest.mark.skipif(
    not (shutil.which("redis-server") and shutil.which("openssl")),
    reason="the embedded server has no TLS, so this needs redis-server and openssl",
)
@pytest.mark.slow
def test_tls(tmp_path, monkeypatch):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "cert.pem", free_port()
    making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test "
    making += "-addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    monkeypatch.setenv("ONPARITY_SERVER", "redis-server")
    tls = f"--tls-port {port} --tls-cert-file {certificate} --tls-key-file {key}"
    with EmbeddedServer(more=[*tls.split(), "--tls-auth-clients", "no"]):
        url = f"rediss://127.0.0.1:{port}"
        assert "CERTIFICATE_VERIFY_FAILED" in onparity("status", "--redis", url, status=1).stderr
        replays_alike(f"{url}?ssl_ca_certs={certificate}", tmp_path)
