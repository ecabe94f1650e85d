"""Names the members in trades of the earliest releases, whose rows had no `member` columns."""

from pathlib import Path

from onparity.output.tables.reading_back import records_between
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.protocol.words import Role


class OldTrades:
    """A quote trades under its member's name, and an order under its id. Only orders report."""

    def __init__(self, folder: Path, orders_size: int) -> None:
        self._folder, self._orders_size = folder, orders_size
        self._fills: set[int] | None = None
        """Hashes, as an archive may hold millions."""

    def name_members(self, trade: Trade) -> None:
        if not trade.member and self._is_quote(trade, trade.order, trade.side == "buy"):
            trade.member = trade.order
        may_quote = not trade.contra_member and trade.role not in (Role.CUSTOMER, Role.FIRM)
        if may_quote and self._is_quote(trade, trade.contra, trade.side != "buy"):
            trade.contra_member = trade.contra

    def _is_quote(self, trade: Trade, name: str, buys: bool) -> bool:
        if self._fills is None:
            self._fills = {
                hash((report.ts, report.symbol, report.order, report.side == "buy"))
                for report in records_between(OrderReport, self._folder, 0, self._orders_size)
                if report.event == "traded" and not report.member
            }
        return hash((trade.ts, trade.symbol, name, buys)) not in self._fills
