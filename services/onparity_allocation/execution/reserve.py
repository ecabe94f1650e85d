"""Reserve orders: hidden size trades after all that shows at a price, and a refill arrives anew."""

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.division.interest import Award, by_place
from onparity_core.protocol.words import Basis, Role


def spent_by(awards: list[Award]) -> list[LiveOrder]:
    """The orders whose shown size these awards use up, and that have more, in time order."""
    given: dict[LiveOrder, int] = {}
    for award in awards:
        who = award.to
        if isinstance(who, LiveOrder) and who.hidden:
            given[who] = given.get(who, 0) + award.qty
    return sorted([order for order, qty in given.items() if qty == order.size], key=by_place)


def hidden_awards(spent: list[LiveOrder], qty: int) -> list[Award]:
    """Customers first, and otherwise in time order."""
    awards: list[Award] = []
    for order in sorted(spent, key=_is_controlled):
        if share := min(order.hidden, qty):
            awards.append(Award(order, share, Basis.RESERVE))
            qty -= share
    return awards


def _is_controlled(order: LiveOrder) -> bool:
    return order.role is Role.FIRM or order.role is Role.TRADER


def refill(series: Series, spent: list[LiveOrder]) -> None:
    for order in spent:
        if order.size:
            series.renew(order)
            series.book(order)
