"""What a run's `orders.csv` says of its orders, each counted once however often it was handled."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from onparity.output.tables.reading import Row


@dataclass
class _Live:
    total: int
    left: int
    largest: int
    reasons: set[str] = field(default_factory=set)


class OrderFlow:
    def __init__(self, reports: Iterable[Row]) -> None:
        self.orders = 0
        self.contracts = 0
        """Each order at the largest size that it had."""
        self.opened = 0
        """Contracts that orders traded at an opening, on either side."""
        self.manual = Counter[str]()
        """Orders that went manual, by reason; and under "" for any."""
        self._ids: set[tuple[str, str]] = set()
        """Each with its member."""
        self._fills_of_namesakes: set[tuple[object, ...]] = set()
        """Of orders whose id is their member's name, as that of its quotes is."""
        self._live: dict[tuple[str, str, str], _Live] = {}
        for report in reports:
            self._add(report)

    def is_behind(self, trade: Row) -> bool:
        """Whether an order took in this trade, and not a member's quote that met the book."""
        if (trade["member"], trade["order"]) not in self._ids:
            return False
        return trade["order"] != trade["member"] or _fill(trade) in self._fills_of_namesakes

    def _add(self, report: Row) -> None:
        key = report["symbol"], report["member"], report["order"]
        event, qty = report["event"], report["qty"]
        if event == "accepted":
            self.orders += 1
            self.contracts += qty
            self._ids.add(key[1:])
            self._live[key] = _Live(qty, qty, qty)
        if event == "traded" and report["reason"] == "opening":
            self.opened += qty
        if event == "traded" and report["order"] == report["member"]:
            self._fills_of_namesakes.add(_fill(report))
        if (order := self._live.get(key)) is None:
            return
        if event == "replaced":
            self.contracts += max(qty - order.largest, 0)
            order.left += qty - order.total
            order.total, order.largest = qty, max(qty, order.largest)
        elif event == "manual":
            self.manual.update({"", report["reason"]} - order.reasons)
            order.reasons |= {"", report["reason"]}
        elif event in ("traded", "routed", "cancelled"):
            order.left -= qty
            if order.left <= 0:
                del self._live[key]


def _fill(row: Row) -> tuple[object, ...]:
    return row["ts"], row["symbol"], row["order"], row["side"], row["price"]
