"""Simulated events as the JSON Lines that a sender would write."""

from typing import Any, get_args

import msgspec

from onparity_core.protocol.declaring import PriceKind
from onparity_core.protocol.events import GIVEN_FIELDS
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import unpack
from onparity_core.values.prices import format_price
from onparity_core.values.times import format_time

_PRICES = get_args(PriceKind)


def fields_of(event: Any) -> dict[str, Any]:
    kind = event.declared.name
    fields = {"type": kind, "ts": format_time(event.ts)}
    for field in GIVEN_FIELDS[kind]:
        value = getattr(event, field.attribute, field.default)
        if value != field.default:
            fields[field.name] = format_price(value) if field.kind in _PRICES else value
    return fields


def as_json_lines(batch: Batch) -> bytes:
    return msgspec.json.Encoder().encode_lines(map(fields_of, unpack(batch)))
