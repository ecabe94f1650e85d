"""Each member's profit and each role's, from both sides of every trade."""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from onparity.output.tables.files import POSITIONS
from onparity.output.tables.reading import Row, read_table
from onparity.reports.exactness import exact

UNNAMED = "(orders with no member)"


class Result(Struct):
    """One member's, in dollars."""

    contracts: int = 0
    edge: Decimal = Decimal(0)
    fees: Decimal = Decimal(0)
    profit: Decimal = Decimal(0)
    held: int = 0
    """Contracts still open at the end, long or short."""

    @exact
    def moved(self) -> Decimal:
        """What the price did between each trade and the mark."""
        return self.profit + self.fees - self.edge


class Profits(Struct):
    by_member: dict[str, Result] = {}
    by_role: dict[str, Decimal] = {}
    strategies: list[str] = []

    def add(self, trade: Row, units: int, contra_edge: Decimal, mark: Decimal) -> None:
        gain = units * (mark - trade["price"] if trade["side"] == "buy" else trade["price"] - mark)
        for member, role, edge, profit in (
            (trade["member"], trade["order_role"], -contra_edge, gain - trade["fee"]),
            (trade["contra_member"], trade["role"], contra_edge, -gain - trade["contra_fee"]),
        ):
            result = self.by_member[member]
            result.contracts += trade["qty"]
            result.edge += edge
            self.by_role[role] = self.by_role.get(role, 0) + profit

    def of_role(self, role: str) -> Decimal:
        return self.by_role.get(role, Decimal(0))

    def of(self, member: str) -> Result:
        return self.by_member.get(member) or Result()

    @exact
    def total(self) -> Result:
        total = Result()
        for result in self.by_member.values():
            total.contracts += result.contracts
            total.edge += result.edge
            total.fees += result.fees
            total.profit += result.profit
            total.held += result.held
        return total


def positions_in(folder: Path, strategies: Iterable[str]) -> tuple[Profits, dict[str, Decimal]]:
    """The profits, which have yet to hear of each trade, and each series' mark."""
    profits, marks = Profits(strategies=sorted(strategies)), {}
    for row in read_table(folder / POSITIONS.name):
        result = profits.by_member.setdefault(row["member"], Result())
        result.fees += row["fees"]
        result.profit += row["profit"]
        result.held += abs(row["position"])
        marks[row["symbol"]] = row["mark"]
    return profits, marks


def leading(runs: list[Profits], count: int) -> list[str]:
    """Every strategy, and then up to `count` those with the largest gain or loss in any run."""
    strategies = sorted({name for run in runs for name in run.strategies})
    others = {name for run in runs for name in run.by_member}.difference(strategies)
    ranked = sorted(others, key=lambda name: (-max(abs(run.of(name).profit) for run in runs), name))
    return strategies + ranked[: max(count - len(strategies), 0)]
