"""The one price at which a series opens. It looks at each limit, and not at each tick."""

from typing import final

from onparity_core.values.ticks import Ladder

Sizes = list[tuple[int | None, int]]
"""Limits, each with its contracts. None is at the market."""


@final
class TickRange:
    """Neighbouring ticks at which the same orders would trade."""

    def __init__(self, low: int, high: int, demand: int, supply: int) -> None:
        self.low, self.high = low, high
        self.qty = min(demand, supply)
        self.imbalance = demand - supply


@final
class Opening:
    def __init__(self, price: int, stretch: TickRange) -> None:
        self.price, self.qty, self.imbalance = price, stretch.qty, stretch.imbalance


def opening_price(
    buys: Sizes,
    sells: Sizes,
    ladder: Ladder,
    reference: int | None,
    away: tuple[int | None, int | None],
) -> Opening | None:
    """None if nothing can trade. `away` is the bid and offer to stay within, if any."""
    limits = [limit for limit, _ in buys + sells if limit is not None]
    if reference is None:
        if not limits:
            return None
        reference = (min(limits) + max(limits)) // 2
    low, high = ladder.ceiling(min([*limits, reference])), ladder.floor(max([*limits, reference]))
    if low > high:  # All lies between two ticks. What is above zero opens above zero.
        low, high = high or low, low
    if (bid := away[0]) is not None:
        low = max(low, ladder.ceiling(bid))
    if (ask := away[1]) is not None:
        high = min(high, ladder.floor(ask))
    if low > high:
        return None
    stretches = _stretches(buys, sells, ladder, low, high)
    most = max([each.qty for each in stretches])
    least = min([abs(each.imbalance) for each in stretches if each.qty == most])
    tied = [each for each in stretches if each.qty == most and abs(each.imbalance) == least]
    if not most:
        return None
    price = _among_tied(tied, ladder, reference)
    return Opening(price, next(each for each in tied if price <= each.high))


def _stretches(buys: Sizes, sells: Sizes, ladder: Ladder, low: int, high: int) -> list[TickRange]:
    """Going up from `low`, buyers drop out above their limits, and sellers come in at theirs."""
    changes: dict[int, list[int]] = {low: [sum([size for _, size in buys]), 0]}
    for limit, size in buys:
        if limit is not None:
            above = ladder.step(ladder.floor(limit), 1)
            changes.setdefault(max(above, low), [0, 0])[0] -= size
    for limit, size in sells:
        start = low if limit is None else max(ladder.ceiling(limit), low)
        changes.setdefault(start, [0, 0])[1] += size
    starts = sorted([price for price in changes if price <= high])
    ends = [ladder.step(price, -1) for price in starts[1:]] + [high]
    stretches, demand, supply = [], 0, 0
    for start, end in zip(starts, ends):
        demand, supply = demand + changes[start][0], supply + changes[start][1]
        stretches.append(TickRange(start, end, demand, supply))
    return stretches


def _among_tied(tied: list[TickRange], ladder: Ladder, reference: int) -> int:
    """They lie side by side, since the imbalance only falls as the price rises."""
    low, high = tied[0].low, tied[-1].high
    if tied[-1].imbalance > 0:
        return high
    if tied[0].imbalance < 0:
        return low
    wanted = min(max(reference, low), high)
    below, above = ladder.floor(wanted), ladder.ceiling(wanted)
    return above if above - wanted <= wanted - below else below
