"""What a service counts of its own work. `streams.metrics` describes each metric."""

from typing import NamedTuple, final


class Measure(NamedTuple):
    """One sample of a metric."""

    name: str
    labels: tuple[str, ...]
    value: float


@final
class Totals:
    """One metric's running totals."""

    def __init__(self) -> None:
        self.by_label: dict[str, int] = {}

    def add(self, label: str, count: int = 1) -> None:
        self.by_label[label] = self.by_label.get(label, 0) + count
