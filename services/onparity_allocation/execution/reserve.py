"""Reserve orders: hidden size trades after all that shows at a price, and a refill arrives anew."""

from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.division.interest import Award, by_place
from onparity_core.protocol.words import Basis, OrderState, Role


def spent_in(awards: list[Award]) -> list[Ticket]:
    """The orders whose shown size these awards have used up, and that had more, in time order."""
    spent: dict[str, Ticket] = {}
    for award in awards:
        who = award.to
        if isinstance(who, Ticket) and who.size and who.state is OrderState.WORKING:
            spent[who.key] = who
    return sorted(spent.values(), key=by_place)


def hidden_awards(spent: list[Ticket], qty: int) -> list[Award]:
    """Customers first, and otherwise in time order."""
    awards: list[Award] = []
    for ticket in sorted(spent, key=_is_controlled):
        if share := min(ticket.size, qty):
            awards.append(Award(ticket, share, Basis.RESERVE))
            qty -= share
    return awards


def _is_controlled(ticket: Ticket) -> bool:
    return ticket.role is Role.FIRM or ticket.role is Role.TRADER


def refill(series: Series, spent: list[Ticket]) -> None:
    for ticket in spent:
        if ticket.size:
            series.renew(ticket)
            series.book(ticket)
