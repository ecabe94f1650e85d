"""Waits for the services to finish with what they have been sent."""

import time
from collections.abc import Callable

from onparity_core.streams import deaths
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS
from onparity_core.values.errors import OnparityError

MAIL_ROUNDS = 4
"""A figure, its roll call, the answers, and contracts that the figure then moves."""


def wait_until_processed(
    exchange: Exchange, patience_s: float, meanwhile: Callable[[], object] = lambda: None
) -> None:
    """Returns when all that was fed before the call has passed through every service."""

    def wait_for(partition: int, service: str, counter: str, goal: int) -> None:
        place, moved_at = (-1, 0), time.monotonic()
        while (done := (checkpoints := exchange.checkpoints(partition)).count(counter)) < goal:
            if place != (reached := (done, checkpoints.count(f"{service}.rows"))):
                place, moved_at = reached, time.monotonic()
            elif time.monotonic() - moved_at > patience_s:
                died = [d.text() for d in deaths.standing(checkpoints) if d.reader == service]
                fault = checkpoints.text("alarm") or "".join(died)
                if fault or not _is_busy(exchange, partition, service):
                    raise OnparityError(
                        fault
                        or f"the {service} service of partition {partition} has left "
                        f"{goal - done} entries unread for {patience_s:g} s: is it running?"
                    )
                moved_at = time.monotonic()
            meanwhile()
            time.sleep(0.005)

    partitions, carried = range(exchange.partitions), [0] * exchange.partitions
    for _ in range(MAIL_ROUNDS):
        for service, stream in READS.items():
            for partition in partitions:
                goal = exchange.checkpoints(partition).count(f"{stream}.entries")
                if stream == "input":
                    goal = max(goal, exchange.entries_added(partition))
                wait_for(partition, service, f"{service}.entries", goal)
        before = carried
        carried = [checkpoints.count("mail.entries") for checkpoints in exchange.all_checkpoints()]
        if carried == before:
            return
        for partition in partitions:
            wait_for(partition, "performance", "mail.archived", carried[partition])


def _is_busy(exchange: Exchange, partition: int, service: str) -> bool:
    statuses = exchange.statuses()
    return any(s.busy_s for s in statuses if (s.partition, s.service) == (partition, service))
