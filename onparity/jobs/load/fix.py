"""The same orders by one FIX session and straight to Redis, each timed until it is accepted."""

import re
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgspec

from onparity.jobs.load.trial import PATIENCE_S, Latency
from onparity.live.child import free_port
from onparity.live.fix import start_fix
from onparity.live.session import private_exchange
from onparity.output.archive.drafting import drafted
from onparity_core.membership.file import changing
from onparity_core.membership.logins import Login, hash_of, new_token
from onparity_core.protocol.events import Order
from onparity_core.protocol.packing.objects import unpack
from onparity_core.protocol.records import OrderReport
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import OnparityError
from onparity_core.values.times import SECOND
from onparity_fix.codec import FIX44, encode, format_time, frame

NAME, SYMBOL, PRICE_MICROS = "LOAD", "LD891215C00050000", 2_000_000
BATCH_ORDERS = 500
SENDS_EVERY_NS = 1_000_000
"""A system call for each order would take a processor from the exchange."""
_ACCEPTANCE = re.compile(rb"\x0111=(\d+)\x0117=\d+\x01150=0\x01")
_REFUSAL = re.compile(rb"\x0158=([^\x01]*)")


class Timing(msgspec.Struct):
    name: str
    rate: int
    """Orders a second, from the first one sent to the last one accepted."""
    orders: int
    answered_twice: int
    order_to_report_ms: Latency


def load_fix(rate: int, seconds: float, out: Path) -> list[Timing]:
    with drafted(out, "load-test") as folder:
        ways = _time_both(rate, seconds)
        result = msgspec.json.encode({"ways": ways})
        (folder / "load.json").write_bytes(msgspec.json.format(result) + b"\n")
    return ways


def _time_both(rate: int, seconds: float) -> list[Timing]:
    """Sells and buys take turns at one price, so that every order trades."""
    settings, token, port = Settings(), new_token(), free_port()
    with tempfile.TemporaryDirectory() as folder, private_exchange(settings) as (exchange, parent):
        members = Path(folder, "members.toml")
        with changing(members, create=True) as logins:
            logins.append(Login(NAME, NAME, ("orders",), hash_of(token), rate=10**9))
        exchange.go_live()
        start_fix(parent, "127.0.0.1", port, members, None)
        parent.wait_until_ready()
        direct = _Direct(exchange)
        ways = [_time("Redis", direct.send, direct.accepted(), rate, seconds)]
        with socket.create_connection(("127.0.0.1", port), PATIENCE_S) as peer:
            firm = _Firm(peer, settings.home, token)
            ways.append(_time("FIX", firm.send, firm.accepted(), rate, seconds))
    return ways


def _time(
    name: str, send: Callable[[range], None], accepted: Iterator[int], rate: int, seconds: float
) -> Timing:
    count, began = max(round(rate * seconds), 1), time.time_ns()
    answered: dict[int, int] = {}

    def listen() -> int:
        answers = 0
        while len(answered) < count:
            answered.setdefault(next(accepted), time.time_ns())
            answers += 1
        return answers - count

    with ThreadPoolExecutor(1) as pool:
        listening, sent, woke = pool.submit(listen), 0, 0
        try:
            while sent < count and not listening.done():
                next_due = max(began + sent * SECOND // rate, woke + SENDS_EVERY_NS)
                time.sleep(max(next_due - time.time_ns(), 0) / SECOND)
                woke = time.time_ns()
                due = min((woke - began) * rate // SECOND + 1, count, sent + BATCH_ORDERS)
                send(range(sent, due))
                sent = max(sent, due)
            twice = listening.result()
        except OSError as error:
            raise OnparityError(f"orders by {name} were not all answered: {error}") from None
    took_s = max((max(answered.values()) - began) / SECOND, count / rate)
    waits = (at - began - number * SECOND // rate for number, at in answered.items())
    return Timing(name, round(count / took_s), count, twice, Latency.of(waits))


class _Direct:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange

    def send(self, numbers: range) -> None:
        now = time.time_ns()
        orders = [
            Order(now, n, SYMBOL, str(n), "buy" if n % 2 else "sell", 1, PRICE_MICROS)
            for n in numbers
        ]
        intake.send(self._exchange, orders)

    def accepted(self) -> Iterator[int]:
        key, cursor, heard = self._exchange.keys(0)("reports"), b"0-0", time.monotonic()
        while time.monotonic() - heard < PATIENCE_S:
            for _, entries in self._exchange.server.call("xread", {key: cursor}, 100, 100):
                cursor, heard = entries[-1][0], time.monotonic()
                for entry in entries:
                    for record in unpack(decode_entry(entry, "reports", 0).batch):
                        if isinstance(record, OrderReport) and record.event == "accepted":
                            yield int(record.order)
        raise TimeoutError("timed out")


class _Firm:
    def __init__(self, peer: socket.socket, home: str, token: str) -> None:
        self._peer, self._home = peer, home
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        peer.sendall(
            self._frame("A", 1, encode((98, 0), (108, 3600), (554, token)), time.time_ns())
        )
        if not peer.recv(4096):
            raise OnparityError("the FIX acceptor refused the logon")

    def send(self, numbers: range) -> None:
        now, terms = time.time_ns(), encode((55, SYMBOL), (38, 1), (40, 2), (44, 2))
        bodies = ((n, b"11=%d\x0154=%d\x01%b" % (n, 2 - n % 2, terms)) for n in numbers)
        self._peer.sendall(b"".join(self._frame("D", n + 2, body, now) for n, body in bodies))

    def accepted(self) -> Iterator[int]:
        """It only scans the bytes, so as to leave the processors to the exchange."""
        rest = b""
        while data := self._peer.recv(1 << 20):
            whole, _, rest = (rest + data).rpartition(b"\x0110=")
            if refusal := _REFUSAL.search(whole):
                raise ConnectionError(refusal[1].decode())
            yield from map(int, _ACCEPTANCE.findall(whole))
        raise ConnectionError("the connection closed")

    def _frame(self, kind: str, number: int, body: bytes, now: int) -> bytes:
        head = (
            f"35={kind}\x0149={NAME}\x0156={self._home}\x0134={number}\x0152={format_time(now)}\x01"
        )
        return frame(FIX44, head.encode() + body)
