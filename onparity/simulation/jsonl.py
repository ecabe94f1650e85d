"""Simulated events as the JSON Lines that a sender would write."""

from collections.abc import Iterable
from typing import Any

import msgspec

from onparity_core.events import Cancel, Input, OccVolume, Order, Quote, Reliability
from onparity_core.parsing import EVENT_TYPES
from onparity_core.prices import format_price
from onparity_core.times import format_time

_KINDS: dict[type, str] = {
    Quote: "quote",
    Order: "order",
    Cancel: "cancel",
    Reliability: "reliability",
    OccVolume: "occ_volume",
}
_ATTRIBUTES = {"class": "option_class", "date": "day"}


def fields_of(event: Any) -> dict[str, Any]:
    kind = _KINDS[type(event)]
    fields = {"type": kind, "ts": format_time(event.ts)}
    for field in EVENT_TYPES[kind][1]:
        value = getattr(event, _ATTRIBUTES.get(field.name, field.name), field.default)
        if value != field.default:
            fields[field.name] = (
                format_price(value) if field.name in ("bid", "ask", "price") else value
            )
    return fields


def as_json_lines(events: Iterable[Input]) -> bytes:
    return msgspec.json.Encoder().encode_lines(map(fields_of, events))
