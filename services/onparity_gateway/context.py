"""All that the routes work with, and the threads that keep it current."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from litestar.di import NamedDependency

from onparity_core.machine.base import Machine
from onparity_core.streams.diagnosis import Diagnosis, Examiner
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS
from onparity_core.streams.member_record import MemberRecord
from onparity_core.streams.metrics import Status
from onparity_core.values.errors import OnparityError
from onparity_gateway.access import Access
from onparity_gateway.clock import LiveClock
from onparity_gateway.history import History
from onparity_gateway.latest import Latest
from onparity_gateway.login_changes import LoginChanges
from onparity_gateway.mirrors import Mirrors
from onparity_gateway.numbering import Numbering
from onparity_gateway.proposals import Proposals
from onparity_gateway.records import Recent

log = logging.getLogger("onparity")

FOLLOW_EVERY_S = 0.2
"""No longer than the clock trails, so that it hears of a window before that is due to close."""


class GatewayContext:
    def __init__(
        self, exchange: Exchange, services: Mapping[str, type[Machine]], access: Access
    ) -> None:
        self.exchange, self.access = exchange, access
        self.mirrors = Mirrors(exchange, services)
        self.recent = Recent(exchange, access.roster, self.mirrors.flags_changed)
        self.history = History(exchange)
        self.latest = Latest(self.recent, self.history)
        self.clock = LiveClock(exchange, self.recent.announced)
        self.is_stopping = False
        self.numbering, roster = Numbering(), access.roster
        self.proposals = Proposals(exchange, roster, self.mirrors) if roster else None
        self.logins = LoginChanges(exchange, roster, self.clock.now) if roster else None
        self._examiner, self._examining = Examiner(exchange), ThreadPoolExecutor(16)

    def start(self) -> None:
        tasks = [self.clock.tick, self._follow, lambda: 0 if self.history.catch_up() else 1]
        if self.logins and self.proposals:
            tasks += self.logins.follow, self.proposals.follow
        else:
            MemberRecord(self.exchange).end_use()
        for task in tasks:
            threading.Thread(target=_repeat, args=[task], daemon=True).start()

    def _follow(self) -> float:
        return 0 if self.recent.catch_up() else FOLLOW_EVERY_S

    async def diagnose(self) -> Diagnosis:
        """On threads of its own, as a silent server holds up all those of the other routes."""
        return await asyncio.wrap_future(self._examining.submit(self._examiner.diagnose))

    def statuses(self, found: Diagnosis) -> list[Status]:
        """Of every service. One that is not known to be alive has only `service_up`, at 0."""
        return [
            found.alive.get((partition, name)) or Status(name, partition).lapsed()
            for partition in range(self.exchange.partitions)
            for name in READS
        ]


InContext = NamedDependency[GatewayContext]
"""A route's parameter that the app fills in."""


def _repeat(task: Callable[[], float]) -> None:
    """A task gives the seconds until it is due again. `/health` tells of a server that is away."""
    while True:
        try:
            pause_s = task()
        except OnparityError:
            pause_s = 1
        except Exception:
            log.exception("gateway: a background task failed")
            pause_s = 5
        time.sleep(pause_s)
