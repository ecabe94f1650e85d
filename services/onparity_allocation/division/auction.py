"""Divides an auctioned order at one price: customers, the firm that brought it, and the others."""

from typing import Final

from onparity_allocation.division import shares
from onparity_allocation.division.crowd import Crowd
from onparity_allocation.division.deal import Deal
from onparity_allocation.division.interest import Award, Interest, in_time_order
from onparity_allocation.division.line import Line
from onparity_allocation.division.workings import Working
from onparity_core.protocol.words import Basis

AGAINST_ONE: Final = 50
AGAINST_MORE: Final = 40


def divide_auction(
    crowd: Crowd,
    firm: Interest | None,
    qty: int,
    *,
    order_qty: int,
    steps: list[Working] | None = None,
) -> list[Award]:
    """The `firm` takes part only at the cross's own price."""
    deal, orders = Deal(qty, steps), crowd.orders
    customers = in_time_order(orders.booked.covering(qty), orders.customers.covering(qty))
    deal.in_turn(Basis.CUSTOMER_PRIORITY, customers)
    lines = [orders.firms] if orders.closers is None else [orders.firms, orders.closers]
    others = len(crowd.members) + sum([line.count for line in lines])
    if firm is not None and others and deal.left:
        _firms_share(deal, firm, others)
    if others and deal.left:
        pool = deal.left
        _by_size(deal, crowd.members, lines, order_qty)
        if deal.explaining:
            how = f"{pool} by size among {others}, each counted at {order_qty} at most"
            deal.explain(Basis.IMPROVEMENT, how)
    if firm is not None:
        deal.in_turn(Basis.REMAINDER, [firm])
    return deal.close()


def _by_size(deal: Deal, among: list[Interest], lines: list[Line], cap: int) -> None:
    """An order whose share rounds down to nothing can only get an odd contract, in its turn."""
    pool = deal.left
    total = sum(_capped(among, cap)) + sum([line.size_capped_at(cap) for line in lines])
    if not total:
        return
    least = -(-total // pool)
    for line in lines if least <= cap else []:
        among = in_time_order(line.at_least(least), among)
    odd = pool - sum(shares.in_proportion(_capped(among, cap), pool, total))
    for line in lines:
        among = in_time_order(line.front(odd), among)
    deal.give_each(Basis.IMPROVEMENT, among, shares.by_size(_capped(among, cap), pool, total))


def _capped(among: list[Interest], cap: int) -> list[int]:
    return [min(who.size, cap) for who in among]


def _firms_share(deal: Deal, firm: Interest, others: int) -> None:
    pool, percent = deal.left, AGAINST_ONE if others == 1 else AGAINST_MORE
    share = max(pool * percent // 100, 1)
    deal.give(Basis.INITIATOR, firm, min(share, firm.size))
    if deal.explaining:
        how = f"{percent}% of {pool} against {others}, rounded down but at least 1, is {share}"
        deal.explain(Basis.INITIATOR, how)
