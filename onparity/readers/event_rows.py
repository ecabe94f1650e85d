"""Rows of orders, or of any of our events, under our field names or their usual synonyms."""

from collections.abc import Iterator, Sequence
from typing import Any

from onparity.readers.cells import NO_VALUE
from onparity.readers.sheet import Columns, Sheet, each
from onparity_core.errors import BadValueError
from onparity_core.events import Input
from onparity_core.parsing import EVENT_TYPES, parse_event

_NUMBERS = ("bid", "ask", "bid_size", "ask_size", "price", "qty", "seq", "volume")
_SYNONYMS = {
    "type": {"new": "order", "limit": "order", "lmt": "order", "market": "order", "mkt": "order"},
    "side": {"b": "buy", "s": "sell"},
    "price": {"market": "", "mkt": ""},
    "origin": {"c": "customer", "cust": "customer", "f": "firm"},
}


class EventReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._times = sheet, sheet.timer()

    def batches(self) -> Iterator[Sequence[Input]]:
        return self._sheet.convert(self._make)

    def _make(self, lines: Sequence[int], columns: Columns) -> list[Input]:
        return [
            parse_event(self._fields(dict(zip(columns, row)), ts), line)
            for line, ts, *row in zip(lines, self._times(columns), *columns.values())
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
            [fields["symbol"]] = sheet.symbols({field: [cell] for field, cell in row.items()})
        kind = fields.setdefault("type", "order" if "side" in fields else "quote").lower()
        if cells.get("type", "").lower() in ("limit", "lmt") and not fields.get("price"):
            raise BadValueError("a limit order has no price")
        if cells.get("type", "").lower() in ("market", "mkt"):
            fields["price"] = ""
        if kind == "occ_volume" and "date" in fields:
            [fields["date"]] = each("date", sheet.dates.day, [fields["date"]])
        wanted = {"type", "seq", "source", *(f.name for f in EVENT_TYPES.get(kind, (0, ()))[1])}
        return {"ts": ts, **{field: cell for field, cell in fields.items() if field in wanted}}
