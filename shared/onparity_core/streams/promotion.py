"""Which replicas must have a write, so that whichever one a sentinel promotes has it.

Of the replicas that it knows and can reach, a sentinel promotes the one with the lowest priority
number above 0, and of equals the one that has read most. That one need not be linked to the
primary, and one that was down can be chosen as soon as it is back, however little it holds.
"""

import socket
import time
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from onparity_core.streams.nodes import Link

RESOLVE_EVERY_S = 10


class KnownReplica(NamedTuple):
    """As one sentinel last saw it."""

    host: str
    port: int
    priority: int
    is_down: bool
    is_linked: bool
    acts_as_primary: bool


class SentinelView(NamedTuple):
    replicas: tuple[KnownReplica, ...]
    unannounced: int
    """How many more it knows, and could promote, but does not list."""
    has_majority: bool
    """Without that, the other sentinels may be promoting a replica that it takes to be down."""


def promotion_risk(
    views: Sequence[SentinelView], links: Sequence[Link], holders: Sequence[Link], required: int
) -> str:
    """How a failover could lose a write that only `holders` have. Empty if it could not."""
    deciding = [view for view in views if view.has_majority] or views
    return next((risk for view in deciding for risk in _risks(view, links, holders, required)), "")


def _risks(
    view: SentinelView, links: Sequence[Link], holders: Sequence[Link], required: int
) -> Iterator[str]:
    if view.unannounced:
        yield (
            f"the sentinels could promote a replica that they do not list ({view.unannounced} in "
            "all), so nothing can be confirmed: set replica-announced to yes on it"
        )
    known = {_address(each): each for each in view.replicas}
    holding = set(map(_address, holders))
    syncing = {_address(link) for link in links if not link.is_online}
    for link in links:
        if link.is_online and link not in holders and _address(link) not in known:
            yield f"the new replica at {link.host}:{link.port} is behind"
    ready = [each.priority for at, each in known.items() if at in holding and not each.is_down]
    for address, replica in known.items():
        if address in holding or not replica.priority:
            continue
        is_following = replica.is_linked and not replica.is_down and address not in syncing
        # One that may be level with the holders could have been chosen already, by hand.
        loses_ties = replica.is_down or replica.acts_as_primary or address in syncing
        preferred = sum(0 < priority < replica.priority + loses_ties for priority in ready)
        if is_following or preferred < required or not view.has_majority:
            yield _described(replica, view)


def _described(replica: KnownReplica, view: SentinelView) -> str:
    state = "behind: mend its link to the primary, or set its replica-priority to 0"
    if replica.is_down:
        state = "down: start it, or have each sentinel forget it with SENTINEL RESET"
    if not view.has_majority:
        state = "not answering, while most of the sentinels are out of reach"
    where = f"{replica.host}:{replica.port} (priority {replica.priority})"
    return f"the sentinels could promote the replica at {where}, which is {state}"


def _address(replica: KnownReplica | Link) -> tuple[str, int]:
    """The primary may give a replica's host name where a sentinel gives its number."""
    return _resolved(replica.host, int(time.monotonic() / RESOLVE_EVERY_S)), replica.port


@lru_cache(maxsize=256)
def _resolved(host: str, _period: int) -> str:
    try:
        return str(min(socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))[4][0])
    except (OSError, UnicodeError):
        return host
