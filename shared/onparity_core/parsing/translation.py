"""From an event in a user's names and words to the same event in ours."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from onparity_core.parsing.fields import Field, Fields, refuse_misspelling, swapped_from
from onparity_core.parsing.pricing import (
    pricing_in,
    refuse_change_of_type,
    refuse_unread_price,
    settled_price,
    stop_pricing,
    without_stops,
)
from onparity_core.parsing.series import (
    agreed_series,
    could_name_a_series,
    option_in,
    refuse_unread_option,
)
from onparity_core.parsing.synonyms import (
    FIELDS_OF_TERMS,
    FIX_PRICINGS,
    TYPES,
    is_blank,
    is_no_value,
    plain_name,
    plain_names_of,
)
from onparity_core.parsing.unread import Unread
from onparity_core.parsing.unread_terms import refuse_unread_terms
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, near, shown

TERMS = ("side", "qty", "price", "origin", "tif", "stop")
"""Two names for one of these must agree. Elsewhere they need not: the surest is read, and the
other is not. The `symbol` is whichever field names an option."""


class _Plan(NamedTuple):
    """How events of one type with the same names are read."""

    single: dict[str, str]
    """Each field that is read from one name."""
    several: dict[str, list[str]]
    unread: list[str]
    misspelt: str
    """The fault, if an unread name looks like a misspelling of one that is absent."""
    strikes: list[str]
    series: list[str]
    """Unread names such as `contract`."""


def names_for(field: str, names: Sequence[str]) -> list[str]:
    """Those that mean the field, the surest first. `_id` and the like are a database's own."""
    known = plain_names_of(field)
    found = [name for name in names if plain_name(name) in known and not name.startswith("_")]
    return sorted(found, key=lambda name: (name != field, known.index(plain_name(name))))


@lru_cache(maxsize=256)
def has_name_for(field: str, names: tuple[str, ...]) -> bool:
    return bool(names_for(field, names))


@lru_cache(maxsize=256)
def _type_names(names: tuple[str, ...]) -> list[str]:
    return names_for("type", names) + names_for("order_type", names)


