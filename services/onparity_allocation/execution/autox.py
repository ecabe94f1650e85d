"""AUTO-X and its step-up to the NBBO (Phlx 1080(c), SR-Phlx-00-93)."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.interests import Quoted, Ticket
from onparity_allocation.book.post import Post
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import BookSide
from onparity_allocation.execution import matching
from onparity_core.protocol.messages import AutoFill, Method
from onparity_core.protocol.words import Manual, NoticeKind, Role
from onparity_core.values.symbols import is_option
from onparity_core.values.times import NEVER, SECOND


@final
class Automatic:
    def __init__(self, method: Method, *, price: i64, specialist: str, quoted: i64) -> None:
        self.method: Method = method
        self.price, self.specialist, self.quoted = price, specialist, quoted


def decide(series: Series, ticket: Ticket) -> Automatic | Manual:
    """For a marketable order: its automatic execution, or the reason why it goes manual.

    The tests come in the order of the table in docs/rules/arrival.md. The first that fits decides.
    """
    post, rules, nbbo = series.post, series.post.rules, series.nbbo
    book, away = series.facing(ticket), series.away_rank(ticket)
    if ticket.role is Role.FIRM or ticket.role is Role.TRADER or ticket.facilitator:
        return Manual.NOT_ELIGIBLE
    if not (rules.autox_takes_shares or is_option(series.text)):
        return Manual.NOT_ELIGIBLE
    if post.is_paused() or not (series.autox_on and rules.autox_size(series.text)):
        return Manual.AUTOX_OFF
    if post.specialist_is_killed():  # The wheel cannot do without the specialist.
        return Manual.AUTOX_OFF
    if not series.quotes_count:
        if ticket.price or away >= book.best_order:
            return Manual.NO_RELIABLE_QUOTE
        specialist = post.acting_specialist()
        return Automatic("step_up", price=book.price(away), specialist=specialist, quoted=0)
    quote = _specialist_quote(book)
    if quote is None:
        return Manual.NO_SPECIALIST_QUOTE
    level = book.level_at(quote.rank)
    if book.best(with_quotes=True) < quote.rank or (level is not None and level.has_customers()):
        return Manual.BOOK_PRIORITY
    step_up_ticks = rules.step_up_ticks(series.text)
    if step_up_ticks and nbbo.bid >= nbbo.ask > 0:
        return Manual.LOCKED if nbbo.bid == nbbo.ask else Manual.CROSSED
    specialist, price = quote.id or rules.crowd.specialist, book.price(quote.rank)
    if away >= quote.rank:
        return Automatic("auto", price=price, specialist=specialist, quoted=price)
    if not (step_up_ticks and series.step_up_on):
        return Manual.AWAY_BETTER
    if away < rules.ladder.step(price, -book.sign * step_up_ticks) * book.sign:
        return Manual.BEYOND_STEP_UP
    return Automatic("step_up", price=book.price(away), specialist=specialist, quoted=price)


def _specialist_quote(book: BookSide) -> Quoted | None:
    """The best, and then the earliest, of those with a specialist behind them."""
    best: Quoted | None = None
    for quote in book.quotes:
        modelled = quote.is_crowd and (quote.members is None or quote.members[0].size > 0)
        if (modelled or quote.role is Role.SPECIALIST) and (best is None or _leads(quote, best)):
            best = quote
    return best


def _leads(quote: Quoted, other: Quoted) -> bool:
    return quote.rank < other.rank or (quote.rank == other.rank and quote.place < other.place)


def execute(series: Series, ticket: Ticket, automatic: Automatic) -> None:
    """Fills up to the AUTO-X size, whatever size is quoted, and uses no quoted size up."""
    post = series.post
    qty = min(ticket.size, post.rules.autox_size(series.text))
    post.floor.fills.send(
        AutoFill(
            ts=post.now,
            option_class=post.name,
            symbol=series.text,
            side=ticket.side,
            price=automatic.price,
            qty=qty,
            order=ticket.id,
            method=automatic.method,
            nbbo_bid=series.nbbo.bid,
            nbbo_ask=series.nbbo.ask,
            specialist=automatic.specialist,
            order_qty=ticket.qty,
            quoted=automatic.quoted,
            owner=(ticket.member, ticket.account),
        )
    )
    series.note_trade(automatic.price)
    matching.fill(series, ticket, qty, automatic.price, automatic.method)
    _count_toward_limit(post, qty)


def _count_toward_limit(post: Post, qty: int) -> None:
    """Pauses AUTO-X once it has executed more than `autox_limit` allows."""
    limit = post.rules.autox_limit
    if limit is None:
        return
    span = limit.seconds * SECOND
    post.recent.append((post.now, qty))
    post.recent_contracts += qty
    while post.recent[0][0] <= post.now - span:
        post.recent_contracts -= post.recent.popleft()[1]
    if post.recent_contracts > limit.contracts:
        post.notice(
            NoticeKind.DISENGAGED,
            f"autox, for {limit.seconds} s: {post.recent_contracts} contracts in "
            f"{limit.seconds} s is over the limit of {limit.contracts}",
        )
        post.pause_until(post.now + span)


def end_pause(post: Post) -> None:
    post.pause_until(NEVER)
    held_off = ", but officials keep it off" * post.floor.switches.is_off("autox", post.name)
    post.notice(NoticeKind.ENGAGED, f"autox: the pause is over{held_off}")
