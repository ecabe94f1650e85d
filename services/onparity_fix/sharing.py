"""How members share the acceptor's steps and its room for connections."""

from collections import Counter
from typing import Final

from onparity_core.values.times import SECOND
from onparity_fix.link import READ_BYTES, Link

ANONYMOUS_LINKS: Final = 256
"""Connections that have not logged on. One more pushes another out, so none can hold a place."""
SHARE_BYTES: Final = 8192
"""Of a step, for each member, while another has sent anything within `BUSY_NS`."""
BUSY_NS: Final = SECOND


class Shares:
    """A member has one share of a step, however many of its logins send."""

    def __init__(self) -> None:
        self._heard: dict[str, int] = {}

    def of_reading(self, ready: list[Link], now: int) -> list[tuple[Link, int]]:
        """Each with the bytes that it may read. Those that have yet to log on share by address.

        Sessions come first, so that one which has just closed is free for its next connection.
        """
        self._heard = {name: at for name, at in self._heard.items() if 0 <= now - at < BUSY_NS}
        self._heard |= {_sender(link): now for link in ready if link.session}
        senders = Counter(map(_sender, ready))
        share = SHARE_BYTES if len(self._heard) > 1 else READ_BYTES
        return [
            (link, max((share if link.session else SHARE_BYTES) // senders[_sender(link)], 1))
            for link in sorted(ready, key=lambda link: link.session is None)
        ]


def next_to_resend(links: list[Link]) -> list[Link]:
    """For each member one of those that wait for a resend, in turn."""
    waiting = [link for link in links if link.session and link.session.wanted and not link.unsent]
    waiting.sort(key=lambda link: -link.resent_at)
    return list({_sender(link): link for link in waiting}.values())


def pushed_out(links: list[Link]) -> list[Link]:
    """Those over the limit: each time the oldest from the address that has the most."""
    by_address: dict[str, list[Link]] = {}
    for link in links:
        if link.session is None and not link.ended:
            by_address.setdefault(link.address, []).append(link)
    over = sum(map(len, by_address.values())) - ANONYMOUS_LINKS
    return [max(by_address.values(), key=len).pop(0) for _ in range(over)]


def _sender(link: Link) -> str:
    """No member's name has a space."""
    return link.session.numbers.login.member if link.session else f"at {link.address}"
