"""Accepts connections, and closes those whose clients are too slow or too many.

A connection belongs to the share of its latest request, and is anonymous before its first.
"""

import asyncio
import logging
import resource
import socket
import struct
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, NoReturn

import h11
from litestar.types import Message, Receive, ReceiveMessage, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from onparity_core.streams.complaints import Complaints, address_text
from onparity_gateway.shares import Share

log = logging.getLogger("onparity")

ANONYMOUS, WITH_TOKENS = 256, 4096
OTHER_DESCRIPTORS = 256
"""Kept for Redis, the archive's index and the members file."""
HEAD_S, IDLE_S, STALL_S = 10, 5, 20
BYTES_A_SECOND = 16 << 10
"""An upload or an answer may fall `STALL_S` behind this pace."""
SEND_BUFFER_BYTES = 256 << 10
"""The system would take megabytes for a client that does not read."""
CHECK_EVERY_S = 0.5
ACCEPTS_A_TURN, ACCEPT_AGAIN_S = 16, 0.05
_RESET_ON_CLOSE = struct.pack("ii", 1, 0)

Handler = Callable[["HttpConnection", Scope, Receive, Send], Awaitable[None]]


class _Pace:
    """Time is counted in checks, so a gateway that is held up does not blame its clients."""

    def __init__(self) -> None:
        self._left_s, self._moved = float(STALL_S), 0

    def is_behind(self, is_owing: bool, moved: int) -> bool:
        """Of a client that has moved so many bytes in all, and may have more to move."""
        earned_s, self._moved = max(moved - self._moved, 0) / BYTES_A_SECOND, moved
        self._left_s = min(
            self._left_s + earned_s - CHECK_EVERY_S if is_owing else STALL_S, STALL_S
        )
        return self._left_s < 0


