"""An order against the home book: best price first, and never worse than the away market."""

from typing import Final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Incoming, LiveOrder, Quoted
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


def work(series: Series, order: LiveOrder) -> None:
    """Trades all that home can fill. The balance is routed, rests or is cancelled."""
    sweep(series, order)
    if not order.size:
        return
    book, away = series.facing(order), series.away_rank(order)
    if away > book.reach(order.price):
        if order.state is not OrderState.RESTING:
            rest(series, order)
    elif series.klass.specialist_matches():
        specialist = Interest(series.klass.acting_specialist(), Role.SPECIALIST, order.size)
        record(series, order, book.price(away), [Award(specialist, order.size, Basis.MATCH)])
    else:
        route(series, order)


def is_marketable(series: Series, order: LiveOrder) -> bool:
    """Whether home or an away market shows a price within the order's limit."""
    book = series.facing(order)
    reach = book.reach(order.price)
    return series.away_rank(order) <= reach or book.best(series.quotes_count) <= reach


def route(series: Series, order: LiveOrder) -> None:
    if order.post_only or not order.routes:
        series.cancel(order, Cancelled.POST_ONLY if order.post_only else Cancelled.NO_ROUTE)
        return
    price = series.facing(order).price(series.away_rank(order))
    series.report(order, "routed", order.size, price, market=series.away_market(order))
    series.klass.partition.routed_contracts.add("", order.size)
    series.reduce(order, order.size)


def rest(series: Series, order: LiveOrder) -> None:
    """Books an order that cannot trade now, unless it is of a kind that does not wait."""
    if not order.waits():
        series.cancel(order, Cancelled.IOC if order.tif == "ioc" else Cancelled.FOK)
        return
    if not (order.price or series.pre_open):
        series.cancel(order, Cancelled.NO_MARKET)
        return
    series.book(order)
    series.report(order, "rested", order.left(), order.price)


def sweep(series: Series, incoming: Incoming) -> i64:
    """Trades at each price in turn. Gives the rank of the last, if there was one."""
    book, last = series.facing(incoming), NOTHING
    reach = min(book.reach(incoming.price), series.away_rank(incoming))
    while incoming.size and (rank := book.best(series.quotes_count)) <= reach:
        trade_at(series, incoming, rank)
        last = rank
    return last


def trade_at(series: Series, incoming: Incoming, rank: i64) -> None:
    """Divides what is left of the order among those at one price."""
    klass, book = series.klass, series.facing(incoming)
    if incoming.own:
        cancel_own(series, book, incoming.own, rank)
    facilitators = []
    if incoming.facilitator and book.best(series.quotes_count) == rank:
        firm = Interest(incoming.facilitator, Role.FACILITATOR, incoming.size, place=_LAST_PLACE)
        firm.since, firm.member = klass.now, incoming.member or firm.id
        book.join(firm, rank, klass.rules.parity_window_ns)
        facilitators.append(firm)
    level = book.level_at(rank)
    members = book.members_at(rank, klass.rules.crowd) if series.quotes_count else []
    if level is not None or members:
        crowd = Crowd(level or _NO_ORDERS, members + facilitators)
        if rank == incoming.directed_rank:
            crowd.directed = next((who for who in members if who.id == incoming.directed_to), None)
        awards = divide(
            klass.rules.terms,
            crowd,
            incoming.size,
            order_qty=incoming.qty,
            order_place=incoming.place,
        )
        execute(series, incoming, rank, awards, "crowd")


def execute(
    series: Series, incoming: Incoming, rank: i64, awards: list[Award], method: Method
) -> None:
    """Trades with what shows at a price of the book, and then with what was hidden behind that."""
    book = series.facing(incoming)
    has_reserves = False
    for award in awards:
        has_reserves = has_reserves or award.to.hidden > 0
    record(series, incoming, book.price(rank), awards, method)
    book.traded(rank)
    if has_reserves:
        spent = reserve.spent_in(awards)
        if hidden := reserve.hidden_awards(spent, incoming.size):
            record(series, incoming, book.price(rank), hidden, method)
        reserve.refill(series, spent)


def cancel_own(series: Series, book: BookSide, account: str, rank: i64) -> None:
    level = book.level_at(rank)
    if level is not None and account in level.accounts:
        for own in list(level.accounts[account].values()):
            series.cancel(own, Cancelled.SELF_TRADE)


def record(
    series: Series, incoming: Incoming, price: i64, awards: list[Award], method: Method = "crowd"
) -> None:
    """Carries out an execution: reports it to both sides, and takes it off their sizes."""
    qty = enter(series, incoming, incoming.side, price, awards, method)
    fill(series, incoming, qty, price, method)
    fill_all(series, awards, price, method)


def enter(
    series: Series, incoming: Interest, side: Side, price: i64, awards: list[Award], method: Method
) -> int:
    """Sends an execution on to the ledger. Gives its contracts."""
    klass, qty = series.klass, 0
    parts: list[Part] = []
    for award in awards:
        who = award.to
        parts.append((who.id, _ledger_role(who), award.qty, award.basis))
        qty += award.qty
    klass.partition.fills.send(
        CrowdFill(
            ts=klass.now,
            option_class=klass.name,
            symbol=series.text,
            side=side,
            price=price,
            qty=qty,
            order=incoming.id,
            method=method,
            nbbo_bid=series.nbbo.bid,
            nbbo_ask=series.nbbo.ask,
            parts=parts,
            owner=(incoming.member, incoming.account),
            contra_owners=tuple([(award.to.member, award.to.account) for award in awards]),
            role=_ledger_role(incoming),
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
    if isinstance(who, LiveOrder):
        series.report(who, "traded", qty, price, method)
        series.reduce(who, qty)
    else:
        who.size -= qty
        if series.klass.rules.protects_members and isinstance(who, Quoted):
            quote_limit.count(series.klass, who.id, qty)


def can_fill(series: Series, order: LiveOrder, qty: int) -> bool:
    """Whether working the order now would fill `qty` contracts at home."""
    rules, book, away = series.klass.rules, series.facing(order), series.away_rank(order)
    limit = book.reach(order.price)
    if away <= limit and series.klass.specialist_matches():
        return True
    reach = min(limit, away)
    there = book.resting_within(reach, but_account=order.own)
    if series.quotes_count:
        for quote in book.quotes:
            if quote.rank <= reach:
                there += sum(who.size for who in quote.stands_for(rules.crowd))
    return there >= qty or (there > 0 and order.facilitator != "")
