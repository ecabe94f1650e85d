"""An embedded server that cannot write says why, is restarted ever more slowly, and recovers."""

import re
import shlex
import subprocess

import pytest

from onparity.live.child import free_port
from onparity.live.embedded import EmbeddedServer, server_program
from onparity.live.supervisor import kept_running
from onparity_core.streams.connection import Server
from onparity_core.values.errors import OnparityError
from tests.commands import eventually, onparity, rows, started, write_events
from tests.stories import buy, quote, stamped

PAUSES = ["0.1", "0.2", "0.4"]


@pytest.fixture
def size_limit(tmp_path, monkeypatch):
    """A file with the `ulimit -f` under which the server next starts."""
    limit, program = tmp_path / "limit", tmp_path / "limited-server"
    limit.write_text("unlimited")
    reading, server = shlex.quote(str(limit)), shlex.quote(server_program())
    program.write_text(f'#!/bin/sh\nulimit -f "$(cat {reading})"\nexec {server} "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("ONPARITY_SERVER", str(program))
    return limit


def pauses_in(log, reason):
    return re.findall(rf"the embedded server ended .*{reason}.*; starting it in ([\d.]+) s", log)


def test_a_server_that_cannot_open_its_files_or_its_log(tmp_path, caplog):
    (tmp_path / "server.log").mkdir()
    files, aside = tmp_path / "appendonlydir", tmp_path / "aside"
    with EmbeddedServer(tmp_path) as server:
        client = Server(server.url, 30)
        client.call("set", "kept", 1)
        server.child.stop()
        files.rename(aside)
        files.symlink_to(tmp_path / "lock")
        with pytest.raises(OnparityError, match=r"did not start: .*appendonlydir"):
            server.start()
        with kept_running(server):
            eventually(lambda: pauses_in(caplog.text, "appendonlydir")[:3] == PAUSES)
            (tmp_path / "mended").symlink_to(aside)
            (tmp_path / "mended").replace(files)
            assert client.call("get", "kept") == b"1"


def test_a_write_that_only_partly_fits_is_explained(tmp_path, size_limit):
    size_limit.write_text("1")
    with EmbeddedServer(tmp_path / "data") as server:
        with pytest.raises(OnparityError, match="cannot reach"):
            Server(server.url).call("set", "filler", bytes(4096))
        assert "a file has reached a size limit" in server.why_it_ended()


def test_the_log_is_kept_beside_the_data(tmp_path):
    with EmbeddedServer(tmp_path):
        log = tmp_path / "server.log"
        eventually(lambda: log.exists() and "to accept connections" in log.read_text())


@pytest.mark.slow
def test_up_waits_for_room_to_write_even_before_its_services_start(tmp_path, size_limit):
    data, log, port = tmp_path / "data", tmp_path / "log", free_port()
    with EmbeddedServer(data) as server:
        Server(server.url).call("set", "filler", bytes(4096))
    size_limit.write_text("1")
    options = "--data", data, "--port", 0, "--redis-port", port
    with (
        log.open("w") as errors,
        started("up", *options, stdout=subprocess.PIPE, stderr=errors) as up,
    ):
        eventually(lambda: pauses_in(log.read_text(), "File too large")[:3] == PAUSES)
        size_limit.write_text("unlimited")
        where = "--redis", up.stdout.readline().split()[-1]
        events = write_events(tmp_path / "events", stamped([quote("PHLX", 2, 3), buy("A", 1)]))
        onparity("feed", events, *where)
        onparity("export", *where, "--out", tmp_path / "out")
        assert up.poll() is None
    assert [row["order"] for row in rows(tmp_path / "out/trades.csv")] == ["A"]
