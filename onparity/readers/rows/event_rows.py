"""Rows of orders, or of any of our events, under our field names or their usual synonyms."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, Final, final

from mypy_extensions import i64

from onparity.readers.rows.sheet import SYMBOL_FIELDS, Sheet, one
from onparity.readers.rows.timing import Timer
from onparity.readers.sources.columns import Columns, Same, each
from onparity_core.parsing.fields import Field
from onparity_core.parsing.reading import FIELD_NAMES, TRANSLATOR, given_in, make_event
from onparity_core.parsing.series import option_in
from onparity_core.parsing.synonyms import NO_VALUE, RIGHTS
from onparity_core.parsing.translation import TERMS, names_for
from onparity_core.parsing.unread import Unread
from onparity_core.parsing.unread_terms import never_ignored
from onparity_core.protocol.events import GIVEN_FIELDS, SERIES_PARTS, Input, Reject
from onparity_core.protocol.packing.layout import Batch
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
_DATED: Final = {
    kind: [field.name for field in fields if field.type is date]
    for kind, fields in GIVEN_FIELDS.items()
}
_NO_SYMBOL: Final = NO_VALUE - {"na"}
_RIGHT_IN_SYMBOL: Final = -9


@final
class EventReader:
    def __init__(self, sheet: Sheet, unread: Unread) -> None:
        self._sheet, self._timer, self._unread = sheet, Timer(sheet), unread
        spare = sheet.spare_columns()
        # A second `symbol` or `id` column does not stand in for an empty cell of the first.
        for field in sheet.places.keys() - {"type", "right", *TERMS}:
            for name in names_for(field, list(spare)):
                unread.add([name])
                del spare[name]
        self._spare = list(spare)
        self._prices = {"price", "stop"}.union(
            *(names_for(each, list(spare)) for each in ("price", "stop"))
        )
        numbers = {*_NUMBERS, *self._prices, *names_for("qty", list(spare))}
        self._kinds: set[str] = set()
        sheet.number_fields |= numbers
        sheet.places |= spare
        self._numbers = [name for name in sheet.places if name in numbers]
        self._plain = Field("", sheet.numbers.plain, repeats=True)
        self._odd = {kind: list(sheet.places.keys() & names) for kind, names in _ODD.items()}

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
        count, unread, events = len(lines), Unread(), list[Input]()
        times, kinds = self._timer.times(columns, count), columns.get("type", Same("", count))
        symbols = each("", self._symbol_of, kinds, *self._sheet.symbol_columns(columns, count))
        names = [field for field in self._sheet.places if field != "ts"]
        cells = [columns[field].cells() for field in names]
        for row, line in enumerate(lines):
            fields: dict[str, Any] = {}
            for at in range(i64(len(names))):
                if text := cells[at][row].strip():
                    fields[names[at]] = text
            symbol, type_is_right = symbols[row]
            if symbol:
                fields["symbol"] = symbol
            if type_is_right:
                del fields["type"]
            kind, ours = self._in_our_terms(fields, unread)
            ours["ts"] = times[row]
            events.append(make_event(kind, given_in(ours, kind)[0], line))
        self._unread.add(unread.names)
        return events

    def _in_our_terms(self, fields: dict[str, Any], unread: Unread) -> tuple[str, dict[str, Any]]:
        """The type of event, and its fields."""
        usual = "order" if "side" in fields else "quote"
        kind: str = fields.get("type", usual)
        is_ours = kind in FIELD_NAMES and not _has_any(fields, self._spare)
        if not is_ours:
            kind = TRANSLATOR.kind_of(fields, usual)
        for name in self._numbers:
            if name in fields:
                # An order's `#N/A` stays, to be rejected: as an empty cell it is at the market.
                number = self._plain.value_of(fields[name])
                if number or not (kind == "order" and name in self._prices):
                    fields[name] = number
        for dated in _DATED[kind]:
            if dated in fields:
                fields[dated] = one(dated, self._sheet.dates.day, fields[dated])
        self._kinds.add(kind)
        if is_ours and not _has_any(fields, self._odd[kind]):
            return kind, fields
        kept = {"type", *FIELD_NAMES[kind], *self._spare, *self._odd[kind]}
        if is_option(fields.get("symbol", "")):
            kept.difference_update(SERIES_PARTS)  # They were read into it.
        given = {name: value for name, value in fields.items() if name in kept and value}
        return kind, TRANSLATOR.translate(kind, given, unread, spelling=False)

    def _symbol_of(
        self, kind: str, root: str, suffix: str, expiry: str, strike: str, right: str, *others: str
    ) -> tuple[str, bool]:
        """The symbol if there is one, and whether the `type` cell says call or put."""
        word = kind.strip().upper()
        # With no strike, `C` might be a cancel.
        typed = RIGHTS.get(word, "") if len(word) > 1 or strike.strip() else ""
        if root.strip().lower() in _NO_SYMBOL and not any(map(option_in, others)):
            return "", bool(typed)
        right = right if right.strip() or option_in(root) else typed
        symbol = one("symbol", self._sheet.symbol, root, suffix, expiry, strike, right, *others)
        if typed and not (is_option(symbol) and symbol[_RIGHT_IN_SYMBOL] == typed):
            raise BadValueError(f"type {shown(kind)} does not fit the symbol {symbol}")
        return symbol, bool(typed)


def _has_any(fields: dict[str, Any], names: list[str]) -> bool:
    return any(name in fields for name in names)
