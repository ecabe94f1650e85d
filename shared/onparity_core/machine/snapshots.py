"""The stored form of a snapshot. Each service's `saved` module has that of its own state."""

from typing import Any

from msgspec import Raw, Struct, msgpack

from onparity_core.rules.committee import Ruling


class Snapshot(Struct):
    settings: bytes
    counts: list[tuple[str, str, int]]
    """Metric, label and total."""
    state: Raw
    symbols: list[str] = []
    """The series announced on its input, by number, since those entries are trimmed."""
    rulings: dict[str, Ruling] = {}

    def encode(self) -> bytes:
        return msgpack.encode(self)

    @staticmethod
    def decode(encoded: bytes) -> "Snapshot":
        return msgpack.decode(encoded, type=Snapshot)


def encode_state(state: object) -> Raw:
    return Raw(msgpack.encode(state))


def decode_state(state: Raw, state_type: Any) -> Any:
    return msgpack.decode(state, type=state_type)
