"""What a run came to for each kind of participant, worked out from its own output files."""

from decimal import Decimal
from pathlib import Path

import msgspec
from msgspec import Struct

from onparity.output.summary import RESTING, Summary
from onparity.output.tables import Row, read_table
from onparity_core.symbols import is_option

SHARES_PER_CONTRACT = 100
MARKET_MAKERS = ("specialist", "trader")


class Stake(Struct):
    """What one party traded as the other side of incoming orders."""

    role: str
    contracts: int = 0
    edge: Decimal = Decimal(0)
    """Dollars gained against the NBBO's midpoint."""


class Outcome(Struct):
    summary: Summary
    stakes: dict[str, Stake] = {}
    ordered: int = 0
    unpriced: int = 0
    """Contracts that traded with no two-sided NBBO, and so have no edge."""
    step_up_savings: Decimal = Decimal(0)
    symbols: dict[str, int] = {}

    def contracts(self, *roles: str) -> int:
        return sum(self.summary.contracts_by_role.get(role, 0) for role in roles)

    def share(self, *roles: str) -> float | None:
        return ratio(self.contracts(*roles), self.summary.contracts)

    def edge(self, *roles: str) -> Decimal:
        stakes = [stake for stake in self.stakes.values() if not roles or stake.role in roles]
        return sum((stake.edge for stake in stakes), Decimal(0))

    def per_trader(self) -> float | None:
        traders = sum(stake.role == "trader" for stake in self.stakes.values())
        return ratio(self.contracts("trader"), traders)

    def concentration(self) -> float | None:
        """The Herfindahl index among market makers: the sum of their squared shares."""
        sizes = [stake.contracts for stake in self.stakes.values() if stake.role in MARKET_MAKERS]
        return ratio(sum(size * size for size in sizes), sum(sizes) ** 2)

    def handled(self) -> dict[str, float]:
        """What became of the contracts ordered, as shares of them."""
        methods = self.summary.contracts_by_method
        parts = {
            "auto": methods.get("auto", 0),
            "step_up": methods.get("step_up", 0),
            "crowd": methods.get("crowd", 0) + methods.get("improved", 0),
            "routed": self.summary.routed_contracts,
        }
        whole = max(self.ordered, sum(parts.values()))
        parts["other"] = whole - sum(parts.values())
        return {name: ratio(part, whole) or 0 for name, part in parts.items()}

    def manual(self, reason: str = "") -> float | None:
        """The share of orders that went manual, for one reason or for any."""
        reasons = self.summary.manual_by_reason
        return ratio(
            reasons.get(reason, 0) if reason else sum(reasons.values()), self.summary.orders
        )


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def outcome_of(folder: Path) -> Outcome:
    outcome = Outcome(msgspec.json.decode((folder / "summary.json").read_bytes(), type=Summary))
    for trade in read_table(folder / "trades.csv"):
        _add_trade(outcome, trade)
    reports = read_table(folder / "orders.csv")
    outcome.ordered = sum(report["qty"] for report in reports if report["event"] == "accepted")
    return outcome


def _add_trade(outcome: Outcome, trade: Row) -> None:
    role, qty, symbol = trade["role"], trade["qty"], trade["symbol"]
    name: str = RESTING.get(role) or trade["contra"]
    if name in outcome.stakes and outcome.stakes[name].role != role:
        name = f"{name} as {role}"
    stake = outcome.stakes.setdefault(name, Stake(role))
    stake.contracts += qty
    outcome.symbols[symbol] = outcome.symbols.get(symbol, 0) + qty
    units = qty * (SHARES_PER_CONTRACT if is_option(symbol) else 1)
    if trade["nbbo_bid"] and trade["nbbo_ask"]:
        above_midpoint = trade["price"] - (trade["nbbo_bid"] + trade["nbbo_ask"]) / 2
        stake.edge += units * (above_midpoint if trade["side"] == "buy" else -above_midpoint)
    else:
        outcome.unpriced += qty
    if trade["quoted"]:
        outcome.step_up_savings += units * abs(trade["quoted"] - trade["price"])
