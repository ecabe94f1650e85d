"""What each member holds in each series, from both sides of every trade."""

from typing import final

from onparity.output.tables import columns
from onparity.output.tables.cells import Cells
from onparity_core.protocol.packing.order_rows import Execution
from onparity_core.values.symbols import shares_in

Saved = dict[str, tuple[int, dict[str, tuple[int, int, int]]]]
"""By symbol: the last price, and each member's position, cost and fees."""


@final
class Holding:
    def __init__(self, position: int, cost: int, fees: int) -> None:
        self.position = position
        self.cost = cost
        """Price times quantity, in millionths, of what was bought less what was sold."""
        self.fees = fees


@final
class Holders:
    """Of one series. Orders that name no member are all under the empty name."""

    def __init__(self) -> None:
        self.last_price = 0
        self.by_member: dict[str, Holding] = {}

    def add(self, member: str, bought: int, price: int, fee: int) -> None:
        holding = self.by_member.get(member)
        if holding is None:
            self.by_member[member] = Holding(bought, bought * price, fee)
        else:
            holding.position += bought
            holding.cost += bought * price
            holding.fees += fee


@final
class Holdings:
    def __init__(self, saved: Saved) -> None:
        self.by_symbol: dict[str, Holders] = {}
        self.has_old_trades = False
        """Whether one came from a release that may have left out the name behind a quote."""
        for symbol, (last_price, members) in saved.items():
            holders = self.by_symbol[symbol] = Holders()
            holders.last_price = last_price
            for member, (position, cost, fees) in members.items():
                holders.by_member[member] = Holding(position, cost, fees)

    def save(self) -> Saved:
        return {
            symbol: (
                holders.last_price,
                {name: (h.position, h.cost, h.fees) for name, h in holders.by_member.items()},
            )
            for symbol, holders in self.by_symbol.items()
        }

    def add(self, execution: Execution) -> None:
        holders = self.by_symbol.get(execution.symbol)
        if holders is None:
            holders = self.by_symbol[execution.symbol] = Holders()
        price = holders.last_price = int(execution.price)
        sign, qty = 1 if execution.buys else -1, execution.qty
        holders.add(execution.incoming.member, sign * qty, price, qty * int(execution.fee))
        for part in execution.parts:
            holders.add(part.party.member, -sign * part.qty, price, part.qty * int(part.fee))
        if not execution.has_role:
            self.has_old_trades = True

    def lines(self, marks: dict[str, int | None]) -> str:
        """By member and symbol. A mark is in halves of a millionth, or None if it is unknown."""
        by_member: dict[str, list[str]] = {}
        for symbol in sorted(self.by_symbol):
            for member in self.by_symbol[symbol].by_member:
                by_member.setdefault(member, []).append(symbol)
        cells, row = Cells(), columns.Position()
        for member in sorted(by_member):
            for symbol in by_member[member]:
                held, mark = self.by_symbol[symbol].by_member[member], marks[symbol]
                row.member, row.symbol, row.contracts = member, symbol, held.position
                shares = shares_in(symbol)
                row.cash, row.mark, row.fees = -2 * held.cost * shares, mark, 2 * held.fees
                row.profit = None
                if mark is not None or not held.position:
                    row.profit = row.cash + held.position * (mark or 0) * shares - row.fees
                columns.positions(cells, row)
        return cells.take()
