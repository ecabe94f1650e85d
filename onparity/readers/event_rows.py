"""Rows of orders, or of any of our events, under our field names or their usual synonyms."""

from collections.abc import Iterator, Sequence
from typing import Any

from onparity.readers.cells import NO_VALUE
from onparity.readers.columns import Columns
from onparity.readers.sheet import SYMBOL_FIELDS, Sheet, one
from onparity.readers.timing import Timer
from onparity_core.errors import BadValueError
from onparity_core.events import Input, Reject
from onparity_core.packing.codec import Batch
from onparity_core.packing.objects import pack
from onparity_core.parsing import FIELD_NAMES, parse_event

_NUMBERS = ("bid", "ask", "bid_size", "ask_size", "price", "qty", "seq", "volume")
_SYNONYMS = {
    "type": {"new": "order", "limit": "order", "lmt": "order", "market": "order", "mkt": "order"},
    "side": {"b": "buy", "s": "sell"},
    "price": {"market": "", "mkt": ""},
    "origin": {"c": "customer", "cust": "customer", "f": "firm"},
}


class EventReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._timer = sheet, Timer(sheet)

    def batches(self) -> Iterator[Batch]:
        for parts in self._sheet.convert(self._make):
            events: list[Input] = []
            for part in parts:
                events += [part] if isinstance(part, Reject) else part
            yield pack(events)

    def _make(self, lines: Sequence[int], columns: Columns) -> list[Input]:
        rows = zip(*(column.cells() for column in columns.values()))
        return [
            parse_event(self._fields(dict(zip(columns, row)), ts), line)
            for line, ts, row in zip(lines, self._timer.times(columns, len(lines)), rows)
        ]

    def _fields(self, row: dict[str, str], ts: int) -> dict[str, Any]:
        sheet, cells = self._sheet, {field: cell.strip() for field, cell in row.items()}
        fields: dict[str, Any] = {field: cell for field, cell in cells.items() if cell}
        for field, synonyms in _SYNONYMS.items():
            if (word := cells.get(field, "").lower()) in synonyms:
                fields[field] = synonyms[word]
        for field in fields.keys() & _NUMBERS:
            fields[field] = sheet.numbers.plain(fields[field])
        if cells.get("symbol", "").lower() not in NO_VALUE - {"na"}:
            parts = [row.get(field, "") for field in SYMBOL_FIELDS]
            fields["symbol"] = one("symbol", sheet.symbol, *parts)
        kind = fields.setdefault("type", "order" if "side" in fields else "quote").lower()
        if cells.get("type", "").lower() in ("limit", "lmt") and not fields.get("price"):
            raise BadValueError("a limit order has no price")
        if cells.get("type", "").lower() in ("market", "mkt"):
            fields["price"] = ""
        if kind == "occ_volume" and "date" in fields:
            fields["date"] = one("date", sheet.dates.day, fields["date"])
        wanted = ("type", *FIELD_NAMES.get(kind, ()))
        return {field: fields[field] for field in wanted if field in fields} | {"ts": ts}
