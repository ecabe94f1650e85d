"""A gateway on a real port, in a thread, so that a test can change its limits or hold it up."""

import json
import select
import socket
import threading
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse

import httpx
from litestar.concurrency import set_asyncio_executor

from onparity_core.membership.file import changing
from onparity_core.membership.logins import Login, hash_of
from onparity_core.membership.roster import Roster
from onparity_gateway import Access, app
from onparity_gateway.context import GatewayContext
from onparity_gateway.workers import ByRequest
from tests.commands import eventually
from tests.gateway.test_problems import SERVICES, Watched

LOGINS = {
    "A": ("A", "orders"),
    "A2": ("A", "orders"),
    "B": ("B", "orders"),
    "boss": ("A", "official"),
}
"""Each one's member and right. Its token is its name."""
ORDER = {"type": "order", "symbol": "XYZ300118C00050000", "side": "buy", "qty": 1, "price": "1.00"}
KILL = {"type": "kill", "member": "A"}


def head(path, token="", *more, method="GET"):
    lines = f"{method} {path} HTTP/1.1", "Host: 127.0.0.1", f"Authorization: Bearer {token}", *more
    return ("\r\n".join(lines) + "\r\n\r\n").encode()


def upload(token, length):
    return head("/events", token, f"Content-Length: {length}", method="POST")


def posting(token, event):
    body = json.dumps(event).encode()
    return upload(token, len(body)) + body


def status_of(peer):
    with HTTPResponse(peer) as answer:
        answer.begin()
        answer.read()
        return answer.status


def readable(peers):
    poll = select.poll()
    for peer in peers:
        poll.register(peer, select.POLLIN)
    ready = dict(poll.poll(0))
    return [peer for peer in peers if peer.fileno() in ready]


def read_to_close(peer):
    """Times out if the other end does not close."""
    got = b""
    try:
        while more := peer.recv(1 << 20):
            got += more
    except ConnectionResetError:
        pass
    return got


class Port:
    def __init__(self, stack, port):
        self._stack, self.port = stack, port
        self.url = f"http://127.0.0.1:{port}"

    def connect(self, sends=b""):
        peer = self._stack.enter_context(socket.socket())
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 << 10)
        peer.settimeout(30)
        peer.connect(("127.0.0.1", self.port))
        peer.sendall(sends)
        return peer

    def post(self, token, event):
        return status_of(self.connect(posting(token, event)))

    def status(self, token, path):
        return status_of(self.connect(head(path, token)))

    def get(self, token, path):
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.get(self.url + path, headers=headers, trust_env=False, timeout=30)


def members_file(folder):
    with changing(folder / "members.toml", create=True) as logins:
        for name, (member, right) in LOGINS.items():
            logins.append(Login(name, member, (right,), hash_of(name), 10**6, 10**6, 20))
    return folder / "members.toml"


@contextmanager
def served(server, folder=None):
    """With a folder it has logins, and without one the tokens `shared` and `control`."""
    watched, listener = Watched(server), socket.create_server(("127.0.0.1", 0), backlog=app.BACKLOG)
    access = (
        Access("", roster=Roster(members_file(folder))) if folder else Access("shared", "control")
    )
    context = GatewayContext(watched.exchange, SERVICES, access)
    http = app._Server(context, listener)
    set_asyncio_executor(ByRequest())
    thread = threading.Thread(target=http.run)
    thread.start()
    try:
        with ExitStack() as stack:
            gateway = Port(stack, listener.getsockname()[1])
            gateway.watched, gateway.context, gateway.open = (
                watched,
                context,
                http.server_state.connections,
            )
            eventually(lambda: http.started)
            yield gateway
    finally:
        http.should_exit = True
        thread.join()
        set_asyncio_executor(None)
