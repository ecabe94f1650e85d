"""Rule 2 done the obvious way: one contract at a time, one branch for each exchange."""

from fractions import Fraction
from math import ceil, floor

STRAIGHT_TO_THE_BOOK = ("ise", "directed", "pro-rata", "largest", "price-time")
OWN_PROGRAMS = {"largest": {"like": "ise", "divide": "largest_first"}}


def entitlement(program, n, order_qty):
    program = "ise" if program in ("directed", "largest") else program

    def table(*rows):
        return Fraction(max(((at, p) for at, p in rows if at <= n), default=(0, 0))[1], 100)

    if program in ("phlx-standard", "phlx-two-for-one") and order_qty <= 5:
        return 0
    if program == "ise" and order_qty <= 5:
        return 1
    if program == "phlx-two-for-one" and n >= 3:
        return Fraction(2, n + 2)
    return {
        "phlx-standard": table((1, 60), (2, 40), (3, 30)),
        "phlx-two-for-one": table((1, 60), (2, 40)),
        "phlx-new-unit": table((1, 50), (2, 40)),
        "phlx-new-product": table((1, 60), (3, 40)),
        "phlx-50": table((1, 60), (2, 50)),
        "phlx-top100": table((1, 60), (2, 50)),
        "phlx-80": table((1, 80)),
        "amex": table((1, 60), (2, 40), (5, 30), (8, 25), (16, 20)),
        "cboe": table((1, 30)),
        "pcx": table((1, 50)),
        "ise": table((1, 60), (2, 40), (3, 30)),
    }.get(program, 0)


def half_up(number):
    return floor(number + Fraction(1, 2))


def deal(wants, qty, by_size=False):
    got = [0] * len(wants)
    if by_size and sum(wants):
        got = [min(want, want * qty // sum(wants)) for want in wants]
    while sum(got) < min(qty, sum(wants)):
        for index, want in enumerate(wants):
            if got[index] < want and sum(got) < qty:
                got[index] += 1
    return got


def largest_first(wants, qty):
    got = [0] * len(wants)
    for index in sorted(range(len(wants)), key=lambda index: -wants[index]):
        share = ceil(Fraction(wants[index] * qty, sum(wants) or 1))
        got[index] = min(share, wants[index], qty - sum(got))
    return got


def divide_auction(crowd, qty, order_qty, with_firm):
    """Rule 9.2 at one price: contracts for each of the crowd, and the firm's before the rest."""
    got, firm = [0] * len(crowd), 0
    others = [i for i, who in enumerate(crowd) if who.role not in ("booked", "customer")]
    for i, who in enumerate(crowd):
        if i not in others:
            got[i] = min(who.size, qty - sum(got))
    left = qty - sum(got)
    if with_firm and left and others:
        firm = max(left * (50 if len(others) == 1 else 40) // 100, 1)
    wants = [min(crowd[i].size, order_qty) for i in others]
    for i, share in zip(others, deal(wants, left - firm, by_size=True)):
        got[i] = share
    return got, firm


def divide(program, crowd, qty, order_qty, specialist_is_late=False, cap=1, directed=None):
    """Contracts for each of the crowd, who have `role`, `size`, `closing` and `first`.

    `directed` is the index of the member who takes the specialist's place.
    """
    got = [0] * len(crowd)

    def share_out(wants, qty):
        return largest_first(wants, qty) if program == "largest" else deal(wants, qty, by_size)

    def left():
        return qty - sum(got)

    def wants(indexes):
        return [crowd[i].size - got[i] for i in indexes]

    def those(*roles):
        return [i for i, who in enumerate(crowd) if who.role in roles]

    def add(indexes, shares):
        for i, share in zip(indexes, shares):
            got[i] += share

    def fill(indexes, most=qty):
        for i in indexes:
            got[i] += min(crowd[i].size - got[i], left(), most)

    if program == "price-time":
        fill(range(len(crowd)))
        return got
    by_size = program in STRAIGHT_TO_THE_BOOK
    customers, controlled = those("customer"), those("trader", "firm")
    specialist, firm = those("specialist"), those("facilitator")
    takes_over = directed is not None and [directed] != specialist
    if takes_over:
        controlled, specialist = sorted({*controlled, *specialist} - {directed}), [directed]
    closing = [i for i in those("trader") if crowd[i].closing]
    first = [] if by_size else [i for i, who in enumerate(crowd) if who.first]

    fill(those("booked"))
    if program in ("cboe", "pcx") or by_size:
        fill(customers)
    fill([i for i in first if i not in controlled or crowd[i].closing])
    while any(wants(customers)):
        taking = [i for i in customers + specialist + closing if got[i] < crowd[i].size]
        if len(taking) > left():
            add(customers, deal(wants(customers), left()))
            break
        add(taking, [1] * len(taking))
    fill(first)

    pool, n = left(), sum(map(bool, wants(controlled)))
    rate = entitlement("phlx-50" if program == "phlx-80" and closing else program, n, order_qty)
    if takes_over or (directed is not None and order_qty > 5):
        rate = Fraction(60 if n == 1 else 40, 100)
    rate = rate if takes_over else min(rate, cap)
    entitled = 0 if specialist_is_late and program in ("cboe", "pcx") else half_up(pool * rate)
    if firm and program in ("amex", "cboe", "pcx", "ise", "directed", "largest"):
        fill(firm, pool * 2 // 5)
        fill(specialist, min(entitled, pool * 2 // 5 - (pool - left())))
    elif specialist:
        peers = sorted(specialist + controlled)
        fill(specialist, max(entitled, share_out(wants(peers), pool)[peers.index(specialist[0])]))
    add(controlled, share_out(wants(controlled), left()))
    fill(specialist + firm)
    return got
