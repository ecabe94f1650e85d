"""AUTO-X and its step-up to the NBBO (Phlx 1080(c), SR-Phlx-00-93)."""

from typing import NamedTuple

from onparity_allocation.book import CROWD, NOTHING, BookSide, Ticket
from onparity_allocation.series import Series
from onparity_core.messages import AutoFill, Method


class Automatic(NamedTuple):
    price: int
    method: Method
    specialist: str
    quoted: int


def decide(series: Series, ticket: Ticket) -> Automatic | str:
    """For a marketable order: its automatic execution, or the reason why it goes manual.

    The tests come in the order of the table in docs/rules.md, and the first that fits decides.
    """
    post, rules = series.post, series.post.rules
    book, away = series.facing(ticket.side)
    if ticket.role == "firm" or ticket.facilitator:
        return "not_eligible"
    if not (post.autox_on and rules.guarantee):
        return "autox_off"
    if not series.quotes_count:
        if not ticket.price and away < book.best_order():
            return Automatic(abs(away), "step_up", post.acting_specialist(), 0)
        return "no_reliable_quote"
    quoted, specialist = _specialist_quote(book, rules.crowd.specialist)
    if quoted == NOTHING:
        return "no_specialist_quote"
    level = book.levels.get(quoted)
    if book.top(True)[0] < quoted or (level and level.customers):
        return "book_priority"
    bid, _, _, ask, _, _ = series.nbbo
    if rules.step_up_ticks and bid >= ask > 0:
        return "locked" if bid == ask else "crossed"
    price = abs(quoted)
    if away >= quoted:
        return Automatic(price, "auto", specialist, price)
    if not (rules.step_up_ticks and post.step_up_on):
        return "away_better"
    if away < post.ladder.step(price, -book.sign * rules.step_up_ticks) * book.sign:
        return "beyond_step_up"
    return Automatic(abs(away), "step_up", specialist, price)


def _specialist_quote(book: BookSide, modelled: str) -> tuple[int, str]:
    best = NOTHING, 0, ""
    for quote in book.quotes.values():
        if quote.role == "specialist":
            best = min(best, (quote.rank, quote.place, quote.id))
        elif quote.id == CROWD and (quote.members is None or quote.members[0].size):
            best = min(best, (quote.rank, quote.place, modelled))
    return best[0], best[2]


def execute(series: Series, ticket: Ticket, automatic: Automatic) -> None:
    """Fills up to the guarantee, whatever size is quoted, and uses no quoted size up."""
    post = series.post
    price, method, specialist, quoted = automatic
    qty = min(ticket.size, post.rules.guarantee)
    terms = series.fill_terms(ticket, price, qty, method)
    post.floor.fill(AutoFill(*terms, specialist, ticket.qty, quoted))
    series.report(ticket, "traded", qty, price, method)
    series.reduce(ticket, qty)
    post.count_automatic(qty)
