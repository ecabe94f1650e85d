"""What a run came to: `summary.json`."""

from collections.abc import Iterable

from msgspec import Struct

from onparity_core.events import MALFORMED, UNREADABLE, Reject
from onparity_core.records import Notice, OrderReport, Trade
from onparity_core.views import Tally

FIRST_REJECTS = 5
MEMBERS_NAMED = 10_000
RESTING = {"customer": "(customers' orders)", "firm": "(firms' orders)"}


class Summary(Struct):
    events: int = 0
    quotes: int = 0
    orders: int = 0
    trades: int = 0
    contracts: int = 0
    rejects: int = 0
    routed_contracts: int = 0
    contracts_by_member: dict[str, int] = {}
    contracts_by_method: dict[str, int] = {}
    contracts_by_role: dict[str, int] = {}
    manual_by_reason: dict[str, int] = {}
    rejects_by_reason: dict[str, int] = {}
    notices_by_kind: dict[str, int] = {}
    first_rejects: list[str] = []
    markets: list[str] = []

    def add_trades(self, trades: Iterable[Trade]) -> None:
        members, methods = self.contracts_by_member, self.contracts_by_method
        roles = self.contracts_by_role
        for trade in trades:
            qty, member = trade.qty, RESTING.get(trade.role, trade.contra)
            if member not in members and len(members) >= MEMBERS_NAMED:
                member = "(others)"
            self.trades += 1
            self.contracts += qty
            members[member] = members.get(member, 0) + qty
            methods[trade.method] = methods.get(trade.method, 0) + qty
            roles[trade.role] = roles.get(trade.role, 0) + qty

    def add_reports(self, reports: Iterable[OrderReport]) -> None:
        for report in reports:
            if report.event == "manual":
                _count(self.manual_by_reason, report.reason)
            elif report.event == "routed":
                self.routed_contracts += report.qty

    def add_notices(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            _count(self.notices_by_kind, notice.kind)

    def add_rejects(self, rejects: Iterable[Reject]) -> None:
        for reject in rejects:
            self.rejects += 1
            _count(self.rejects_by_reason, reject.reason)
            is_new = self.rejects_by_reason[reject.reason] == 1
            if is_new or len(self.first_rejects) < FIRST_REJECTS:
                names_its_line = reject.reason in (MALFORMED, UNREADABLE)
                where = "" if names_its_line else f" (line or seq {reject.seq})"
                self.first_rejects.append(f"{reject.reason}: {reject.detail}{where}")

    def set_input(self, tallies: list[Tally]) -> None:
        self.events = sum(tally.events for tally in tallies)
        self.quotes = sum(tally.quotes for tally in tallies)
        self.orders = sum(tally.orders for tally in tallies)
        self.markets = sorted({market for tally in tallies for market in tally.heard})


def _count(counts: dict[str, int], key: str) -> None:
    counts[key] = counts.get(key, 0) + 1