class Translator:
    def __init__(self, types: Mapping[str, Sequence[Field]]) -> None:
        self._fields = {kind: {each.name: each for each in types[kind]} for kind in types}
        self._kinds = {plain_name(kind): kind for kind in types} | TYPES
        self._plan = lru_cache(maxsize=256)(self._make_plan)

    def kind_of(self, fields: Fields, usual: str = "") -> str:
        """The event's type. That is the `usual` one, if any, where no field gives it."""
        kinds: dict[str, str] = {}
        unknown: list[str] = []
        for name in _type_names(tuple(fields)):
            value = fields[name]
            if is_blank(value) or (name != "type" and is_no_value(value)):
                continue
            if kind := self._kinds.get(plain_name(str(value))):
                kinds[kind] = name.strip()
            elif _is_pricing(name, value):
                usual = "order"
            else:
                unknown.append(name)
        for name in unknown:
            field = FIELDS_OF_TERMS.get(plain_name(str(fields[name])))
            if field and kinds.keys() <= {"order"}:
                raise BadValueError(
                    f"{name.strip()} {shown(fields[name])} is no type of order here: "
                    f"ask for it with the field {field}"
                )
        if unknown and (not kinds or unknown[0] == "type"):
            raise self._unknown_type(unknown[0], str(fields[unknown[0]]).strip().lower())
        if len(kinds) > 1:
            raise BadValueError(f"{' and '.join(kinds.values())} disagree: {' or '.join(kinds)}?")
        if not (kinds or usual):
            raise BadValueError("type is missing")
        return "".join(kinds) or usual

    def _unknown_type(self, name: str, word: str) -> BadValueError:
        words = ("limit", "market", "stop", "stop_limit")
        known = (*self._fields, *words)
        meant = swapped_from(word[: limits.NAME_LENGTH], known) or near(word, known)
        choices = words if plain_name(name) in plain_names_of("order_type") else self._fields
        hint = f"{meant}?" if meant else f"the choices are {', '.join(choices)}"
        return BadValueError(f"{name.strip()} {shown(word)} is unknown: {hint}")

    def translate(
        self, kind: str, fields: Fields, unread: Unread | None, spelling: bool = True
    ) -> dict[str, Any]:
        """The type's fields. With `spelling`, a name that is nearly one of them is a fault."""
        plan = self._plan(kind, tuple(fields))
        if spelling and plan.misspelt:
            raise BadValueError(plan.misspelt)
        ours = {field: fields[name] for field, name in plan.single.items()}
        left = {name: fields[name] for name in plan.unread}
        for field, names in plan.several.items():
            ours[field] = _agreed(self._fields[kind][field], names, fields, left)
        if left and "symbol" in self._fields[kind]:
            _settle_series(plan, ours, left)
        types = {}
        for name in _type_names(tuple(fields)):
            value = fields[name]
            if not (value == kind or is_no_value(value) or plain_name(str(value)) in self._kinds):
                types[name] = value
        price, settled = ours.get("price"), types
        if kind == "order":
            settled = dict(without_stops(types, ours.get("stop")))
            ours["price"] = settled_price(price, settled, left)
        elif kind == "replace":
            if types:
                refuse_change_of_type(price, ours.get("stop"), types)
            if is_blank(price):
                refuse_unread_price(left)
        if kind != "quote" or not is_blank(ours.get("member")):
            refuse_unread_terms(kind, left, settled, ours.get("symbol"))
        if plan.strikes and "symbol" in self._fields[kind]:
            _refuse_unread_strike(plan, ours.get("symbol"), fields)
        if unread is not None:
            unread.add(left)
            unread.add(name for name, value in types.items() if not _is_pricing(name, value))
            unread.no_values += not is_blank(price) and ours["price"] is None and is_no_value(price)
        return ours

    def _make_plan(self, kind: str, names: tuple[str, ...]) -> _Plan:
        fields = self._fields[kind]
        single: dict[str, str] = {}
        several: dict[str, list[str]] = {}
        used, meant = set(_type_names(names)), set(_type_names(names))
        for field in fields:
            found = names_for(field, names)
            meant.update(found)
            if field in TERMS and len(found) > 1:
                several[field] = found
                used.update(found)
            elif found:
                single[field] = found[0]
                used.add(found[0])
        strange = [name for name in names if name not in meant]
        misspelt = ""
        try:
            present = dict.fromkeys(["type", *single, *several, *strange])
            refuse_misspelling(present, {"type", *fields})
        except BadValueError as error:
            misspelt = str(error)
        unread = [name for name in names if name not in used]
        series = [name for name in unread if could_name_a_series(name)]
        return _Plan(single, several, unread, misspelt, names_for("strike", unread), series)


def _settle_series(plan: _Plan, ours: dict[str, Any], left: dict[str, Any]) -> None:
    """A field that names an option is the symbol, and so is no longer among those `left`."""
    if options := [(name, value) for name, value in left.items() if option_in(value)]:
        ours["symbol"] = agreed_series(plan.single.get("symbol", ""), ours.get("symbol"), options)
        for name, _ in options:
            del left[name]
    elif plan.series:
        refuse_unread_option(ours.get("symbol"), [(name, left[name]) for name in plan.series])


def _refuse_unread_strike(plan: _Plan, symbol: object, fields: Fields) -> None:
    """Only a table gives a series in parts. Elsewhere the root alone would trade as the stock."""
    for name in plan.strikes:
        has_strike = not is_no_value(fields[name]) and str(fields[name]).strip("0. ")
        if has_strike and not (is_blank(symbol) or option_in(symbol)):
            raise BadValueError(
                f"symbol {shown(symbol)} is no option, and {shown(name.strip())} is not read: "
                "give the series as an OSI symbol"
            )


def _is_pricing(name: str, value: object) -> bool:
    by_number = str(value).strip() in FIX_PRICINGS
    return bool(pricing_in(value) or stop_pricing(name, value)) or (
        by_number and plain_name(name) in plain_names_of("order_type")
    )


def _agreed(field: Field, names: list[str], fields: Fields, left: dict[str, Any]) -> object:
    """The value of a field with several names. One that means something else joins the `left`."""
    given = [name for name in names if not is_blank(fields[name])]
    real = [name for name in given if not is_no_value(fields[name])]
    if not real:
        return fields[given[0]] if given else None
    first, *others = real
    for other in others:
        if fields[other] == fields[first]:
            continue
        try:
            value = field.value_of(fields[other])
        except BadValueError:
            left[other] = fields[other]
            continue
        if value != field.value_of(fields[first]):
            raise BadValueError(
                f"{first.strip()} {shown(fields[first])} and "
                f"{other.strip()} {shown(fields[other])} disagree"
            )
    return fields[first]
