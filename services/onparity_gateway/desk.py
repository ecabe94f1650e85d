"""All that the routes work with, and the two threads that keep it current."""

import logging
import threading
import time
from collections.abc import Callable, Mapping

from litestar.di import NamedDependency

from onparity_core.errors import OnparityError
from onparity_core.machine import Machine
from onparity_core.measures import Measure
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS
from onparity_core.streams.metrics import Status
from onparity_gateway.access import Access
from onparity_gateway.clock import LiveClock
from onparity_gateway.mirrors import Mirrors
from onparity_gateway.records import Recent

log = logging.getLogger("onparity")

BEHIND_S, BEHIND_EVENTS = 5, 200_000
FOLLOW_EVERY_S = 0.5


class Desk:
    def __init__(
        self, exchange: Exchange, services: Mapping[str, type[Machine]], access: Access
    ) -> None:
        self.exchange, self.access = exchange, access
        self.mirrors, self.recent = Mirrors(exchange, services), Recent(exchange)
        self.clock = LiveClock(exchange)
        self.listeners = 0

    def start(self) -> None:
        for chore in (self.clock.tick, lambda: 0 if self.recent.catch_up() else FOLLOW_EVERY_S):
            threading.Thread(target=_repeat, args=[chore], daemon=True).start()

    def statuses(self) -> list[Status]:
        """Of every service. One that is not alive has only `service_up`, at 0."""
        statuses = {(each.partition, each.service): each for each in self.exchange.statuses()}
        for partition in range(self.exchange.partitions):
            for name in READS:
                if (partition, name) not in statuses:
                    statuses[partition, name] = down = Status(name, partition, lag_events=-1)
                    down.add([Measure("service_up", (), 0)])
        return list(statuses.values())

    def problems(self) -> list[str]:
        try:
            found = [alarm for ledger in self.exchange.ledgers() if (alarm := ledger.text("alarm"))]
            statuses = self.statuses()
        except OnparityError as error:
            return [str(error)]
        for each in statuses:
            title = f"{each.service} (partition {each.partition})"
            if each.lag_events < 0:
                found.append(f"{title} is down")
            elif each.behind_s > BEHIND_S or each.lag_events > BEHIND_EVENTS:
                found.append(f"{title} is {each.lag_events:,} events behind")
        return found


AtDesk = NamedDependency[Desk]
"""A route's parameter that the app fills in."""


def _repeat(chore: Callable[[], float]) -> None:
    """A chore gives the seconds until it is due again. `/health` tells of a server that is away."""
    while True:
        try:
            pause_s = chore()
        except OnparityError:
            pause_s = 1
        except Exception:
            log.exception("gateway: a background task failed")
            pause_s = 5
        time.sleep(pause_s)
