"""What a live strategy has in the market, so that it can take that out and nothing else.

The member's other logins keep their orders.
"""

from collections.abc import Iterable
from typing import Any

from onparity_core.protocol import events
from onparity_core.protocol.records import OrderReport


class Outstanding:
    def __init__(self) -> None:
        self._quoted: dict[str, None] = {}
        self._wheels: dict[str, None] = {}
        self._orders: dict[str, dict[str, bool]] = {}
        """By id, and then by series: whether the exchange has accepted it."""

    def add(self, sent: Iterable[events.Event]) -> None:
        for event in sent:
            if isinstance(event, events.Quote):
                self._quoted[event.symbol] = None
            elif isinstance(event, events.Order):
                self._orders.setdefault(event.id, {}).setdefault(event.symbol, False)
            elif isinstance(event, events.SignOn):
                self._wheels[event.option_class] = None
            elif isinstance(event, events.SignOff):
                self._wheels.pop(event.option_class, None)

    def follow(self, report: OrderReport) -> None:
        if report.symbol not in self._orders.get(report.order, {}):
            return
        self._orders[report.order][report.symbol] = True
        if report.left == 0:
            del self._orders[report.order][report.symbol]
            if not self._orders[report.order]:
                del self._orders[report.order]

    def drop_rejected(self, reject: events.Reject) -> None:
        """A reject names no series, so an id that is in use in two is kept for both."""
        alike = list(self._orders.get(reject.order, {}).values())
        if alike == [False]:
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
