"""AUTO-X and its step-up to the NBBO (Phlx 1080(c), SR-Phlx-00-93)."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.interests import LiveOrder, Quoted
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import BookSide
from onparity_allocation.execution import fills
from onparity_core.protocol.messages import Method
from onparity_core.protocol.words import Manual, NoticeKind, Role
from onparity_core.values.prices import NO_PRICE
from onparity_core.values.symbols import is_option
from onparity_core.values.times import NEVER, SECOND


@final
class Automatic:
    def __init__(self, method: Method, *, price: i64, specialist: str, quoted: i64) -> None:
        self.method: Method = method
        self.price, self.specialist, self.quoted = price, specialist, quoted


def decide(series: Series, order: LiveOrder) -> Automatic | Manual:
    """For a marketable order: its automatic execution, or the reason why it goes manual.

    The tests come in the order of the table in docs/rules/arrival.md. The first that fits decides.
    """
    klass, rules, nbbo = series.klass, series.klass.rules, series.nbbo
    book, away = series.facing(order), series.away_rank(order)
    if order.role is Role.FIRM or order.role is Role.TRADER or order.facilitator():
        return Manual.NOT_ELIGIBLE
    if not (rules.autox_takes_shares or is_option(series.text)):
        return Manual.NOT_ELIGIBLE
    if klass.is_paused() or not (series.autox_on and rules.autox_size(series.text)):
        return Manual.AUTOX_OFF
    if klass.specialist_is_killed():  # The wheel cannot do without the specialist.
        return Manual.AUTOX_OFF
    if not series.quotes_count:
        if order.has_limit() or away >= book.best_order:
            return Manual.NO_RELIABLE_QUOTE
        specialist = klass.acting_specialist()
        return Automatic("step_up", price=book.price(away), specialist=specialist, quoted=NO_PRICE)
    quote = _specialist_quote(book)
    if quote is None:
        return Manual.NO_SPECIALIST_QUOTE
    level = book.level_at(quote.rank)
    if book.best(with_quotes=True) < quote.rank or (level is not None and level.has_customers()):
        return Manual.BOOK_PRIORITY
    step_up_ticks = rules.step_up_ticks(series.text)
    if step_up_ticks and not series.nbbo_is_normal():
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


def execute(series: Series, order: LiveOrder, automatic: Automatic) -> None:
    """Fills up to the AUTO-X size, whatever size is quoted, and uses no quoted size up."""
    klass = series.klass
    qty = min(order.size, klass.rules.autox_size(series.text))
    execution = fills.begin(series, order, order.buys, automatic.price, automatic.method)
    execution.qty, execution.order_qty = qty, order.qty
    execution.specialist, execution.quoted = automatic.specialist, automatic.quoted
    fills.publish(series, execution, [])
    fills.fill(series, execution, order, qty, rests=False)
    _count_toward_limit(klass, qty)


def _count_toward_limit(klass: ClassState, qty: int) -> None:
    """Pauses AUTO-X once it has executed more than `autox_limit` allows."""
    limit = klass.rules.autox_limit
    if limit is None:
        return
    span = limit.seconds * SECOND
    klass.recent.append((klass.now, qty))
    klass.recent_contracts += qty
    while klass.recent[0][0] <= klass.now - span:
        klass.recent_contracts -= klass.recent.popleft()[1]
    if klass.recent_contracts > limit.contracts:
        klass.notice(
            NoticeKind.DISENGAGED,
            f"autox, for {limit.seconds} s: {klass.recent_contracts} contracts in "
            f"{limit.seconds} s is over the limit of {limit.contracts}",
        )
        klass.pause_until(klass.now + span)


def end_pause(klass: ClassState) -> None:
    klass.pause_until(NEVER)
    held_off = ", but officials keep it off" * klass.partition.switches.is_off("autox", klass.name)
    klass.notice(NoticeKind.ENGAGED, f"autox: the pause is over{held_off}")
