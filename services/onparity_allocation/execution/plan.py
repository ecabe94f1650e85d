"""What an order would trade at home, from the best price as far as away. Nothing changes."""

from typing import Final, final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Incoming, LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import Level, loses_turn
from onparity_allocation.division.crowd import Crowd, Orders
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.division.parity import divide
from onparity_allocation.execution import reserve
from onparity_core.protocol.words import PartyKind, Role

_NO_ORDERS: Final = Orders()
LAST_PLACE: Final[i64] = NOTHING


@final
class Match:
    """Who would get what at one price, of so many contracts. It holds until the book changes."""

    def __init__(self, rank: i64, awards: list[Award], wanted: int) -> None:
        self.rank, self.awards = rank, awards
        self.qty = 0
        has_reserves = False
        for award in awards:
            self.qty += award.qty
            has_reserves = has_reserves or award.to.hidden > 0
        self.spent: list[LiveOrder] | None = None
        """The reserve orders whose shown size the awards use up."""
        self.hidden: list[Award] | None = None
        """What those give besides."""
        if has_reserves:
            self.spent = reserve.spent_by(awards)
            self.hidden = reserve.hidden_awards(self.spent, wanted - self.qty)
            self.qty += sum([award.qty for award in self.hidden])
        self.own: list[LiveOrder] | None = None
        """The orders of the incoming order's own account there, which are cancelled instead."""

    def all_awards(self) -> list[Award]:
        return self.awards if self.hidden is None else self.awards + self.hidden


def plan(series: Series, incoming: Incoming) -> list[Match]:
    book, left, matches = series.facing(incoming), incoming.size, list[Match]()
    reach = min(book.reach(incoming.price), series.away_rank(incoming))
    rank = book.best(series.quotes_count)
    while left and rank <= reach:
        match = plan_at(series, incoming, rank, left)
        matches.append(match)
        left -= match.qty
        if left:
            rank = book.after(rank, series.quotes_count)
    return matches


def plan_at(series: Series, incoming: Incoming, rank: i64, qty: int) -> Match:
    """Divides so many of its contracts among those at one price."""
    level = series.facing(incoming).level_at(rank)
    if level is None or not (incoming.own and incoming.own in level.accounts):
        return Match(rank, _divided(series, incoming, rank, level, qty), qty)
    own = list(level.accounts[incoming.own].values())
    for order in own:
        level.line_of(order).set_aside(order)
    match = Match(rank, _divided(series, incoming, rank, level, qty), qty)
    for order in reversed(own):
        level.line_of(order).put_back(order)
    match.own = own
    return match


def _divided(
    series: Series, incoming: Incoming, rank: i64, level: Level | None, qty: int
) -> list[Award]:
    rules = series.klass.rules
    members = series.facing(incoming).members_at(rank, rules.crowd) if series.quotes_count else []
    if not (members or (level is not None and level.size())):
        return []
    crowd = Crowd(level or _NO_ORDERS, members)
    if incoming.terms is not None:
        if rank == incoming.directed_rank:
            named = incoming.terms.directed_to
            crowd.directed = next((who for who in members if who.id == named), None)
        if incoming.terms.facilitator:
            _add_facilitator(series, incoming, rank, crowd, qty)
    setter = crowd.orders.setter
    if incoming.own and isinstance(setter, LiveOrder) and setter.own == incoming.own:
        crowd.not_first = [setter, *(crowd.not_first or [])]
    return divide(rules.terms, crowd, qty, order_qty=incoming.qty, order_place=incoming.place)


def _add_facilitator(series: Series, incoming: Incoming, rank: i64, crowd: Crowd, qty: int) -> None:
    """It joins the price last, and so puts on parity any who have only just set it."""
    now, rules, name = series.klass.now, series.klass.rules, incoming.facilitator()
    firm = Interest(name, Role.FACILITATOR, qty, place=LAST_PLACE, kind=PartyKind.ARRANGED)
    firm.member = incoming.member or name
    crowd.members = [*crowd.members, firm]
    crowd.not_first = [
        quote.stands_for(rules.crowd)[0]
        for quote in series.facing(incoming).quotes_at(rank)
        if loses_turn(quote, now, rules.parity_window_ns)
    ]
    setter = crowd.orders.setter
    if setter is not None and loses_turn(setter, now, rules.parity_window_ns):
        crowd.not_first.append(setter)


def can_fill(series: Series, order: LiveOrder, qty: int) -> bool:
    """Whether working the order now would fill `qty` contracts at home.

    It sums sizes and divides nothing, so an order that cannot fill need not walk the book.
    """
    rules, book, away = series.klass.rules, series.facing(order), series.away_rank(order)
    limit = book.reach(order.price)
    if away <= limit and series.klass.specialist_matches():
        return True
    reach = min(limit, away)
    there = book.resting_within(reach, but_account=order.own)
    if series.quotes_count:
        for quote in book.quotes:
            if quote.rank <= reach:
                there += quote.whole_size(rules.crowd)
    return there >= qty or (there > 0 and order.facilitator() != "")
