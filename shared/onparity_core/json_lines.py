"""Events from JSON text."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

import msgspec

from onparity_core import limits
from onparity_core.errors import BadValueError
from onparity_core.events import Input
from onparity_core.parsing import make_quote, malformed, parse_event
from onparity_core.prices import parse_price
from onparity_core.symbols import parse_symbol, parse_upper
from onparity_core.times import parse_time

_Size = Annotated[int, msgspec.Meta(ge=0, le=limits.QUANTITY)]

# Numbers with a point stay text, so that no float comes between the file and the price.
_decode_json = msgspec.json.Decoder(float_hook=str).decode


def parse_json(text: bytes | str, line: int, where: str) -> Input:
    """One line of JSON as an event, or as the reject that says `where` and why."""
    try:
        return parse_event(json_object(text), line)
    except BadValueError as error:
        return malformed(line, where, error)


class _FeedQuote(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    """The commonest line by far, which the decoder can check nearly whole."""

    type: Literal["quote"]
    ts: str | int
    symbol: str
    market: str
    bid_size: _Size
    ask_size: _Size
    bid: Any = 0
    ask: Any = 0


_decode_feed_quote = msgspec.json.Decoder(_FeedQuote, float_hook=str).decode


def parse_json_lines(lines: Iterable[str], first: int, where: str) -> list[Input]:
    """As `parse_json` gives each line, with a short way for a sound feed quote."""
    parsed: list[Input] = []
    for number, line in enumerate(lines, first):
        if "bid_size" in line and len(line) < limits.LINE_BYTES:
            try:
                raw = _decode_feed_quote(line)
                bid, ask = parse_price(raw.bid), parse_price(raw.ask)
                ts, symbol, market = (
                    parse_time(raw.ts),
                    parse_symbol(raw.symbol),
                    parse_upper(raw.market),
                )
            except (ValueError, TypeError, RecursionError):
                pass
            else:
                parsed.append(
                    make_quote(ts, number, symbol, market, bid, raw.bid_size, ask, raw.ask_size)
                )
                continue
        if line and not line.isspace():
            parsed.append(parse_json(line, number, where))
    return parsed


def json_object(text: bytes | str) -> dict[str, Any]:
    if len(text) > limits.LINE_BYTES:
        raise BadValueError(f"is longer than {limits.LINE_BYTES:,} bytes")
    try:
        fields = _decode_json(text)
    except (ValueError, RecursionError) as error:
        raise BadValueError(f"is not JSON ({str(error).split(': ')[-1]})") from None
    if not isinstance(fields, dict):
        raise BadValueError("is not a JSON object")
    return fields
