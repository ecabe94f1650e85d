"""An order against the home book: best price first, and never worse than the away market."""

from collections.abc import Iterable

from onparity_allocation.book import NOTHING, Ticket
from onparity_allocation.parity import Award, Interest, divide
from onparity_allocation.series import Series
from onparity_core.messages import CrowdFill, Method


def work(series: Series, ticket: Ticket) -> None:
    """Trades all that home can fill. The balance is routed, rests or is cancelled."""
    sweep(series, ticket)
    if not ticket.size:
        return
    book, away = series.facing(ticket.side)
    if away <= book.reach(ticket.price):
        if specialist_matches(series):
            specialist = Interest(series.post.acting_specialist(), "specialist", 0)
            record(series, ticket, abs(away), [(specialist, ticket.size, "match")])
        else:
            route(series, ticket)
    elif ticket.state != "resting":
        rest(series, ticket)


def is_marketable(series: Series, ticket: Ticket) -> bool:
    """Whether home or an away market shows a price within the order's limit."""
    book, away = series.facing(ticket.side)
    return min(book.top(series.quotes_count)[0], away) <= book.reach(ticket.price)


def specialist_matches(series: Series) -> bool:
    return series.post.rules.manual == "match" and series.post.terms.program.autox


def route(series: Series, ticket: Ticket) -> None:
    price = abs(series.facing(ticket.side)[1])
    series.report(ticket, "routed", ticket.size, price, "", series.away_market(ticket.side))
    series.post.floor.counts["routed_contracts", ""] += ticket.size
    series.reduce(ticket, ticket.size)


def rest(series: Series, ticket: Ticket) -> None:
    """Books an order that cannot trade now, unless it is of a kind that does not wait."""
    if ticket.tif in ("ioc", "fok") or not ticket.price:
        series.cancel(ticket, ticket.tif if ticket.tif in ("ioc", "fok") else "no_market")
        return
    post, book = series.post, series.own(ticket.side)
    rank = ticket.price * book.sign
    ticket.state, ticket.since = "resting", post.now
    book.join(ticket, rank, post.parity_window_ns)
    book.add(ticket)
    if rank == book.top(series.quotes_count)[0]:
        series.arrival = ticket.place
    series.report(ticket, "rested", ticket.size, ticket.price)


def sweep(series: Series, ticket: Ticket) -> int:
    """Trades at each price in turn. Gives the rank of the last, if there was one."""
    book, away = series.facing(ticket.side)
    reach, last = min(book.reach(ticket.price), away), NOTHING
    while ticket.size and (rank := book.top(series.quotes_count)[0]) <= reach:
        trade_at(series, ticket, last := rank)
    return last


def trade_at(series: Series, ticket: Ticket, rank: int) -> None:
    """Divides what is left of the order among those at one price."""
    post, book = series.post, series.facing(ticket.side)[0]
    if ticket.account and (level := book.levels.get(rank)):
        for own in list(level.accounts.get(ticket.account, {}).values()):
            series.cancel(own, "self_trade")
    modelled = post.rules.crowd if series.quotes_count else None
    if ticket.facilitator and book.top(series.quotes_count)[0] == rank:
        firm = [Interest(ticket.facilitator, "facilitator", ticket.size, since=post.now)]
        book.join(firm[0], rank, post.parity_window_ns)
    else:
        firm = []
    crowd = book.crowd_at(rank, modelled, ticket.size, post.by_time)
    if crowd:
        awards = divide(post.terms, crowd + firm, ticket.size, ticket.qty, ticket.place)
        record(series, ticket, abs(rank), awards)
        book.traded(rank)


def record(
    series: Series, ticket: Ticket, price: int, awards: Iterable[Award], method: Method = "crowd"
) -> None:
    """Carries out an execution: reports it to both sides, and takes it off their sizes."""
    post, parts, qty = series.post, [], 0
    resting: dict[Ticket, int] = {}
    for who, share, step in awards:
        parts.append((who.id, "customer" if who.role == "booked" else who.role, share, step))
        qty += share
        if isinstance(who, Ticket):
            resting[who] = resting.get(who, 0) + share
        else:
            who.size -= share
    post.floor.fill(CrowdFill(*series.fill_terms(ticket, price, qty, method), parts))
    for order, share in ((ticket, qty), *resting.items()):
        if order.state != "quote":
            series.report(order, "traded", share, price, method)
        series.reduce(order, share)


def can_fill(series: Series, ticket: Ticket, qty: int) -> bool:
    """Whether working the order now would fill `qty` contracts at home."""
    book, away = series.facing(ticket.side)
    limit = book.reach(ticket.price)
    if away <= limit and specialist_matches(series):
        return True
    reach, there = min(limit, away), 0
    for quote in book.quotes.values() if series.quotes_count else ():
        if quote.rank <= reach:
            there += sum([who.size for who in quote.behind(series.post.rules.crowd)])
    for rank in book.ranks:
        if rank > reach or there >= qty:
            break
        level = book.levels[rank]
        there += level.size - sum([t.size for t in level.accounts.get(ticket.account, {}).values()])
    return there >= qty or bool(there and ticket.facilitator)


def wake(series: Series) -> None:
    """Sends resting orders that have become marketable against the book, best price then time."""
    if series.post.halted or series.window:
        return
    for own in (series.bids, series.offers):
        while own.ranks:
            ticket = next(iter(own.levels[own.ranks[0]].in_time_order()))
            if not is_marketable(series, ticket):
                break
            work(series, ticket)
