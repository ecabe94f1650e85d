"""One class's wheel: who takes the other side of each automatic fill (Phlx Advice F-24(e))."""

from datetime import date
from hashlib import sha256

from msgspec import Struct

from onparity_core.programs import WheelName, portion
from onparity_core.settings import Rules, Terms

Part = tuple[str, str, int, str]
"""Contra party, role, contracts and basis."""

DAILY_SHARE_LOT = 10
_WHOLE_LOT = 10**9


def lot_size(rules: Rules, rotation: WheelName) -> int:
    if rotation == "daily-share":
        return DAILY_SHARE_LOT
    usual = 2 if rules.guarantee <= 10 else 5 if rules.guarantee <= 25 else 10
    return max(usual, rules.wheel_lot)


class Day(Struct):
    """What a wheel counts afresh each day."""

    date: date
    drawn: bool = False
    lots: int = 0
    traders_on: int = 0
    """Summed over the day's lots."""
    shared_lots: int = 0
    """Lots of the rotation that the specialist is in."""
    ahead: int = 0
    """Traders before the specialist's next turn."""
    turns: int = 0
    due: int = 0
    """The specialist's due less what was given, in billionths of a lot."""
    contracts: dict[str, int] = {}


class Wheel(Struct):
    option_class: str
    today: Day
    traders: list[str] = []
    """Signed on. The first has the next turn."""
    specialist: str = ""
    trades: int = 0

    def sign_on(self, member: str) -> None:
        if member not in self.traders and member != self.specialist:
            self.traders.append(member)

    def sign_off(self, member: str) -> None:
        if member in self.traders:
            self.today.ahead -= self.traders.index(member) < self.today.ahead
            self.traders.remove(member)

    def seat(self, specialist: str) -> None:
        """The specialist is always on, and never also a trader."""
        if specialist != self.specialist:
            self.sign_off(specialist)
            self.specialist = specialist

    def draw(self, seed: int, rotation: WheelName) -> None:
        """Once a day: a random start, or at Amex a random order. A hash never changes its draw."""
        if self.today.drawn or not self.traders:
            return
        self.today.drawn = True

        def lot(name: str) -> int:
            drawn_from = f"{seed}/{self.option_class}/{self.today.date}/{name}"
            return int.from_bytes(sha256(drawn_from.encode()).digest())

        if rotation == "daily-share":
            self.traders.sort(key=lot)
        else:
            start = lot("") % len(self.traders)
            self.traders = self.traders[start:] + self.traders[:start]

    def assign(
        self, qty: int, order_qty: int, terms: Terms, rotation: WheelName, lot: int
    ) -> list[Part]:
        traders, today = self.traders, self.today
        if not traders:
            return [(self.specialist, "specialist", qty, "wheel_alone")]
        share = terms.program.share(len(traders), order_qty, terms.declines)
        split = rotation == "entitlement" and share[0] > 0
        parts: list[Part] = []
        if split and (entitled := portion(qty, share, terms.rounding)):
            parts.append((self.specialist, "specialist", entitled, "wheel_entitlement"))
            qty -= entitled
        while qty:
            size = min(lot, qty)
            qty -= size
            to_specialist = not split and self.is_specialists_turn(rotation, share)
            today.lots += 1
            today.traders_on += len(traders)
            if not split:
                self._count_shared_lot(rotation, share, to_specialist)
            if to_specialist:
                parts.append((self.specialist, "specialist", size, "wheel_turn"))
            else:
                traders.append(traders.pop(0))
                parts.append((traders[-1], "trader", size, "wheel_turn"))
        return parts

    def is_specialists_turn(self, rotation: WheelName, share: tuple[int, int]) -> bool:
        today, on = self.today, len(self.traders)
        if rotation == "daily-share":
            return 2 * (today.due + _WHOLE_LOT * share[0] // share[1]) >= _WHOLE_LOT
        if rotation == "alternate":
            return today.shared_lots % 2 == 0
        if rotation in ("rotation", "entitlement"):
            average = (today.traders_on + on) // (today.lots + 1)
            if 5 <= average < 16:
                return today.shared_lots % 5 == 0
            if average >= 16 and on >= 10:
                return today.shared_lots % 10 == 0
        return today.ahead == 0

    def _count_shared_lot(
        self, rotation: WheelName, share: tuple[int, int], to_specialist: bool
    ) -> None:
        today, on = self.today, len(self.traders)
        today.shared_lots += 1
        if rotation == "daily-share":
            today.due += _WHOLE_LOT * share[0] // share[1] - _WHOLE_LOT * to_specialist
        if to_specialist:
            today.turns += 1
            today.ahead = (on + today.turns % 2) // 2 if rotation == "two-turns" else on
        else:
            today.ahead = max(today.ahead - 1, 0)
