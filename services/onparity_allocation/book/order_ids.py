"""The order ids that a class has seen today, kept small.

An id is a head and, if it ends in three digits, a number. Running numbers share their head, so up
to a thousand of them share one bit field. A random id shares its head with none, and is kept as a
mark of 18 bytes: a 128-bit digest of the head, and the number.

A repeated id is always caught. A new one is refused only if two digests agree, and for the
50,000,000 orders that a class may take in a day the odds of that are under 1 in 10**23.
"""

from hashlib import blake2b
from typing import Final, final

from mypy_extensions import i64

from onparity_core.values.spans import digits_at

_FIELD_BYTES: Final = 126
"""Bit 0 is for the head as a whole id, and bits 1 to 1,000 for the numbers."""
_DIGEST_BYTES: Final = 16
_MARK_BYTES: Final = 18
_MARKS_PER_HEAD: Final = 2
"""One id more, and the head gets a bit field."""
_MARKS_PER_BUCKET: Final = 32
_HASHER: Final = blake2b(digest_size=_DIGEST_BYTES)


@final
class OrderIds:
    def __init__(
        self,
        count: int = 0,
        saved: dict[str, bytes] | None = None,
        marks: list[bytes] | None = None,
    ) -> None:
        self.count = count
        self._fields = {head: _field_of(bits[::-1]) for head, bits in (saved or {}).items()}
        self._marks = _Marks(marks or [b""])
        self._head = ""
        self._field = self._fields.get("")
        """That of the last id's head, which running numbers need again."""

    def claim(self, order_id: str) -> bool:
        """Notes an id. False if it had been used."""
        end: i64 = len(order_id)
        bit: i64 = 0
        if end >= 3 and (bit := digits_at(order_id, end - 3, end) + 1):
            end -= 3
        if end != len(self._head) or not order_id.startswith(self._head):
            self._head = order_id[:end]
            self._field = self._fields.get(self._head)
        if self._field is None:
            return self._claim_by_mark(self._head, 1 << int(bit))
        byte: i64 = self._field[bit >> 3]
        if byte >> (bit & 7) & 1:
            return False
        self._field[bit >> 3] = byte | 1 << (bit & 7)
        self.count += 1
        return True

    def _claim_by_mark(self, head: str, bit: int) -> bool:
        hasher = _HASHER.copy()
        hasher.update(head.encode())
        digest = hasher.digest()
        field = self._marks.field_of(digest)
        if field & bit:
            return False
        if field.bit_count() < _MARKS_PER_HEAD:
            self._marks.add(digest, bit)
        else:
            self._marks.remove(digest)
            bits = (field | bit).to_bytes(_FIELD_BYTES, "little")
            self._field = self._fields[head] = _field_of(bits)
        self.count += 1
        return True

    def save(self) -> dict[str, bytes]:
        """Each field as a big-endian number."""
        return {head: bytes(field).rstrip(b"\0")[::-1] for head, field in self._fields.items()}

    def save_marks(self) -> list[bytes]:
        return self._marks.buckets.copy()


def _field_of(bits: bytes) -> bytearray:
    return bytearray(bits.ljust(_FIELD_BYTES, b"\0"))


@final
class _Marks:
    """A hash table whose buckets are marks end to end, so it is saved and loaded as it stands.

    It grows by one bucket at a time (linear hashing), so no order waits for all of it to be
    built again. Snapshots hold the buckets, which makes `_index_of` a part of the stored format.
    """

    def __init__(self, buckets: list[bytes]) -> None:
        self.buckets = buckets.copy()
        self._count: i64 = sum([len(bucket) for bucket in buckets]) // _MARK_BYTES
        self._span: i64 = 1 << (len(buckets) - 1).bit_length()
        """The least power of two that is not below the number of buckets."""

    def field_of(self, digest: bytes) -> int:
        """The bit field that the marks of one head would make."""
        bucket, field = self.buckets[self._index_of(digest)], 0
        at = _find(bucket, digest, 0)
        while at >= 0:
            field |= 1 << int.from_bytes(bucket[at + _DIGEST_BYTES : at + _MARK_BYTES])
            at = _find(bucket, digest, at + _MARK_BYTES)
        return field

    def add(self, digest: bytes, bit: int) -> None:
        self.buckets[self._index_of(digest)] += digest + (bit.bit_length() - 1).to_bytes(2)
        self._count += 1
        if self._count > _MARKS_PER_BUCKET * len(self.buckets):
            self._split()

    def remove(self, digest: bytes) -> None:
        index = self._index_of(digest)
        bucket = self.buckets[index]
        while (at := _find(bucket, digest, 0)) >= 0:
            bucket = bucket[:at] + bucket[at + _MARK_BYTES :]
            self._count -= 1
        self.buckets[index] = bucket

    def _index_of(self, mark: bytes) -> i64:
        index: i64 = (mark[0] | mark[1] << 8 | mark[2] << 16) & (self._span - 1)
        if index < len(self.buckets):
            return index
        return index - self._span // 2

    def _split(self) -> None:
        if len(self.buckets) == self._span:
            self._span *= 2
        index = len(self.buckets) - self._span // 2
        bucket, self.buckets[index] = self.buckets[index], b""
        self.buckets.append(b"")
        for at in range(0, len(bucket), _MARK_BYTES):
            mark = bucket[at : at + _MARK_BYTES]
            self.buckets[self._index_of(mark)] += mark


def _find(bucket: bytes, digest: bytes, start: int) -> int:
    """Where the next mark with this digest begins, or -1."""
    at = bucket.find(digest, start)
    while at > 0 and at % _MARK_BYTES:
        at = bucket.find(digest, at + 1)
    return at
