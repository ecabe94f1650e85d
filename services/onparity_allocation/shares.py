"""Ways to share contracts among sizes listed in time order. None counts one by one."""

from collections.abc import Sequence


def whole_rounds(sizes: Sequence[int], qty: int) -> int:
    """How many rounds of one contract each fit in `qty`, when those who are full sit out."""
    taking, size = len(sizes), 0
    for size in sorted(sizes):
        if size * taking > qty:
            return qty // taking
        qty -= size
        taking -= 1
    return size


def equally(sizes: Sequence[int], qty: int) -> list[int]:
    """One contract each in turn, skipping those who are full."""
    rounds = whole_rounds(sizes, qty)
    shares = [size if size < rounds else rounds for size in sizes]
    spare = qty - sum(shares)
    for index, size in enumerate(sizes):
        if not spare:
            break
        if size > rounds:
            shares[index] += 1
            spare -= 1
    return shares


def by_size(sizes: Sequence[int], qty: int) -> list[int]:
    """The whole-number part of each one's proportional share, then the rest equally."""
    total = sum(sizes)
    if total <= qty:
        return list(sizes)
    whole = [size * qty // total for size in sizes]
    rest = equally([size - part for size, part in zip(sizes, whole)], qty - sum(whole))
    return [part + more for part, more in zip(whole, rest)]


def in_turn(sizes: Sequence[int], qty: int) -> list[int]:
    """Each fills before the next gets anything."""
    shares = []
    for size in sizes:
        shares.append(min(size, qty))
        qty -= shares[-1]
    return shares
