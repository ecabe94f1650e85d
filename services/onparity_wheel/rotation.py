"""One class's wheel: who takes the other side of each automatic fill (Phlx Advice F-24(e))."""

from datetime import date
from hashlib import sha256
from typing import Final, final

from onparity_core.protocol.packing.order_rows import Part, Party
from onparity_core.protocol.words import Basis, PartyKind, Role
from onparity_core.rules.programs import WheelName
from onparity_core.rules.settings import Rules, Settings, least_lot
from onparity_core.rules.terms import Share, Terms

DAILY_SHARE_LOT: Final = 10
_WHOLE_LOT: Final = 1_000_000_000


@final
class Way:
    """How a class's wheel turns on a day."""

    def __init__(self, settings: Settings, option_class: str, day: date) -> None:
        rules = settings.rules_for(option_class)
        self.seed = settings.seed
        self.terms = Terms(settings, rules, day)
        self.rotation: WheelName = rules.wheel or self.terms.program.wheel
        if rules.entitlement_cap == 0:
            self.rotation = "turns"
        self.lot = DAILY_SHARE_LOT if self.rotation == "daily-share" else _usual_lot(rules)


def _usual_lot(rules: Rules) -> int:
    return max(least_lot(rules), rules.wheel_lot)


@final
class Day:
    """What a wheel counts afresh each day."""

    def __init__(self, day: date) -> None:
        self.date = day
        self.drawn = False
        self.lots = 0
        self.traders_on = 0
        """Summed over the day's lots."""
        self.shared_lots = 0
        """Lots of the rotation that the specialist is in."""
        self.ahead = 0
        """Traders before the specialist's next turn."""
        self.turns = 0
        self.due = 0
        """The specialist's due less what was given, in billionths of a lot."""
        self.contracts: dict[str, int] = {}


@final
class Wheel:
    def __init__(self, option_class: str, day: date, settings: Settings) -> None:
        self.option_class = option_class
        self.today = Day(day)
        self.way = Way(settings, option_class, day)
        self.traders: list[str] = []
        """Signed on. The first has the next turn."""
        self.specialist = ""
        self.trades = 0

    def configure(self, settings: Settings, day: date) -> None:
        if day != self.today.date:
            self.today = Day(day)
        self.way = Way(settings, self.option_class, day)

    def sign_on(self, member: str) -> None:
        if member not in self.traders and member != self.specialist:
            self.traders.append(member)

    def sign_off(self, member: str) -> None:
        if member in self.traders:
            if self.traders.index(member) < self.today.ahead:
                self.today.ahead -= 1
            self.traders.remove(member)

    def seat(self, specialist: str) -> None:
        """The specialist is always on, and never also a trader."""
        if specialist != self.specialist:
            self.sign_off(specialist)
            self.specialist = specialist
        if self.traders and not self.today.drawn:
            self._draw()

    def _draw(self) -> None:
        """Once a day: a random start, or at Amex a random order."""
        self.today.drawn = True
        if self.way.rotation == "daily-share":
            self.traders.sort(key=self._drawn_for)
        else:
            start = self._drawn_for("") % len(self.traders)
            self.traders = self.traders[start:] + self.traders[:start]

    def _drawn_for(self, name: str) -> int:
        """A hash, since that never changes its draw from one Python to the next."""
        drawn_from = f"{self.way.seed}/{self.option_class}/{self.today.date}/{name}"
        return int.from_bytes(sha256(drawn_from.encode()).digest())

    def assign(self, qty: int, order_qty: int, lot: int) -> list[Part]:
        traders, today, terms = self.traders, self.today, self.way.terms
        if not traders:
            return [_part(self.specialist, Role.SPECIALIST, qty, Basis.WHEEL_ALONE)]
        share = terms.entitlement.share(len(traders), order_qty)
        split = self.way.rotation == "entitlement" and share[0] > 0
        parts: list[Part] = []
        if split and (entitled := terms.portion(qty, share)):
            parts.append(_part(self.specialist, Role.SPECIALIST, entitled, Basis.WHEEL_ENTITLEMENT))
            qty -= entitled
        while qty:
            size = min(lot, qty)
            qty -= size
            to_specialist = not split and self._is_specialists_turn(share)
            today.lots += 1
            today.traders_on += len(traders)
            if not split:
                self._count_shared_lot(share, to_specialist)
            if to_specialist:
                parts.append(_part(self.specialist, Role.SPECIALIST, size, Basis.WHEEL_TURN))
            else:
                traders.append(traders.pop(0))
                parts.append(_part(traders[-1], Role.TRADER, size, Basis.WHEEL_TURN))
        return parts

    def _is_specialists_turn(self, share: Share) -> bool:
        today, on, rotation = self.today, len(self.traders), self.way.rotation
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

    def _count_shared_lot(self, share: Share, to_specialist: bool) -> None:
        today, on, rotation = self.today, len(self.traders), self.way.rotation
        today.shared_lots += 1
        if rotation == "daily-share":
            today.due += _WHOLE_LOT * share[0] // share[1] - (_WHOLE_LOT if to_specialist else 0)
        if to_specialist:
            today.turns += 1
            today.ahead = (on + today.turns % 2) // 2 if rotation == "two-turns" else on
        else:
            today.ahead = max(today.ahead - 1, 0)


def _part(member: str, role: Role, qty: int, basis: Basis) -> Part:
    return Part(Party(PartyKind.WHEEL, member, member, "", role), qty, basis)
