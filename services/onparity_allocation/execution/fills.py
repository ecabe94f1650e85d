"""Carries out what was planned: numbers each execution, reports it, and takes it off the sizes."""

from mypy_extensions import i64

from onparity_allocation.book.interests import Incoming, LiveOrder, Quoted
from onparity_allocation.book.series import Series
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.execution import reserve
from onparity_allocation.execution.plan import Match
from onparity_allocation.risk import quote_limit
from onparity_core.protocol.messages import Method
from onparity_core.protocol.packing.order_rows import Execution, Part
from onparity_core.protocol.words import Cancelled, OrderState
from onparity_core.values.prices import NO_PRICE


def apply(series: Series, incoming: Incoming, match: Match, method: Method) -> None:
    """Trades with what shows at a price of the book, and then with what was hidden behind that."""
    if match.own is not None:
        for own in match.own:
            series.cancel(own, Cancelled.SELF_TRADE)
    if not match.qty:
        return
    book = series.facing(incoming)
    execution = begin(series, incoming, incoming.buys, book.price(match.rank), method)
    publish(series, execution, match.all_awards())
    _fill_both(series, execution, incoming, match.awards)
    book.traded(match.rank)
    if match.hidden:
        _fill_both(series, execution, incoming, match.hidden)
    if match.spent is not None:
        reserve.refill(series, match.spent)


def trade_off_book(
    series: Series, incoming: Incoming, price: i64, awards: list[Award], method: Method
) -> None:
    """With those who are not on the book at that price."""
    execution = begin(series, incoming, incoming.buys, price, method)
    publish(series, execution, awards)
    _fill_both(series, execution, incoming, awards)


def begin(series: Series, incoming: Interest, buys: bool, price: i64, method: Method) -> Execution:
    """The class's next execution, as yet with no contracts."""
    klass, row = series.klass, series.klass.partition.execution
    row.number = klass.executions = klass.executions + 1
    row.ts, row.option_class, row.symbol = klass.now, klass.name, series.text
    row.incoming, row.buys, row.price, row.method = incoming, buys, price, method
    row.nbbo_bid, row.nbbo_ask = series.nbbo_bid(), series.nbbo_ask()
    row.qty, row.order_qty, row.specialist, row.quoted = 0, 0, "", NO_PRICE
    return row


def publish(series: Series, execution: Execution, awards: list[Award]) -> None:
    execution.parts = [Part(award.to, award.qty, award.basis) for award in awards]
    for award in awards:
        execution.qty += award.qty
    series.klass.partition.fills.execution(execution)
    series.note_trade(execution.price)


def _fill_both(
    series: Series, execution: Execution, incoming: Incoming, awards: list[Award]
) -> None:
    qty = 0
    for award in awards:
        qty += award.qty
    fill(series, execution, incoming, qty, rests=False)
    fill_all(series, execution, awards)


def fill_all(
    series: Series,
    execution: Execution,
    awards: list[Award],
    numbers: dict[Interest, int] | None = None,
) -> None:
    """Whoever got contracts by several steps has one fill. `numbers` gives each one's execution."""
    for award in awards:
        award.to.given += award.qty
    for award in awards:
        who = award.to
        if qty := who.given:
            who.given = 0
            if numbers is not None:
                execution.number = numbers[who]
            fill(series, execution, who, qty, rests=True)


def fill(series: Series, execution: Execution, who: Interest, qty: int, rests: bool) -> None:
    """One who `rests` stays on the book, though a reserve order leaves it to be refilled."""
    if isinstance(who, LiveOrder):
        report = series.draft(who, "traded", qty, execution.price, execution.method)
        report.execution = execution.number
        report.filled += qty
        report.left -= qty
        if not report.left:
            report.state = OrderState.FILLED
        elif rests:
            report.state = OrderState.RESTING
        series.klass.partition.reports.report(report)
        series.reduce(who, qty)
    else:
        who.size -= qty
        if series.klass.rules.protects_members and isinstance(who, Quoted):
            quote_limit.count(series.klass, who.id, qty)
