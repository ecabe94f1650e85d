"""The stored form of a snapshot. Each service's `saved` module has that of its own state."""

import sys
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from msgspec import DecodeError, Struct, msgpack

from onparity_core.rules.committee import Ruling
from onparity_core.values.wide_integers import encode_wide

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

T = TypeVar("T")
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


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
        """Compressed, since it is copied several times on its way to Redis, and then kept there."""
        return zstd.compress(encode_wide(self, stored_form), level=1)


def decode_snapshot(encoded: bytes, state_type: Any) -> Snapshot[Any]:
    """Formats 1 and 2 did not compress it."""
    if encoded.startswith(_ZSTD_MAGIC):
        try:
            encoded = zstd.decompress(encoded)
        except zstd.ZstdError as error:
            raise DecodeError(str(error)) from None
    snapshot: Snapshot[Any] = msgpack.decode(encoded, type=Snapshot[state_type], strict=False)
    return snapshot
