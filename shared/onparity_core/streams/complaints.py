"""A server's log of what its clients do wrong, which no client can make grow quickly."""

import logging
import threading
import time
from dataclasses import dataclass

log = logging.getLogger("onparity")

QUIET_S = 10


@dataclass
class _Repeats:
    quiet_until: float
    level: int
    count: int = 0
    address: str = ""


class Complaints:
    """Each text is logged at once, and its repeats as one line every `QUIET_S`."""

    def __init__(self, server: str) -> None:
        self._server, self._lock = server, threading.Lock()
        self._repeats: dict[str, _Repeats] = {}

    def add(self, text: str, address: str, level: int = logging.WARNING) -> None:
        """The text must have nothing in it that a client can choose."""
        with self._lock:
            if repeats := self._repeats.get(text):
                repeats.count, repeats.address = repeats.count + 1, address
                return
            self._repeats[text] = _Repeats(time.monotonic() + QUIET_S, level)
        log.log(level, "%s: %s (%s)", self._server, text, address)

    def log_repeats(self) -> None:
        """To be called about once a second."""
        with self._lock:
            now = time.monotonic()
            due = {text: each for text, each in self._repeats.items() if each.quiet_until <= now}
            for text, each in due.items():
                del self._repeats[text]
                if each.count:
                    self._repeats[text] = _Repeats(now + QUIET_S, each.level)
        for text, each in due.items():
            if each.count:
                told = self._server, text, each.count, each.address
                log.log(each.level, "%s: %s (%d more, the last %s)", *told)


def address_text(address: tuple[str, int]) -> str:
    host, port = address[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
