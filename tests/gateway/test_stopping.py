import signal
import socket
import subprocess

import httpx
import pytest

from onparity.live.child import free_port
from tests.commands import started
from tests.gateway.conftest import TOKEN


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_up_stops_quietly_with_a_stream_open_and_a_post_half_sent(stop):
    how = {"env": {"ONPARITY_TOKEN": TOKEN}, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with started("up", "--port", 0, "--redis-port", free_port(), **how) as up:
        _, url = (httpx.URL(up.stdout.readline().split()[-1]) for _ in range(2))
        head = f"Host: {url.host}\r\nAuthorization: Bearer {TOKEN}\r\nContent-Length: 9"
        with socket.create_connection((url.host, url.port)) as stalled:
            stalled.sendall(f"POST /events HTTP/1.1\r\n{head}\r\n\r\n[".encode())
            with httpx.stream("GET", url.join("/stream"), trust_env=False, timeout=20) as stream:
                lines = stream.iter_lines()
                assert next(lines).startswith("id: ")
                up.send_signal(stop)
                list(lines)  # It raises if the stream is cut off, and not ended.
            logged = up.communicate(timeout=8)[1].splitlines()
    assert [line for line in logged if "interpreted build" not in line] == []
    assert up.returncode == 0
