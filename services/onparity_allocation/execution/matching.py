"""An order against the home book: best price first, and never worse than the away market."""

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Incoming, LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.execution import fills
from onparity_allocation.execution.plan import plan
from onparity_core.protocol.words import Basis, Cancelled, OrderState, Role


def work(series: Series, order: LiveOrder) -> None:
    """Trades all that home can fill. The balance is routed, rests or is cancelled."""
    series.klass.drop_killed_facilitator(order)
    sweep(series, order)
    if not order.size:
        return
    book, away = series.facing(order), series.away_rank(order)
    if away > book.reach(order.price):
        if order.state is not OrderState.RESTING:
            rest(series, order)
    elif series.klass.specialist_matches():
        specialist = Interest(series.klass.acting_specialist(), Role.SPECIALIST, order.size)
        match = Award(specialist, order.size, Basis.MATCH)
        fills.trade_off_book(series, order, book.price(away), [match], "crowd")
    else:
        route(series, order)


def is_marketable(series: Series, order: LiveOrder) -> bool:
    """Whether home or an away market shows a price within the order's limit."""
    book = series.facing(order)
    reach = book.reach(order.price)
    return series.away_rank(order) <= reach or book.best(series.quotes_count) <= reach


def route(series: Series, order: LiveOrder) -> None:
    if order.terms is not None and (order.terms.post_only or not order.terms.route):
        series.cancel(order, Cancelled.POST_ONLY if order.terms.post_only else Cancelled.NO_ROUTE)
        return
    price = series.facing(order).price(series.away_rank(order))
    report = series.draft(order, "routed", order.size, price, "")
    report.market = series.away_market(order)
    series.klass.partition.routed_contracts.add("", order.size)
    series.end(order, report, OrderState.ROUTED)


def rest(series: Series, order: LiveOrder) -> None:
    """Books an order that cannot trade now, unless it is of a kind that does not wait."""
    if not order.waits():
        series.cancel(order, Cancelled.IOC if order.tif == "ioc" else Cancelled.FOK)
        return
    if not (order.has_limit() or series.pre_open):
        series.cancel(order, Cancelled.NO_MARKET)
        return
    series.book(order)
    series.report(order, "rested", order.left(), order.price)


def sweep(series: Series, incoming: Incoming) -> i64:
    """Trades at each price in turn. Gives the rank of the last, if there was one."""
    last = NOTHING
    for match in plan(series, incoming):
        fills.apply(series, incoming, match, "crowd")
        last = match.rank
    return last
