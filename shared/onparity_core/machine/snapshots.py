"""The stored form of a snapshot. Each service's `saved` module has that of its own state."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from msgspec import Struct, msgpack

from onparity_core.rules.committee import Ruling

T = TypeVar("T")


class Snapshot(Struct, Generic[T]):
    settings: bytes
    counts: list[tuple[str, str, int]]
    """Metric, label and total."""
    state: T
    symbols: list[str] = []
    """The series announced on its input, by number, since those entries are trimmed."""
    rulings: dict[str, Ruling] = {}
    has_null_prices: bool = False
    """Formats 1 and 2 wrote 0 for no price."""

    def encode(self, stored_form: Callable[[Any], object]) -> bytes:
        return msgpack.encode(self, enc_hook=stored_form)


def decode_snapshot(encoded: bytes, state_type: Any) -> Snapshot[Any]:
    snapshot: Snapshot[Any] = msgpack.decode(encoded, type=Snapshot[state_type])
    return snapshot
