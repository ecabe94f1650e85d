"""Ways to share contracts among sizes listed in time order. None counts one by one."""


def whole_rounds(sizes: list[int], qty: int) -> int:
    """How many rounds of one contract each fit in `qty`, when those who are full sit out."""
    taking, size = len(sizes), 0
    for size in sorted(sizes):
        if size * taking > qty:
            return qty // taking
        qty -= size
        taking -= 1
    return size


def equally(sizes: list[int], qty: int) -> list[int]:
    """One contract each in turn, skipping those who are full."""
    rounds = whole_rounds(sizes, qty)
    return _with_odd_contracts([min(size, rounds) for size in sizes], sizes, qty)


def in_proportion(sizes: list[int], qty: int, total: int) -> list[int]:
    """The whole part of each one's share of `qty`, when all the sizes come to `total`."""
    return [size * min(qty, total) // total for size in sizes]


def by_size(sizes: list[int], qty: int, total: int) -> list[int]:
    """In proportion, and then one more each for the earliest, while contracts are left."""
    return _with_odd_contracts(in_proportion(sizes, qty, total), sizes, qty)


def largest_first(sizes: list[int], qty: int, total: int) -> list[int]:
    """In proportion, rounded up, for as long as contracts are left. Of two alike, the earlier."""
    shares, left = [0] * len(sizes), qty
    for _, index in sorted([(-size, index) for index, size in enumerate(sizes)]):
        shares[index] = min(-(-sizes[index] * qty // total), min(sizes[index], left))
        left -= shares[index]
    return shares


def _with_odd_contracts(shares: list[int], sizes: list[int], qty: int) -> list[int]:
    odd = qty - sum(share for share in shares)
    for index, size in enumerate(sizes):
        if not odd:
            break
        if size > shares[index]:
            shares[index] += 1
            odd -= 1
    return shares
