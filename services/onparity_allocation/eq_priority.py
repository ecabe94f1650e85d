"""eQPriority (SR-Amex-00-07): an order is announced, the quote freezes, and members may improve."""

from onparity_allocation import matching
from onparity_allocation.book import Ticket
from onparity_allocation.parity import Interest
from onparity_allocation.series import Series, Window
from onparity_allocation.shares import equally
from onparity_core import limits
from onparity_core.events import Improve
from onparity_core.prices import format_price
from onparity_core.symbols import is_option
from onparity_core.times import MILLISECOND

ROUND_LOT = 100


def applies(series: Series, ticket: Ticket) -> bool:
    return ticket.qty % ROUND_LOT == 0 and not is_option(series.symbol)


def announce(series: Series, ticket: Ticket) -> str:
    """Opens a window for a marketable order, or gives the reason why it goes manual instead."""
    post, book = series.post, series.facing(ticket.side)[0]
    rank = book.top(series.quotes_count)[0]
    if ticket.facilitator:
        return "not_eligible"
    if rank > book.reach(ticket.price):
        return "away_better" if series.quotes_count else "no_reliable_quote"
    ticket.state = "waiting"
    series.window = Window(ticket.id, rank)
    post.windows[series.symbol] = post.now + post.rules.eq_priority_ms * MILLISECOND
    post.reset_timer()
    series.report(ticket, "announced", ticket.size, abs(rank))
    return ""


def improve(series: Series, window: Window, offer: Improve) -> None:
    post, side = series.post, series.post.tickets[window.order].side
    rank = series.facing(side)[0].rank(offer.price)
    if not -series.own(side).top(series.quotes_count)[0] < rank < window.rank:
        price = format_price(offer.price)
        post.reject(offer.seq, "not_inside", f"{offer.member} at {price} is not inside the quote")
    elif offer.member not in window.offers and len(window.offers) >= limits.QUOTERS:
        post.reject(offer.seq, "limit", f"order {offer.order} has {limits.QUOTERS:,} improvers")
    else:
        window.offers.pop(offer.member, None)
        window.offers[offer.member] = rank, offer.qty


def fill(series: Series, window: Window, ticket: Ticket) -> None:
    """At the close: first the improvers, then the frozen quote, and neither worse than away."""
    book, away = series.facing(ticket.side)
    quoting = _quoting_at(series, window, ticket)
    offers = {member: offer for member, offer in window.offers.items() if offer[0] <= away}
    if ticket.tif == "fok":
        twice = sum(min(offers[m][1], who.size) for m, who in quoting.items() if m in offers)
        improved = sum(qty for _, qty in offers.values())
        needed = ticket.size - improved + (twice if window.rank <= away else 0)
        if improved < ticket.size and not matching.can_fill(series, ticket, needed):
            series.cancel(ticket, "fok")
            return
    for rank in sorted({rank for rank, _ in offers.values()}):
        improvers = [
            Interest(member, _role(series, quoting, member), qty)
            for member, (at, qty) in offers.items()
            if at == rank
        ]
        shares = equally([who.size for who in improvers], ticket.size)
        awards = [(who, share, "improvement") for who, share in zip(improvers, shares) if share]
        if awards:
            matching.record(series, ticket, abs(rank), awards, "improved")
        for who, share, _ in awards:
            if quoted := quoting.get(who.id):
                quoted.size = max(quoted.size - share, 0)
    for quote in book.quotes_at(window.rank):
        book.recount(quote)
    if ticket.size and window.rank <= away:
        matching.trade_at(series, ticket, window.rank)


def _quoting_at(series: Series, window: Window, ticket: Ticket) -> dict[str, Interest]:
    quotes = series.facing(ticket.side)[0].quotes_at(window.rank) if series.quotes_count else []
    return {who.id: who for quote in quotes for who in quote.behind(series.post.rules.crowd)}


def _role(series: Series, quoting: dict[str, Interest], member: str) -> str:
    if member in quoting:
        return quoting[member].role
    return "specialist" if member == series.post.acting_specialist() else "trader"
