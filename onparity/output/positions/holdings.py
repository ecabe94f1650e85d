"""What each member holds in each series, from both sides of every trade."""

from typing import final

from onparity.output.tables.cells import as_text, dollars_cell
from onparity_core.protocol.records import Trade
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

    def add(self, trades: list[Trade]) -> None:
        for trade in trades:
            holders = self.by_symbol.get(trade.symbol)
            if holders is None:
                holders = self.by_symbol[trade.symbol] = Holders()
            price, bought = trade.price, trade.qty if trade.side == "buy" else -trade.qty
            holders.last_price = price
            holders.add(trade.member, bought, price, trade.fee)
            holders.add(trade.contra_member, -bought, price, trade.contra_fee)
            if trade.order_role is None:
                self.has_old_trades = True

    def lines(self, marks: dict[str, int]) -> list[str]:
        """By member and symbol. A mark is in halves of a millionth, and 0 if it is not known."""
        by_member: dict[str, list[str]] = {}
        for symbol in sorted(self.by_symbol):
            mark, shares, symbol_cell = marks[symbol], shares_in(symbol), as_text(symbol)
            mark_cell = dollars_cell(mark) if mark else ""
            for member, held in self.by_symbol[symbol].by_member.items():
                cash, fees, profit = -2 * held.cost * shares, 2 * held.fees, ""
                if mark or not held.position:
                    profit = dollars_cell(cash + held.position * mark * shares - fees)
                by_member.setdefault(member, []).append(
                    f"{as_text(member)},{symbol_cell},{held.position},{dollars_cell(cash)},"
                    f"{mark_cell},{dollars_cell(fees)},{profit}\n"
                )
        return [line for member in sorted(by_member) for line in by_member[member]]
