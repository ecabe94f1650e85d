"""Members' quotes entering the home book, which they never leave locked or crossed."""

from onparity_allocation import matching
from onparity_allocation.book import CROWD, BookSide, Quoted, Ticket
from onparity_allocation.series import Series
from onparity_core.events import MemberQuote, Quote, Side, SignOn
from onparity_core.prices import format_price


def take_quote(series: Series, quote: Quote) -> None:
    post = series.post
    if isinstance(quote, MemberQuote):
        member, role, closing = quote.member, str(quote.role), quote.closing
        if role == "specialist":
            post.specialist = member
    else:
        member, role, closing = CROWD, "crowd", False
        if post.modelled is None:
            post.modelled = post.rules.crowd.trader_names()
            for name in post.modelled:
                post.floor.fill(SignOn(post.now, post.seq, post.name, name))
    series.arrival = quote.arrival
    _requote(series, series.bids, member, role, closing, -quote.bid, quote.bid_size)
    _requote(series, series.offers, member, role, closing, quote.ask, quote.ask_size)
    settle(series)


def take_lone_feed_quote(series: Series, quote: Quote) -> bool:
    """The short way for the commonest home quote: the modelled crowd, alone and untraded, moves.

    It does in place what `take_quote` would, or else nothing and gives False.
    """
    bids, offers = series.bids, series.offers
    bid, ask = bids.quotes.get(CROWD), offers.quotes.get(CROWD)
    if not (bid and ask and 0 < quote.bid < quote.ask and series.quotes_count) or series.window:
        return False
    if len(bids.quotes) + len(offers.quotes) > 2 or bid.members or ask.members:
        return False
    if (bids.ranks and -bids.ranks[0] >= quote.bid) or (
        offers.ranks and offers.ranks[0] <= quote.ask
    ):
        return False
    post, arrival = series.post, quote.arrival
    least = post.rules.crowd.min_size
    for side, rank, size in ((bid, -quote.bid, quote.bid_size), (ask, quote.ask, quote.ask_size)):
        if rank != side.rank or (size > side.shown and size > least):
            side.rank, side.first, side.place, side.since = rank, True, arrival, post.now
        side.size = side.shown = size
    series.arrival = arrival
    series.show(quote.bid, quote.bid_size, quote.ask, quote.ask_size)
    return True


def _requote(
    series: Series, book: BookSide, member: str, role: str, closing: bool, rank: int, size: int
) -> None:
    """A smaller size keeps its place in time. A larger size or a new price arrives anew."""
    post, old = series.post, book.quotes.get(member)
    if not size:
        book.quotes.pop(member, None)
        return
    new = Quoted(member, role, size, closing, False, series.arrival, post.now, rank, size)
    book.quotes[member] = new
    if old and old.rank == rank and _no_larger(old, size, post.rules.crowd.min_size):
        new.first, new.place, new.since = old.first, old.place, old.since
    else:
        book.join(new, rank, post.parity_window_ns)


def _no_larger(old: Quoted, size: int, min_size: int) -> bool:
    if old.id != CROWD:
        return size <= old.size
    least = min([who.size for who in old.members]) if old.members else max(old.shown, min_size)
    return max(size, min_size) <= least


def settle(series: Series) -> None:
    """Trades or withdraws quotes that meet the book, wakes resting orders, and publishes."""
    bid, bid_size = series.bids.top(series.quotes_count)
    ask, ask_size = series.offers.top(series.quotes_count)
    if bid + ask > 0 and not (series.bids.ranks or series.offers.ranks):
        series.show(-bid if bid_size else 0, bid_size, ask if ask_size else 0, ask_size)
        return
    if bid + ask <= 0 and series.quotes_count and not series.window:
        _uncross(series, bid, ask)
    matching.wake(series)
    series.publish()


def _uncross(series: Series, bid: int, ask: int) -> None:
    """Takes the quotes that meet the other side out, and lets them in again as they came."""
    meeting: list[tuple[Quoted, Side]] = [
        *((quote, "buy") for quote in series.bids.quotes.values() if quote.rank + ask <= 0),
        *((quote, "sell") for quote in series.offers.quotes.values() if quote.rank + bid <= 0),
    ]
    for quote, side in meeting:
        del series.own(side).quotes[quote.id]
    for quote, side in sorted(meeting, key=lambda pair: pair[0].place):
        facing = series.facing(side)[0]
        other_side = facing.quotes.pop(quote.id, None)  # Nobody trades with themselves.
        if _enter(series, quote, side) and other_side and other_side.rank == -quote.rank:
            other_side.lose_turn()
        if other_side:
            facing.quotes[quote.id] = other_side


def _enter(series: Series, quote: Quoted, side: Side) -> bool:
    """Gives whether the quote traded at its own price."""
    post, own, facing = series.post, series.own(side), series.facing(side)[0]
    price, reach = abs(quote.rank), -quote.rank
    meets_a_quote, traded = facing.best_quote() <= reach, False
    if meets_a_quote and not post.halted:
        for who in quote.behind(post.rules.crowd):
            order = Ticket(
                who.id,
                who.role,
                who.size,
                place=quote.place,
                side=side,
                qty=who.size,
                price=price,
                state="quote",
            )
            traded |= matching.sweep(series, order) == reach
            who.size = order.size
    own.quotes[quote.id] = quote
    own.recount(quote)
    if quote.size and (meets_a_quote or post.halted) and facing.top(True)[0] <= reach:
        del own.quotes[quote.id]
        post.notice(
            "withdrawn",
            f"{series.symbol}: {quote.id or 'the crowd'} would lock the book at "
            f"{format_price(price)}, and may not {side} there",
        )
    return traded
