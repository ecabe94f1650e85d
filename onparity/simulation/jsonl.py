"""Simulated events as the JSON Lines that a sender would write."""

from typing import Any

import msgspec

from onparity_core.parsing.reading import EVENT_TYPES
from onparity_core.protocol import events
from onparity_core.protocol.packing.codec import Batch
from onparity_core.protocol.packing.objects import unpack
from onparity_core.values.prices import format_price
from onparity_core.values.times import format_time

_KINDS: dict[type, str] = {
    events.Quote: "quote",
    events.MemberQuote: "quote",
    events.Order: "order",
    events.Cross: "cross",
    events.Cancel: "cancel",
    events.Replace: "replace",
    events.Improve: "improve",
    events.Reliability: "reliability",
    events.Engage: "engage",
    events.PreOpen: "pre_open",
    events.Open: "open",
    events.Committee: "committee",
    events.OccVolume: "occ_volume",
}
_ATTRIBUTES = {"class": "option_class", "date": "day"}
_PRICES = ("bid", "ask", "price", "stop", "reference")
# Each type's fields: the name, the event's attribute, and the value that goes without saying.
_WRITTEN = {
    kind: [(field.name, _ATTRIBUTES.get(field.name, field.name), field.default) for field in fields]
    for kind, (_, fields) in EVENT_TYPES.items()
}


def fields_of(event: Any) -> dict[str, Any]:
    kind = _KINDS[type(event)]
    fields = {"type": kind, "ts": format_time(event.ts)}
    for name, attribute, default in _WRITTEN[kind]:
        value = getattr(event, attribute, default)
        if value != default:
            fields[name] = format_price(value) if name in _PRICES else value
    return fields


def as_json_lines(batch: Batch) -> bytes:
    return msgspec.json.Encoder().encode_lines(map(fields_of, unpack(batch)))
