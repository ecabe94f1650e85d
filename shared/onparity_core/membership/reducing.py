"""What only reduces risk. It gets past a login's rate, a backlog and a full server.

Such events have rates of their own. Kills are counted apart from the rest, so that a program
which cancels without end cannot use up the turn of the kill that stops it.
"""

from onparity_core.membership.rates import Cost
from onparity_core.protocol import events
from onparity_core.protocol.events import Message, Sent


def reducing_cost(sent: Message) -> Cost | None:
    """What it is charged to when no other event would be taken. None if it could add risk.

    Only the book knows whether a `replace` with just a `qty` lowers it, so such a one is marked
    `must_lower`, and is rejected there if it does not.
    """
    event = sent.event if isinstance(sent, Sent) else sent
    if isinstance(event, events.Kill):
        return "kills"
    if isinstance(event, events.Replace) and event.price is None and event.stop is None:
        event.must_lower = True
        return "cancels"
    return "cancels" if _takes_away(event) else None


def _takes_away(event: Message | None) -> bool:
    if isinstance(event, events.MemberQuote):
        return not (event.bid_size or event.ask_size)
    if isinstance(event, events.Resolve):
        return event.action == "cancel"
    if isinstance(event, events.Engage):
        return not event.on
    if isinstance(event, events.Reliability):
        return not event.reliable
    return isinstance(event, events.Cancel | events.MassCancel | events.SignOff)
