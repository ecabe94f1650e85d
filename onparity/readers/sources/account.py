"""What became of each row of the input: read = events + rejected + passed over."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

Reason = Literal[
    "title", "header", "repeated_header", "blank", "trailer", "consolidated", "summed_volume"
]
_IN_WORDS: dict[Reason, str] = {
    "title": "above a header",
    "header": "header",
    "repeated_header": "repeated header",
    "blank": "blank",
    "trailer": "trailer",
    "consolidated": "consolidated, beside the exchanges' own",
    "summed_volume": "summed into daily volumes",
}


@dataclass
class RowAccount:
    read: int = 0
    events: int = 0
    """Rows that became one event each. The exchange may yet reject the event."""
    rejected: int = 0
    """Rows that could not be read."""
    passed_over: Counter[Reason] = field(default_factory=Counter)

    def skip(self, reason: Reason, count: int = 1) -> None:
        """Counts rows that are read and passed over at once."""
        self.read += count
        self.passed_over[reason] += count

    def withhold(self, reason: Reason, count: int) -> None:
        """Of sound rows, counted as events, that give no event of their own after all."""
        self.events -= count
        self.passed_over[reason] += count

    def add(self, other: "RowAccount") -> None:
        self.read += other.read
        self.events += other.events
        self.rejected += other.rejected
        self.passed_over += other.passed_over

    def fields(self) -> dict[str, object]:
        return vars(self) | {"passed_over": dict(sorted((+self.passed_over).items()))}

    def __str__(self) -> str:
        reasons = [
            f"{count:,} {words}"
            for reason, words in _IN_WORDS.items()
            if (count := self.passed_over[reason])
        ]
        why = f" ({'; '.join(reasons)})" if reasons else ""
        return (
            f"{self.read:,} rows read: {self.events:,} became events, {self.rejected:,} malformed, "
            f"{self.passed_over.total():,} passed over{why}."
        )
