import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest

from onparity_core.membership.file import changing
from onparity_core.membership.logins import Login, hash_of
from tests.commands import started
from tests.fix.wire import Peer


@pytest.fixture
def stack(server):
    """It ends before the server does, for which the services would wait."""
    with ExitStack() as made:
        yield made


@pytest.fixture
def members(tmp_path):
    with changing(file := tmp_path / "members.toml", create=True) as logins:
        logins.append(Login("A", "A", ("orders",), hash_of("A-token")))
    return file


@pytest.fixture(scope="session")
def venue(tmp_path_factory):
    """One exchange of two partitions. A login's token is its name and `-token`."""
    folder = tmp_path_factory.mktemp("fix")
    file = folder / "members.toml"

    def add(name, *may, firm=None, rate=10**6, requests=10**6):
        with changing(file, create=True) as logins:
            logins.append(Login(name, firm or name, may, hash_of(f"{name}-token"), rate, requests))

    def join(name, *may, logon="141=Y", **options):
        add(name, *may or ["orders"], **options)
        peer = Peer(port, name, logon=logon)
        assert peer.read()[35] == "A"
        return peer

    def post(name, **event):
        bearer = {"Authorization": f"Bearer {name}-token"}
        client.post("/events", json=event, headers=bearer).raise_for_status()

    def exclude(market, root):
        flag = {"market": market, "reliable": False, "reason": "systems", "class": root}
        for official in ("ONE", "TWO"):
            post(official, type="reliability", **flag)

    add("WEB", "orders")
    add("ONE", "official", "feed")
    add("TWO", "official")
    where = "--port", 0, "--fix-port", 0, "--partitions", 2, "--out", folder / "out"
    with started("up", "--members", file, *where, stdout=subprocess.PIPE) as up:
        told = dict(up.stdout.readline().split() for _ in range(4))
        port = int(told["FIX:"].rpartition(":")[2])
        with httpx.Client(base_url=told["Gateway:"], trust_env=False, timeout=20) as client:
            yield SimpleNamespace(
                port=port,
                client=client,
                add=add,
                join=join,
                post=post,
                exclude=exclude,
                up=up,
                file=file,
                out=folder / "out",
            )
