"""Which events only reduce risk. Each gets past the limits that would refuse any other."""

from onparity_core.protocol import events
from onparity_core.protocol.events import Message


def only_reduces_risk(event: Message | None) -> bool:
    """Of a `replace`, only the book knows. One that `might_only_lower` has to be marked."""
    if isinstance(event, events.MemberQuote):
        return not (event.bid_size or event.ask_size)
    if isinstance(event, events.Replace):
        return event.must_lower
    if isinstance(event, events.Resolve):
        return event.action == "cancel"
    if isinstance(event, events.Engage):
        return not event.on
    if isinstance(event, events.Reliability):
        return not event.reliable
    return isinstance(event, events.Cancel | events.MassCancel | events.Kill | events.SignOff)


def might_only_lower(request: events.Replace) -> bool:
    return request.price is None and request.stop is None