class HttpConnection(H11Protocol):
    def __init__(self, connections: "Connections", handler: Handler, **uvicorn: Any) -> None:
        super().__init__(**uvicorn)
        self._all, self._handler, self.app = connections, handler, self._serve
        self.address, self.share = "", connections.anonymous
        self.is_working = False
        """Whether a request of its own holds a place in the share."""
        self.since = time.monotonic()
        """When it was made, or its latest request began or ended."""
        self._received = self._sent = 0
        self._silent_s, self._upload, self._answer = 0.0, _Pace(), _Pace()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.address = address_text(self.client) if self.client else "gone"
        self._set_option(socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        self._all.place(self, self.share)

    def connection_lost(self, exc: Exception | None) -> None:
        self._all.forget(self)
        super().connection_lost(exc)

    def timeout_keep_alive_handler(self) -> None:
        if not self.transport.is_closing():
            self.complain(f"closed a connection: it was idle for {IDLE_S} s", logging.INFO)
        super().timeout_keep_alive_handler()  # type: ignore[no-untyped-call,unused-ignore]

    def send_400_response(self, msg: str) -> None:
        self.complain("closed a connection: its request is not HTTP, or its headers are too long")
        if self.conn.our_state in (h11.IDLE, h11.SEND_RESPONSE):
            super().send_400_response(msg)
        self.transport.close()
        if self.cycle:
            self.cycle.disconnected = True

    def complain(self, text: str, level: int = logging.WARNING) -> None:
        self._all.complaints.add(f"{self.share.name}: {text}", self.address, level)

    def join(self, share: Share) -> None:
        if share is not self.share and not self.transport.is_closing():
            self._all.place(self, share)

    def is_waiting(self) -> bool:
        """For its client, and not for the gateway."""
        return not self.is_working or self.conn.their_state is h11.SEND_BODY

    def cut_off(self, why: str) -> None:
        self.complain(f"closed a connection: {why}")
        self._all.forget(self)
        if self.transport.get_write_buffer_size():
            self._set_option(socket.SO_LINGER, _RESET_ON_CLOSE)
        self.transport.abort()

    def check(self) -> None:
        state, unsent = self.conn.their_state, self.transport.get_write_buffer_size()
        self._silent_s = self._silent_s + CHECK_EVERY_S if state is h11.IDLE and not unsent else 0
        if self._silent_s > HEAD_S:
            self.cut_off(f"no request's headers came in {HEAD_S} s")
        elif self._upload.is_behind(state is h11.SEND_BODY, self._received):
            self.cut_off("its upload stalled")
        elif self._answer.is_behind(unsent > 0, self._sent - unsent):
            self.cut_off("it does not read what it is sent")

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def counted_receive() -> ReceiveMessage:
            message = await receive()
            # Only a post has a use for its body, so no other earns time by sending one.
            while scope.get("method") != "POST" and message.get("more_body"):
                message = await receive()
            if message["type"] == "http.request":
                self._received += len(message["body"])
            # Uvicorn reads on at each call, and would gather pipelined requests without bound.
            if self.conn.their_state is h11.DONE and self.conn.trailing_data[0]:
                self.flow.pause_reading()
            return message

        async def counted_send(message: Message) -> None:
            await send(message)
            if message["type"] == "http.response.body":
                self._sent += len(message["body"])

        self.since, self._silent_s, self._upload = time.monotonic(), 0, _Pace()
        self._received = 0
        # No work is done for a pipelined request until the answers before it are taken.
        await self.flow.drain()
        if self.transport.is_closing():
            self.cycle.disconnected = True
            return
        await self._handler(self, scope, counted_receive, counted_send)
        self.since = time.monotonic()

    def _set_option(self, option: int, value: int | bytes) -> None:
        with suppress(OSError):
            if peer := self.transport.get_extra_info("socket"):
                peer.setsockopt(socket.SOL_SOCKET, option, value)


class Connections:
    def __init__(self, anonymous: Share) -> None:
        self.anonymous, self.complaints = anonymous, Complaints("gateway")
        self._most_anonymous, self._most_with_tokens = _room()
        self._by_share: defaultdict[Share, set[HttpConnection]] = defaultdict(set)
        self._all: set[HttpConnection] = set()

    async def accept(self, listener: socket.socket, make: Callable[[], HttpConnection]) -> NoReturn:
        """A few at a time, so that each one's request is read before newer ones push it out.

        The event loop's own server drops connections in silence once descriptors run out.
        """
        loop, where = asyncio.get_running_loop(), address_text(listener.getsockname())
        listener.setblocking(False)
        while True:
            peers = []
            try:
                peers.append((await loop.sock_accept(listener))[0])
                while len(peers) < min(ACCEPTS_A_TURN, self._most_anonymous // 8):
                    peers.append(listener.accept()[0])
            except (BlockingIOError, ConnectionError):
                pass
            except OSError as error:
                self.complaints.add(f"cannot accept a connection: {error.strerror}", where)
                if not peers:
                    await self._free_descriptors()
            starts = (loop.connect_accepted_socket(make, peer) for peer in peers)
            await asyncio.gather(*starts, return_exceptions=True)

    async def _free_descriptors(self) -> None:
        """The pause lets those that were just accepted show their tokens first."""
        await asyncio.sleep(ACCEPT_AGAIN_S)
        for _ in range(ACCEPTS_A_TURN):
            self._push_out(self._by_share[self.anonymous], "no file descriptor is left")
        await asyncio.sleep(0)

    async def watch(self) -> NoReturn:
        while True:
            await asyncio.sleep(CHECK_EVERY_S)
            for connection in list(self._all):
                connection.check()
            self.complaints.log_repeats()

    def place(self, connection: HttpConnection, share: Share) -> None:
        """There is always room for it, at the cost of an older one."""
        self.forget(connection)
        others, anonymous = self._by_share[share], self._by_share[self.anonymous]
        most = self._most_anonymous if share is self.anonymous else share.most_connections()
        if len(others) >= most:
            self._push_out(others, "it waited longest of too many")
        elif others is not anonymous and len(self._all) - len(anonymous) >= self._most_with_tokens:
            largest = max(
                (each for each in self._by_share.values() if each is not anonymous), key=len
            )
            self._push_out(largest, "the gateway is full, and this share has the most")
        connection.share = share
        others.add(connection)
        self._all.add(connection)

    def forget(self, connection: HttpConnection) -> None:
        self._by_share[connection.share].discard(connection)
        self._all.discard(connection)

    def _push_out(self, among: set[HttpConnection], why: str) -> None:
        if among:
            min(among, key=lambda each: (not each.is_waiting(), each.since)).cut_off(why)


def _room() -> tuple[int, int]:
    """For connections without a token and with one, once the limit on open files is raised."""
    wanted = ANONYMOUS + WITH_TOKENS + OTHER_DESCRIPTORS
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
            soft = raised
    if not 0 <= soft < wanted:
        return ANONYMOUS, WITH_TOKENS
    room = soft - min(OTHER_DESCRIPTORS, soft // 2)
    anonymous = min(ANONYMOUS, room // 3)
    log.warning(
        "gateway: %d open files allow only %d connections; raise `ulimit -n` to %d",
        soft,
        room,
        wanted,
    )
    return anonymous, room - anonymous
