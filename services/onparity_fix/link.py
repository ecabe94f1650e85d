"""One peer's socket, which never blocks."""

import socket
import ssl
import time
from typing import Final

from onparity_core.values.times import SECOND
from onparity_fix.codec import FixMessage, Parser, TooLongError
from onparity_fix.session import Session

READ_BYTES: Final = 65_536
UNSENT_BYTES: Final = 64 << 20
STALL_NS: Final = 10 * SECOND
LOGON_NS: Final = 5 * SECOND
_LATER: Final = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Link:
    def __init__(self, peer: socket.socket, now: int, address: str = "") -> None:
        self.socket, self.address, self.parser = peer, address, Parser()
        self.unread = b""
        """Taken from the socket, and waiting for a later step."""
        self.resent_at = 0
        self.session: Session | None = None
        self.uncommitted: list[bytes] = []
        """The last messages of a session that has left, until their step's commit begins."""
        self.committing = b""
        self.unsent = bytearray()
        """Bytes move here once their step is committed."""
        self.ended = ""
        """Why it is to be closed."""
        self._opened = self._moved = now

    def read(self, most_bytes: int) -> list[FixMessage]:
        try:
            # TLS would hide from the selector what a shorter `recv` left of a record.
            if data := self.unread or self.socket.recv(READ_BYTES):
                self.unread = data[most_bytes:]
                return self.parser.feed(data[:most_bytes])
            self.ended = "closed"
        except _LATER:
            pass
        except TooLongError:
            self.ended = "too_long"
        except OSError:
            self.ended = "closed"
        return []

    def has_more(self) -> bool:
        """Whether it has bytes to write, or a resend to go on with."""
        return bool(self.unsent or (self.session and self.session.wanted))

    def write(self, now: int) -> None:
        """Once the commit that was under way has ended."""
        self.unsent += self.committing
        self.committing = b""
        try:
            while self.unsent:
                del self.unsent[: self.socket.send(self.unsent)]
                self._moved = now
            self._moved = now
        except _LATER:
            pass
        except OSError:
            self.ended = self.ended or "closed"
        if len(self.unsent) > UNSENT_BYTES or now - self._moved > STALL_NS:
            self.ended = self.ended or "stalled"
        elif self.session is None and now - self._opened > LOGON_NS:
            self.ended = self.ended or "no_logon"


def close_when_read(links: list[Link], patience_s: float) -> None:
    """Waits for each peer to answer or hang up, since a close can discard bytes on their way."""
    deadline, waiting = time.monotonic() + patience_s, [each for each in links if each.ended]
    while waiting and time.monotonic() < deadline:
        time.sleep(0.005)
        for link in list(waiting):
            link.ended = ""
            link.write(time.time_ns())
            if any(each.kind == "5" for each in link.read(READ_BYTES)) or link.ended == "closed":
                waiting.remove(link)
    for link in links:
        link.socket.close()
