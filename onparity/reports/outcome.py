"""What a run came to for each kind of participant, worked out from its own output files."""

from collections import Counter
from decimal import Decimal
from pathlib import Path

import msgspec
from msgspec import Struct

from onparity.output.tables.reading import Row, read_table
from onparity.output.tables.summary import RESTING, TRADERS_ORDERS, Summary
from onparity.reports.exactness import exact
from onparity.reports.order_flow import OrderFlow
from onparity.reports.profits import Profits, positions_in
from onparity.reports.roster import CrowdRoster
from onparity_core.values.symbols import class_of, shares_in

MARKET_MAKERS = ("specialist", "trader")


class Stake(Struct):
    """What one party traded in one role: against incoming orders, or by a quote that took."""

    party: str
    role: str
    contracts: int = 0
    edge: Decimal = Decimal(0)
    """Dollars gained against the NBBO's midpoint."""

    def add(self, contracts: int, edge: Decimal) -> None:
        self.contracts += contracts
        self.edge += edge


class Outcome(Struct):
    summary: Summary
    stakes: dict[str, Stake] = {}
    accepted: int = 0
    ordered: int = 0
    manual_orders: dict[str, int] = {}
    taken_by_quotes: int = 0
    """Contracts that traded because a member's quote met the book, with no incoming order."""
    filled: dict[str, int] = {}
    """The contracts ordered, by how they traded, but for those that rested until they were hit."""
    unpriced: int = 0
    """Contracts that traded with no two-sided NBBO, and so have no edge."""
    step_up_savings: Decimal = Decimal(0)
    symbols: dict[str, int] = {}
    profits: Profits = msgspec.field(default_factory=Profits)

    def contracts(self, *roles: str) -> int:
        """Of these roles, or of all. A contract between two parties counts for each."""
        return sum(each.contracts for each in self._stakes_of(roles))

    def _stakes_of(self, roles: tuple[str, ...]) -> list[Stake]:
        return [stake for stake in self.stakes.values() if not roles or stake.role in roles]

    def _members(self, *roles: str) -> list[Stake]:
        return [stake for stake in self._stakes_of(roles) if stake.party != TRADERS_ORDERS]

    def share(self, *roles: str) -> float | None:
        return ratio(self.contracts(*roles), self.contracts())

    @exact
    def edge(self, *roles: str) -> Decimal:
        return sum((stake.edge for stake in self._stakes_of(roles)), Decimal(0))

    def traders(self) -> int:
        """The whole crowd, with those who got nothing."""
        return len(self._members("trader"))

    def per_trader(self) -> float | None:
        return ratio(self.contracts("trader"), self.traders())

    def concentration(self) -> float | None:
        """The Herfindahl index among market makers: the sum of their squared shares."""
        sizes = Counter[str]()
        for stake in self._members(*MARKET_MAKERS):
            sizes[stake.party] += stake.contracts
        return ratio(sum(size * size for size in sizes.values()), sizes.total() ** 2)

    def handled(self) -> dict[str, float]:
        """What became of the contracts ordered, as shares of them."""
        ways = "auto", "step_up", "crowd", "opening", "cross"
        parts = {way: self.filled.get(way, 0) for way in ways}
        parts["routed"] = self.summary.routed_contracts
        whole = max(self.ordered, sum(parts.values()))
        parts["other"] = whole - sum(parts.values())
        return {name: ratio(part, whole) or 0 for name, part in parts.items()}

    def manual(self, reason: str = "") -> float | None:
        """The share of accepted orders that went manual, for one reason or for any."""
        return ratio(self.manual_orders.get(reason, 0), self.accepted)


def ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


@exact
def outcome_of(folder: Path, roster: CrowdRoster) -> Outcome:
    outcome = Outcome(msgspec.json.decode((folder / "summary.json").read_bytes(), type=Summary))
    roster.note_reallocations(read_table(folder / "notices.csv"))
    for member, role in sorted(roster.crowd()):
        _stake(outcome, member, role)
    flow = OrderFlow(read_table(folder / "orders.csv"))
    outcome.accepted, outcome.ordered = flow.orders, flow.contracts
    outcome.manual_orders = dict(flow.manual)
    filled = Counter(opening=flow.opened)
    outcome.profits, marks = positions_in(folder, roster.strategies)
    for trade in read_table(folder / "trades.csv"):
        edge = _add_trade(outcome, trade, _contra_of(trade, roster))
        symbol = trade["symbol"]
        outcome.profits.add(trade, trade["qty"] * shares_in(symbol), edge, marks[symbol])
        if not flow.is_behind(trade):
            outcome.taken_by_quotes += trade["qty"]
            if own_role := roster.role_at(class_of(symbol), trade["order"], trade["ts"]):
                _stake(outcome, trade["order"], own_role).add(trade["qty"], -edge)
        elif trade["method"] != "opening":
            filled[_way_of(trade, roster)] += trade["qty"]
    outcome.filled = dict(filled)
    return outcome


def _way_of(trade: Row, roster: CrowdRoster) -> str:
    if trade["method"] != "improved":
        return str(trade["method"])
    order = trade["symbol"], trade["member"], trade["order"], trade["side"]
    return "cross" if order in roster.auctions else "crowd"


def _contra_of(trade: Row, roster: CrowdRoster) -> str:
    role, member = trade["role"], str(trade["contra_member"])
    is_quote = trade["contra"] == member and roster.has(class_of(trade["symbol"]), member)
    return TRADERS_ORDERS if role == "trader" and not is_quote else RESTING.get(role, member)


def _stake(outcome: Outcome, party: str, role: str) -> Stake:
    known = outcome.stakes.get(party)
    name = f"{party} as {role}" if known and known.role != role else party
    return outcome.stakes.setdefault(name, Stake(party, role))


def _add_trade(outcome: Outcome, trade: Row, contra: str) -> Decimal:
    """Credits the contra party, and gives its edge."""
    role, qty, symbol = trade["role"], trade["qty"], trade["symbol"]
    outcome.symbols[symbol] = outcome.symbols.get(symbol, 0) + qty
    units, edge = qty * shares_in(symbol), Decimal(0)
    if trade["nbbo_bid"] and trade["nbbo_ask"]:
        above_midpoint = trade["price"] - (trade["nbbo_bid"] + trade["nbbo_ask"]) / 2
        edge = units * (above_midpoint if trade["side"] == "buy" else -above_midpoint)
    else:
        outcome.unpriced += qty
    if trade["quoted"]:
        outcome.step_up_savings += units * abs(trade["quoted"] - trade["price"])
    _stake(outcome, contra, role).add(qty, edge)
    return edge
