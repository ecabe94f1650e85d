"""What a live strategy has in the market, so that it can take that out and nothing else.

The member's other logins keep their orders.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from onparity_core.protocol import events
from onparity_core.protocol.records import OrderReport


@dataclass
class _Order:
    size: int
    traded: int = 0
    is_accepted: bool = False


class Outstanding:
    def __init__(self) -> None:
        self._quoted: dict[str, None] = {}
        self._wheels: dict[str, None] = {}
        self._orders: dict[str, dict[str, _Order]] = {}
        """By id, and then by series."""

    def add(self, sent: Iterable[events.Event]) -> None:
        for event in sent:
            if isinstance(event, events.Quote):
                self._quoted[event.symbol] = None
            elif isinstance(event, events.Order):
                self._orders.setdefault(event.id, {}).setdefault(event.symbol, _Order(event.qty))
            elif isinstance(event, events.SignOn):
                self._wheels[event.option_class] = None
            elif isinstance(event, events.SignOff):
                self._wheels.pop(event.option_class, None)

    def follow(self, report: OrderReport) -> None:
        if (order := self._orders.get(report.order, {}).get(report.symbol)) is None:
            return
        order.is_accepted = True
        if report.event == "replaced":
            order.size = report.qty
        elif report.event == "traded":
            order.traded += report.qty
        if order.traded >= order.size or report.event in ("cancelled", "routed"):
            del self._orders[report.order][report.symbol]
            if not self._orders[report.order]:
                del self._orders[report.order]

    def drop_rejected(self, reject: events.Reject) -> None:
        """A reject names no series, so an id that is in use in two is kept for both."""
        alike = list(self._orders.get(reject.order, {}).values())
        if len(alike) == 1 and not alike[0].is_accepted:
            del self._orders[reject.order]

    def undoing(self) -> list[dict[str, Any]]:
        return [
            *({"type": "mass_cancel", "what": "quotes", "symbol": each} for each in self._quoted),
            *({"type": "sign_off", "class": name} for name in self._wheels),
            *(
                {"type": "cancel", "symbol": symbol, "id": id}
                for id, alike in self._orders.items()
                for symbol in alike
            ),
        ]
