"""Divides an auctioned order at one price: customers, the firm that brought it, and the others."""

from typing import Final

from onparity_allocation.division import shares
from onparity_allocation.division.deal import Deal
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.division.workings import Working
from onparity_core.protocol.words import Basis, Role

AGAINST_ONE: Final = 50
AGAINST_MORE: Final = 40


def divide_auction(
    there: list[Interest],
    firm: Interest | None,
    qty: int,
    *,
    order_qty: int,
    steps: list[Working] | None = None,
) -> list[Award]:
    """`there` is in time order. The `firm` takes part only at the cross's own price."""
    deal = Deal(qty, steps)
    customers = [who for who in there if who.role is Role.BOOKED or who.role is Role.CUSTOMER]
    others = [who for who in there if who.role is not Role.BOOKED and who.role is not Role.CUSTOMER]
    deal.in_turn(Basis.CUSTOMER_PRIORITY, customers)
    if firm is not None and others and deal.left:
        _firms_share(deal, firm, len(others))
    if others and deal.left:
        pool, sizes = deal.left, [min(who.size, order_qty) for who in others]
        deal.give_each(Basis.IMPROVEMENT, others, shares.by_size(sizes, pool, sum(sizes)))
        if deal.explaining:
            how = f"{pool} by size among {len(others)}, each counted at {order_qty} at most"
            deal.explain(Basis.IMPROVEMENT, how)
    if firm is not None:
        deal.in_turn(Basis.REMAINDER, [firm])
    return deal.close()


def _firms_share(deal: Deal, firm: Interest, others: int) -> None:
    pool, percent = deal.left, AGAINST_ONE if others == 1 else AGAINST_MORE
    share = max(pool * percent // 100, 1)
    deal.give(Basis.INITIATOR, firm, min(share, firm.size))
    if deal.explaining:
        how = f"{percent}% of {pool} against {others}, rounded down but at least 1, is {share}"
        deal.explain(Basis.INITIATOR, how)
