"""An order against the home book: best price first, and never worse than the away market."""

from typing import Final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Quoted, Taker, Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import BookSide
from onparity_allocation.division.crowd import Crowd, Orders
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.division.parity import divide
from onparity_allocation.execution import reserve
from onparity_allocation.risk import quote_limit
from onparity_core.protocol.events import Side
from onparity_core.protocol.messages import CrowdFill, Method, Part
from onparity_core.protocol.words import Basis, Cancelled, OrderState, Role

_NO_ORDERS: Final = Orders()
_LAST_PLACE: Final[i64] = NOTHING


def work(series: Series, ticket: Ticket) -> None:
    """Trades all that home can fill. The balance is routed, rests or is cancelled."""
    sweep(series, ticket)
    if not ticket.size:
        return
    book, away = series.facing(ticket), series.away_rank(ticket)
    if away > book.reach(ticket.price):
        if ticket.state is not OrderState.RESTING:
            rest(series, ticket)
    elif series.post.specialist_matches():
        specialist = Interest(series.post.acting_specialist(), Role.SPECIALIST, ticket.size)
        record(series, ticket, book.price(away), [Award(specialist, ticket.size, Basis.MATCH)])
    else:
        route(series, ticket)


def is_marketable(series: Series, ticket: Ticket) -> bool:
    """Whether home or an away market shows a price within the order's limit."""
    book = series.facing(ticket)
    reach = book.reach(ticket.price)
    return series.away_rank(ticket) <= reach or book.best(series.quotes_count) <= reach


def route(series: Series, ticket: Ticket) -> None:
    if ticket.post_only or not ticket.routes:
        series.cancel(ticket, Cancelled.POST_ONLY if ticket.post_only else Cancelled.NO_ROUTE)
        return
    price = series.facing(ticket).price(series.away_rank(ticket))
    series.report(ticket, "routed", ticket.size, price, market=series.away_market(ticket))
    series.post.floor.routed_contracts.add("", ticket.size)
    series.reduce(ticket, ticket.size)


def rest(series: Series, ticket: Ticket) -> None:
    """Books an order that cannot trade now, unless it is of a kind that does not wait."""
    if not ticket.waits():
        series.cancel(ticket, Cancelled.IOC if ticket.tif == "ioc" else Cancelled.FOK)
        return
    if not (ticket.price or series.pre_open):
        series.cancel(ticket, Cancelled.NO_MARKET)
        return
    series.book(ticket)
    series.report(ticket, "rested", ticket.left(), ticket.price)


def sweep(series: Series, taker: Taker) -> i64:
    """Trades at each price in turn. Gives the rank of the last, if there was one."""
    book, last = series.facing(taker), NOTHING
    reach = min(book.reach(taker.price), series.away_rank(taker))
    while taker.size and (rank := book.best(series.quotes_count)) <= reach:
        trade_at(series, taker, rank)
        last = rank
    return last


def trade_at(series: Series, taker: Taker, rank: i64) -> None:
    """Divides what is left of the order among those at one price."""
    post, book = series.post, series.facing(taker)
    if taker.own:
        cancel_own(series, book, taker.own, rank)
    facilitators = []
    if taker.facilitator and book.best(series.quotes_count) == rank:
        firm = Interest(taker.facilitator, Role.FACILITATOR, taker.size, place=_LAST_PLACE)
        firm.since, firm.member = post.now, taker.member or firm.id
        book.join(firm, rank, post.rules.parity_window_ns)
        facilitators.append(firm)
    level = book.level_at(rank)
    members = book.members_at(rank, post.rules.crowd) if series.quotes_count else []
    if level is not None or members:
        crowd = Crowd(level or _NO_ORDERS, members + facilitators)
        if rank == taker.directed_rank:
            crowd.directed = next((who for who in members if who.id == taker.directed_to), None)
        awards = divide(
            post.rules.terms, crowd, taker.size, order_qty=taker.qty, order_place=taker.place
        )
        execute(series, taker, rank, awards, "crowd")


def execute(series: Series, taker: Taker, rank: i64, awards: list[Award], method: Method) -> None:
    """Trades with what shows at a price of the book, and then with what was hidden behind that."""
    book = series.facing(taker)
    has_reserves = False
    for award in awards:
        has_reserves = has_reserves or award.to.hidden > 0
    record(series, taker, book.price(rank), awards, method)
    book.traded(rank)
    if has_reserves:
        spent = reserve.spent_in(awards)
        if hidden := reserve.hidden_awards(spent, taker.size):
            record(series, taker, book.price(rank), hidden, method)
        reserve.refill(series, spent)


def cancel_own(series: Series, book: BookSide, account: str, rank: i64) -> None:
    level = book.level_at(rank)
    if level is not None and account in level.accounts:
        for own in list(level.accounts[account].values()):
            series.cancel(own, Cancelled.SELF_TRADE)


def record(
    series: Series, taker: Taker, price: i64, awards: list[Award], method: Method = "crowd"
) -> None:
    """Carries out an execution: reports it to both sides, and takes it off their sizes."""
    qty = enter(series, taker, taker.side, price, awards, method)
    fill(series, taker, qty, price, method)
    fill_all(series, awards, price, method)


def enter(
    series: Series, taker: Interest, side: Side, price: i64, awards: list[Award], method: Method
) -> int:
    """Sends an execution on to the ledger. Gives its contracts."""
    post, qty = series.post, 0
    parts: list[Part] = []
    for award in awards:
        who = award.to
        parts.append((who.id, _ledger_role(who), award.qty, award.basis))
        qty += award.qty
    post.floor.fills.send(
        CrowdFill(
            ts=post.now,
            option_class=post.name,
            symbol=series.text,
            side=side,
            price=price,
            qty=qty,
            order=taker.id,
            method=method,
            nbbo_bid=series.nbbo.bid,
            nbbo_ask=series.nbbo.ask,
            parts=parts,
            owner=(taker.member, taker.account),
            contra_owners=tuple([(award.to.member, award.to.account) for award in awards]),
            role=_ledger_role(taker),
        )
    )
    series.note_trade(price)
    return qty


def _ledger_role(who: Interest) -> Role:
    return Role.CUSTOMER if who.role is Role.BOOKED else who.role


def fill_all(series: Series, awards: list[Award], price: i64, method: Method) -> None:
    """Whoever got contracts by several steps has one fill."""
    by_party: dict[Interest, int] = {}
    for award in awards:
        by_party[award.to] = by_party.get(award.to, 0) + award.qty
    for who, share in by_party.items():
        fill(series, who, share, price, method)


def fill(series: Series, who: Interest, qty: int, price: i64, method: Method) -> None:
    if isinstance(who, Ticket):
        series.report(who, "traded", qty, price, method)
        series.reduce(who, qty)
    else:
        who.size -= qty
        if series.post.rules.protects_members and isinstance(who, Quoted):
            quote_limit.count(series.post, who.id, qty)


def can_fill(series: Series, ticket: Ticket, qty: int) -> bool:
    """Whether working the order now would fill `qty` contracts at home."""
    rules, book, away = series.post.rules, series.facing(ticket), series.away_rank(ticket)
    limit = book.reach(ticket.price)
    if away <= limit and series.post.specialist_matches():
        return True
    reach = min(limit, away)
    there = book.resting_within(reach, but_account=ticket.own)
    if series.quotes_count:
        for quote in book.quotes:
            if quote.rank <= reach:
                there += sum(who.size for who in quote.stands_for(rules.crowd))
    return there >= qty or (there > 0 and ticket.facilitator != "")
