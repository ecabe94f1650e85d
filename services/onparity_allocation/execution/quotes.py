"""Quotes reaching the home book, which they never leave locked or crossed."""

from mypy_extensions import i64

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.interests import Incoming, Quoted
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import BookSide
from onparity_allocation.execution import matching, waking
from onparity_allocation.risk import quote_limit
from onparity_core.protocol.events import SignOff, SignOn
from onparity_core.protocol.packing.rows import Best, QuoteRow
from onparity_core.protocol.words import NoticeKind, PartyKind, Role
from onparity_core.values.prices import format_price
from onparity_core.values.symbols import expiry_of


def take_away(series: Series, best: Best) -> None:
    """Only a price that reaches home's best can change anything in the book."""
    away, home = series.away, series.bbo
    away.set_bid(best.bid, best.bid_size, best.bid_market, best.bid_arrival)
    away.set_ask(best.ask, best.ask_size, best.ask_market, best.ask_arrival)
    bids, offers = series.bids, series.offers
    if (
        offers.rank_in(away) + bids.rank_in(home) <= 0
        or offers.rank_in(home) + bids.rank_in(away) <= 0
    ):
        waking.wake(series)
        series.publish()
    else:
        series.publish_nbbo()


def take_quote(series: Series, quote: QuoteRow) -> None:
    klass = series.klass
    if not quote.member:
        role = Role.CROWD
        if klass.modelled is None:
            seat_modelled_traders(klass)
    elif quote.member == klass.rules.specialist or (
        quote.specialist and not klass.rules.specialist
    ):
        role, klass.specialist = Role.SPECIALIST, quote.member
    else:
        role = Role.TRADER
    series.arrival = quote.arrival
    series.note_arrival(quote.arrival)
    _requote(series, series.bids, quote, role, -quote.bid, quote.bid_size)
    _requote(series, series.offers, quote, role, quote.ask, quote.ask_size)
    settle(series)


def seat_modelled_traders(klass: ClassState) -> None:
    """Signs on to the wheel as many as the settings have, and any more than that off."""
    seated, wanted = klass.modelled or [], klass.rules.crowd.traders
    klass.modelled = wanted
    if seated == wanted:
        return
    for name in [name for name in seated if name not in wanted]:
        klass.partition.fills.send(SignOff(klass.now, klass.seq, klass.name, member=name))
    for name in [name for name in wanted if name not in seated]:
        klass.partition.fills.send(SignOn(klass.now, klass.seq, klass.name, member=name))


def _requote(
    series: Series, book: BookSide, quote: QuoteRow, role: Role, rank: i64, size: int
) -> None:
    """A smaller size keeps its place in time. A larger size or a new price arrives anew."""
    klass, quoted = series.klass, book.quote_of(quote.member)
    if not size:
        if quoted is not None:
            book.take_down(quoted)
        return
    if quoted is None:
        quoted = Quoted(quote.member, role)
        book.put_up(quoted)
        series.note_holding(quote.member, "quotes", book is series.bids)
    arrives_anew = quoted.rank != rank or quoted.would_grow(size, klass.rules.crowd)
    quoted.role, quoted.closing, quoted.members = role, quote.closing, None
    quoted.rank, quoted.size, quoted.shown = rank, size, size
    if arrives_anew:
        quoted.place, quoted.since = quote.arrival, klass.now
        book.join(quoted, rank, klass.rules.parity_window_ns)


def settle(series: Series) -> None:
    """Trades or withdraws quotes that meet the book, wakes resting orders, and publishes."""
    if series.quotes_count and not (series.pre_open or series.is_frozen()):
        bid, ask = series.bids.best(with_quotes=True), series.offers.best(with_quotes=True)
        if bid + ask <= 0:
            _uncross(series, bid, ask)
    waking.wake(series)
    series.publish()


def _uncross(series: Series, bid: i64, ask: i64) -> None:
    """Takes the quotes that meet the other side out, and lets them in again as they came."""
    bids, offers = series.bids, series.offers
    meeting = [(quote, bids, offers) for quote in bids.quotes if quote.rank + ask <= 0]
    meeting += [(quote, offers, bids) for quote in offers.quotes if quote.rank + bid <= 0]
    for quote, own, _facing in meeting:
        own.take_down(quote)
    for quote, own, facing in sorted(meeting, key=lambda each: each[0].place):
        other_side = facing.quote_of(quote.id)  # Nobody trades with themselves.
        if other_side is not None:
            facing.take_down(other_side)
        traded_at_its_price = _enter(series, quote, own, facing)
        if other_side is not None:
            if traded_at_its_price and other_side.rank == -quote.rank:
                other_side.lose_turn()
            facing.put_up(other_side)


def _enter(series: Series, quote: Quoted, own: BookSide, facing: BookSide) -> bool:
    """Gives whether the quote traded at its own price."""
    klass, price, reach = series.klass, own.price(quote.rank), -quote.rank
    buys = own is series.bids
    meets_a_quote, traded = facing.best_quote() <= reach, False
    if meets_a_quote and not series.halted and klass.day <= expiry_of(series.text):
        for who in quote.stands_for(klass.rules.crowd):
            incoming = Incoming(
                PartyKind.QUOTE,
                who.id,
                who.role,
                buys=buys,
                qty=who.size,
                price=price,
                place=quote.place,
            )
            traded = matching.sweep(series, incoming) == reach or traded
            if klass.rules.protects_members:
                quote_limit.count(klass, quote.id, who.size - incoming.size)
            who.size = incoming.size
    own.put_up(quote)
    own.recount(quote)
    if quote.size and (meets_a_quote or series.halted) and facing.best(with_quotes=True) <= reach:
        own.take_down(quote)
        klass.notice(
            NoticeKind.WITHDRAWN,
            f"{series.text}: {quote.id or 'the crowd'} would lock the book at "
            f"{format_price(price)}, and may not {'buy' if buys else 'sell'} there",
            series.text,
            quote.id,
        )
    return traded
