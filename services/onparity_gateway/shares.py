"""What each member may hold of the gateway at one time, over all its logins."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Literal

from onparity_core.membership.logins import Login
from onparity_gateway.workers import Turns

Work = Literal["reads", "streams", "posts", "cancels", "kills"]
"""`cancels` and `kills` are small posts that only reduce risk."""

CONNECTIONS = 128
"""Besides streams. It is more than the requests below, so a kill always finds a place."""
READS, POSTS, POSTS_WITH_CANCELS, KILLS = 32, 48, 64, 16
UPLOAD_BYTES = 16 << 20
STREAMS = 32
SHARED_TIMES = 4
"""Those who share a token, or show none, have so many times a member's share, but for streams."""
THREADS: dict[Work, tuple[int, int]] = {
    "reads": (2, 16),
    "streams": (1, 4),
    "posts": (2, 16),
    "kills": (1, 8),
}
"""A member's, and the gateway's. Together they stay below the 100 connections of Redis's client."""


class NoRoomError(Exception):
    """The message is for whoever asked, and for the log."""


class Share:
    def __init__(self, name: str, times: int, pools: dict[Work, ThreadPoolExecutor]) -> None:
        self.name, self._times = name, times
        self.turns = {
            work: Turns(pool, THREADS[work][0] * (1 if work == "streams" else times))
            for work, pool in pools.items()
        }
        # In one queue, so that a cancel does not overtake the order that it is for.
        self.turns["cancels"] = self.turns["posts"]
        self._held: Counter[str] = Counter()

    def most_connections(self) -> int:
        return CONNECTIONS * self._times + self._held["open streams"]

    @contextmanager
    def holding(self, work: Work, login: Login | None, upload_bytes: int) -> Iterator[None]:
        """For as long as a request lasts. Raises `NoRoomError`."""
        needs = list(self._needs(work, login, upload_bytes))
        for what, amount, most in needs:
            if self._held[what] + amount > most:
                raise NoRoomError(f"the limit is {most:,} {what}")
        amounts = Counter({what: amount for what, amount, _ in needs})
        self._held += amounts
        try:
            yield
        finally:
            self._held -= amounts

    def _needs(
        self, work: Work, login: Login | None, upload_bytes: int
    ) -> Iterator[tuple[str, int, int]]:
        if work == "streams":
            if login:
                yield f"open streams on the login {login.name}", 1, login.streams
            yield "open streams", 1, max(STREAMS, login.streams if login else 0)
        elif work == "reads":
            yield "reads at once", 1, READS * self._times
        elif work == "kills":
            yield "kills at once", 1, KILLS * self._times
        else:
            most = POSTS if work == "posts" else POSTS_WITH_CANCELS
            yield "posts at once", 1, most * self._times
            yield "bytes of uploads at once", upload_bytes, UPLOAD_BYTES * self._times


class Shares:
    """Only the event loop's thread may use these."""

    def __init__(self) -> None:
        self._pools = {work: ThreadPoolExecutor(most, work) for work, (_, most) in THREADS.items()}
        self._of_logins: dict[str, Share] = {}
        self.anonymous = Share("no valid token", SHARED_TIMES, self._pools)
        self.shared = Share("shared token", SHARED_TIMES, self._pools)
        self.control = Share("control token", SHARED_TIMES, self._pools)

    def of(self, login: Login) -> Share:
        """An official has its own, so that the firm which it must stop cannot use it up."""
        name = f"official {login.name}" if login.has("official") else f"member {login.member}"
        if name not in self._of_logins:
            self._of_logins[name] = Share(name, 1, self._pools)
        return self._of_logins[name]
