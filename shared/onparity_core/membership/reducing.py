"""What only reduces risk. It gets past a login's rate, a backlog and a full server.

Such events have rates of their own. Kills are counted apart from the rest, so that a program
which cancels without end cannot use up the turn of the kill that stops it.
"""

from onparity_core.membership.rates import Cost
from onparity_core.protocol import events
from onparity_core.protocol.events import Message, Sent
from onparity_core.protocol.reducing import might_only_lower, only_reduces_risk


def reducing_cost(sent: Message) -> Cost | None:
    """What it is charged to when no other event would be taken. None if it could add risk.

    Only the book knows whether a `replace` with just a `qty` lowers it, so such a one is marked
    `must_lower`, and is rejected there if it does not.
    """
    event = sent.event if isinstance(sent, Sent) else sent
    if isinstance(event, events.Replace) and might_only_lower(event):
        event.must_lower = True
    if not only_reduces_risk(event):
        return None
    return "kills" if isinstance(event, events.Kill) else "cancels"
