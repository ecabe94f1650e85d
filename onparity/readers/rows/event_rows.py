"""Rows of orders, or of any of our events, under our field names or their usual synonyms."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from onparity.readers.rows.sheet import SYMBOL_FIELDS, Sheet, one
from onparity.readers.rows.timing import Timer
from onparity.readers.sources.columns import Columns
from onparity_core.parsing.reading import FIELD_NAMES, TRANSLATOR, parse_event
from onparity_core.parsing.synonyms import NO_VALUE, RIGHTS
from onparity_core.parsing.translation import TERMS, names_for
from onparity_core.parsing.unread import Unread
from onparity_core.parsing.unread_terms import never_ignored
from onparity_core.protocol.events import GIVEN_FIELDS, Input, Reject
from onparity_core.protocol.packing.codec import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.symbols import is_option

_NUMBERS = {"seq"} | {
    field.name for fields in GIVEN_FIELDS.values() for field in fields if field.type is int
}
_ODD = {kind: frozenset(never_ignored(kind)).difference(FIELD_NAMES[kind]) for kind in FIELD_NAMES}
_ODD["order"] |= {"bid", "ask", "action"}
"""Other events' columns that cannot be passed over. An order may have its price or side in one."""
_ALWAYS_READ = ("type", "date", "time", "action", *SYMBOL_FIELDS)
_DATED = {
    kind: [field.name for field in fields if field.type is date]
    for kind, fields in GIVEN_FIELDS.items()
}
_RIGHT_IN_SYMBOL = -9


class EventReader:
    def __init__(self, sheet: Sheet, unread: Unread) -> None:
        self._sheet, self._timer, self._unread = sheet, Timer(sheet), unread
        spare = sheet.spare_columns()
        # A second `symbol` or `id` column does not stand in for an empty cell of the first.
        for field in sheet.places.keys() - {"type", "right", *TERMS}:
            for name in names_for(field, list(spare)):
                unread.add([name])
                del spare[name]
        self._spare = frozenset(spare)
        self._prices = {"price", "stop"}.union(
            *(names_for(each, list(spare)) for each in ("price", "stop"))
        )
        self._numbers = {*_NUMBERS, *self._prices, *names_for("qty", list(spare))}
        self._kinds: set[str] = set()
        sheet.number_fields |= self._numbers
        sheet.places |= spare

    def batches(self) -> Iterator[Batch]:
        for parts in self._sheet.convert(self._make):
            events: list[Input] = []
            for part in parts:
                events += [part] if isinstance(part, Reject) else part
            yield pack(events)
        self._unread.add(self._idle_columns())

    def _idle_columns(self) -> list[str]:
        """Those that only types of event which the table lacks would take."""
        taken = {*_ALWAYS_READ, *self._spare}.union(*(FIELD_NAMES[kind] for kind in self._kinds))
        titles, places = self._sheet.table.titles, self._sheet.places
        return [
            titles[place] for field, place in places.items() if self._kinds and field not in taken
        ]

    def _make(self, lines: Sequence[int], columns: Columns) -> list[Input]:
        untimed = {field: column for field, column in columns.items() if field != "ts"}
        rows = zip(*(column.cells() for column in untimed.values()))
        unread = Unread()
        events: list[Input] = [
            parse_event(self._fields(dict(zip(untimed, row)), ts, unread), line)
            for line, ts, row in zip(lines, self._timer.times(columns, len(lines)), rows)
        ]
        self._unread.add(unread.names)
        return events

    def _fields(self, row: dict[str, str], ts: int, unread: Unread) -> dict[str, Any]:
        sheet = self._sheet
        fields: dict[str, Any] = {
            name: text for name, cell in row.items() if (text := cell.strip())
        }
        right = "" if fields.get("type", "order") in FIELD_NAMES else _right_in_type(fields)
        if fields.get("symbol", "").lower() not in NO_VALUE - {"na"}:
            if right and "right" not in fields:
                row["right"] = right
            parts = [row.get(field, "") for field in SYMBOL_FIELDS]
            symbol = fields["symbol"] = one("symbol", sheet.symbol, *parts)
            if right and not (is_option(symbol) and symbol[_RIGHT_IN_SYMBOL] == right):
                raise BadValueError(f"type {shown(row['type'])} does not fit the symbol {symbol}")
        usual = "order" if "side" in fields else "quote"
        kind = fields.get("type", usual)
        is_ours = kind in FIELD_NAMES and self._spare.isdisjoint(fields)
        if not is_ours:
            kind = TRANSLATOR.kind_of(fields, usual)
        for name in fields.keys() & self._numbers:
            # An order's `#N/A` stays, to be rejected: as an empty cell it would be at the market.
            number = sheet.numbers.plain(fields[name])
            if number or not (kind == "order" and name in self._prices):
                fields[name] = number
        for dated in _DATED[kind]:
            if dated in fields:
                fields[dated] = one(dated, sheet.dates.day, fields[dated])
        wanted = FIELD_NAMES[kind]
        self._kinds.add(kind)
        odd = _ODD[kind]
        if is_ours and odd.isdisjoint(fields):
            ours = {field: fields[field] for field in wanted if field in fields}
        else:
            kept = {"type", *wanted, *self._spare, *odd}
            given = {name: value for name, value in fields.items() if name in kept and value}
            ours = TRANSLATOR.translate(kind, given, unread, spelling=False)
        return ours | {"type": kind, "ts": ts}


def _right_in_type(fields: dict[str, Any]) -> str:
    """Takes out a `type` that says call or put. With no strike, `C` might be a cancel."""
    word = fields["type"].upper()
    if word not in RIGHTS or (len(word) == 1 and "strike" not in fields):
        return ""
    del fields["type"]
    return RIGHTS[word]
