"""The one declaration of each output table: the function that writes a line of it.

Headers, frames, Parquet and reading back follow from what these write. A new column goes last.
"""

from typing import final

from onparity.output.tables.cells import Cells, as_text
from onparity.output.tables.midpoints import Midpoint
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.order_rows import Execution, ReportRow
from onparity_core.protocol.packing.rows import BestRow, Name
from onparity_core.protocol.records import EXECUTION_MARK, TRADE_MARK, Notice, Review
from onparity_core.values.symbols import class_of
from onparity_core.values.ticks import market_state


@final
class WrittenName(Name):
    def __init__(self, text: str, midpoint: Midpoint) -> None:
        super().__init__(text)
        self.midpoint = midpoint
        self.cell = as_text(text)


@final
class Position:
    """One member's in one series. Money is in halves of a millionth of a dollar."""

    def __init__(self) -> None:
        self.member = self.symbol = ""
        self.contracts = self.cash = self.fees = 0
        self.mark: int | None = None
        self.profit: int | None = None


def _cell(name: Name) -> str:
    return name.cell if isinstance(name, WrittenName) else ""


def nbbo(out: Cells, row: BestRow) -> None:
    best = row.best
    out.number("seq", row.seq)
    out.time("ts", row.ts)
    out.word("symbol", _cell(row.series))
    out.price("bid", best.bid, best.bid_size)
    out.size("bid_size", best.bid_size)
    out.word("bid_market", _cell(best.bid_market))
    out.price("ask", best.ask, best.ask_size)
    out.size("ask_size", best.ask_size)
    out.word("ask_market", _cell(best.ask_market))
    out.word("state", market_state(best.bid, best.bid_size, best.ask, best.ask_size))
    out.word("cause", "end_of_day" if row.ends_day else "")
    out.end_line()


def bbo(out: Cells, row: BestRow) -> None:
    best = row.best
    out.time("ts", row.ts)
    out.word("symbol", _cell(row.series))
    out.price("bid", best.bid, best.bid_size)
    out.size("bid_size", best.bid_size)
    out.price("ask", best.ask, best.ask_size)
    out.size("ask_size", best.ask_size)
    out.end_line()


def orders(out: Cells, report: ReportRow) -> None:
    out.time("ts", report.ts)
    out.text("order", report.order)
    out.text("symbol", report.symbol)
    out.word("side", "buy" if report.buys else "sell")
    out.word("event", report.event)
    out.number("qty", report.qty)
    out.price("price", report.price)
    out.word("reason", report.reason)
    out.text("market", report.market)
    out.price("nbbo_bid", report.nbbo_bid)
    out.price("nbbo_ask", report.nbbo_ask)
    out.text("member", report.member)
    out.text("account", report.account)
    name = class_of(report.symbol) if report.execution else ""
    out.numbered("execution", name, EXECUTION_MARK, report.execution)
    out.end_line()


def trades(out: Cells, execution: Execution) -> None:
    incoming, name = execution.incoming, execution.option_class
    for index, part in enumerate(execution.parts):
        out.numbered("trade", name, TRADE_MARK, execution.first_trade + index)
        out.time("ts", execution.ts)
        out.text("symbol", execution.symbol)
        out.word("side", "buy" if execution.buys else "sell")
        out.price("price", execution.price)
        out.number("qty", part.qty)
        out.text("order", incoming.id)
        out.text("contra", part.party.id)
        out.word("role", part.party.role)
        out.word("method", execution.method)
        out.word("basis", part.basis)
        out.price("nbbo_bid", execution.nbbo_bid)
        out.price("nbbo_ask", execution.nbbo_ask)
        out.price("quoted", execution.quoted)
        out.text("member", incoming.member)
        out.text("contra_member", part.party.member)
        out.text("account", incoming.account)
        out.text("contra_account", part.party.account)
        out.word("order_role", incoming.role if execution.has_role else "")
        out.money("fee", 2 * part.qty * int(execution.fee))
        out.money("contra_fee", 2 * part.qty * int(part.fee))
        out.numbered("execution", name, EXECUTION_MARK, execution.number)
        out.end_line()


def notices(out: Cells, notice: Notice) -> None:
    out.time("ts", notice.ts)
    out.word("kind", notice.kind)
    out.text("market", notice.market)
    out.text("class", notice.option_class)
    out.text("detail", notice.detail)
    out.text("symbol", notice.symbol)
    out.text("member", notice.member)
    out.text("by", ",".join(notice.by))
    out.end_line()


def rejects(out: Cells, reject: Reject) -> None:
    out.number("seq", reject.seq)
    out.word("reason", reject.reason)
    out.text("detail", reject.detail)
    out.time("ts", reject.ts)
    out.text("member", reject.member)
    out.text("order", reject.order)
    out.text("market", reject.market)
    out.end_line()


def reviews(out: Cells, review: Review) -> None:
    out.text("class", review.option_class)
    out.other("period_start", "date", review.period_start)
    out.other("review_date", "date", review.review_date)
    out.number("days", review.days)
    out.other("missing_days", "dates", " ".join(map(str, review.missing_days)))
    out.other("exchange_volume", "whole", review.exchange_volume)
    out.other("occ_volume", "whole", review.occ_volume)
    out.other("share", "float", review.share)
    out.other("mean_daily_share", "float", review.mean_daily_share)
    out.word("status", review.status)
    out.other("threshold", "float", review.threshold)
    out.text("program", review.program)
    out.other("unmatched_volume", "whole", review.unmatched_volume)
    out.number("days_left", review.days_left)
    out.other("needed_share", "float", review.needed_share)
    out.end_line()


def positions(out: Cells, held: Position) -> None:
    out.text("member", held.member)
    out.text("symbol", held.symbol)
    out.other("position", "whole", held.contracts)
    out.money("cash", held.cash)
    out.money("mark", held.mark)
    out.money("fees", held.fees)
    out.money("profit", held.profit)
    out.end_line()
