import subprocess
from contextlib import contextmanager

import httpx
import pytest

from onparity.live.child import free_port
from tests.commands import started

TOKEN = "test-token"
CONFIG = """
[defaults]
ticks = "nickel-dime"
[classes.HLD]
manual = "hold"
[classes.EQP]
eq_priority_ms = 300
"""


@contextmanager
def gateway_of_up(folder, **env):
    """A client of a whole exchange, which also knows its Redis URL and its process."""
    (folder / "settings.toml").write_text(CONFIG)
    options = "--port", 0, "--redis-port", free_port(), "--config", folder / "settings.toml"
    with started("up", *options, env={"ONPARITY_TOKEN": TOKEN} | env, stdout=subprocess.PIPE) as up:
        redis, url = (up.stdout.readline().split()[-1] for _ in range(2))
        headers = {"Authorization": f"Bearer {TOKEN}"}
        with httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=30) as client:
            client.redis, client.up = redis, up
            yield client


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    with gateway_of_up(tmp_path_factory.mktemp("gateway")) as client:
        yield client
