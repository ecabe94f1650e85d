"""The order ids that a class has seen today, kept small."""

from typing import Final, final

_WHOLE_ID: Final = 1
_BIT: Final = {f"{number:03d}": 2 << number for number in range(1000)}


@final
class OrderIds:
    """Ids mostly end in a running number, so up to a thousand of them share one bit field."""

    def __init__(self, count: int = 0, saved: dict[str, bytes] | None = None) -> None:
        self.count = count
        self._fields = {head: int.from_bytes(bits) for head, bits in (saved or {}).items()}

    def claim(self, order_id: str) -> bool:
        """Notes an id. False if it had been used."""
        head, bit = order_id[:-3], _BIT.get(order_id[-3:])
        if bit is None:
            head, bit = order_id, _WHOLE_ID
        field = self._fields.get(head, 0)
        if field & bit:
            return False
        self._fields[head] = field | bit if field else bit
        self.count += 1
        return True

    def save(self) -> dict[str, bytes]:
        return {
            head: field.to_bytes((field.bit_length() + 7) // 8, "big")
            for head, field in self._fields.items()
        }
