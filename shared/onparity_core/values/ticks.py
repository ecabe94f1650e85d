"""The ladders of prices on which orders and members' quotes must stand."""

from typing import Final, Literal, final

from mypy_extensions import i64

from onparity_core.values.prices import DOLLAR, format_price

TickName = Literal["penny", "penny-nickel", "nickel-dime", "fractions", "sixteenths"]
_BREAK: Final = 3 * DOLLAR


@final
class Ladder:
    """One tick below $3 and another from $3 up."""

    def __init__(self, low: int, high: int) -> None:
        self.low, self.high = low, high

    def tick_at(self, price: int) -> int:
        return self.low if price < _BREAK else self.high

    def holds(self, price: int) -> bool:
        return not price % self.tick_at(price)

    def floor(self, price: int) -> int:
        return price - price % self.tick_at(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.tick_at(price)

    def step(self, price: int, steps: int) -> int:
        """The price so many rungs up, or down if negative. Off the ladder, the next rung is one."""
        rung = self._rung(price) + steps
        if steps < 0 and not self.holds(price):
            rung += 1
        below = _BREAK // self.low
        return rung * self.low if rung < below else _BREAK + (rung - below) * self.high

    def _rung(self, price: int) -> int:
        return min(price, _BREAK) // self.low + max(price - _BREAK, 0) // self.high


LADDERS: dict[TickName, Ladder] = {
    "penny": Ladder(10_000, 10_000),
    "penny-nickel": Ladder(10_000, 50_000),
    "nickel-dime": Ladder(50_000, 100_000),
    "fractions": Ladder(DOLLAR // 16, DOLLAR // 8),
    "sixteenths": Ladder(DOLLAR // 16, DOLLAR // 16),
}


def off_tick(what: str, price: int, ticks: str) -> str:
    return f"{what} at {format_price(price)} is not on a {ticks} tick"


def market_state(bid: i64, bid_size: int, ask: i64, ask_size: int) -> str:
    if bid < ask or not (bid_size and ask_size):
        return "normal"
    return "locked" if bid == ask else "crossed"
