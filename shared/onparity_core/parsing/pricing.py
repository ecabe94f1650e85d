"""Whether an order is a limit or a market order. One in doubt is rejected, never guessed."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from onparity_core.parsing.fields import Fields
from onparity_core.parsing.synonyms import (
    FIX_PRICINGS,
    FIX_STOP_PRICINGS,
    PRICINGS,
    STOP_PRICINGS,
    could_name_a_limit,
    could_name_a_price,
    is_blank,
    is_conditional,
    is_no_value,
    plain_name,
    plain_names_of,
)
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.prices import parse_price

_DEEPEST = 4


def pricing_in(value: object) -> str:
    """`limit` or `market`, if the value is a word for one."""
    return PRICINGS.get(plain_name(value), "") if isinstance(value, str) else ""


def parse_order_price(value: object) -> int | None:
    """A limit, or None for a word such as `MKT`."""
    if pricing_in(value) == "market":
        return None
    if price := parse_price(value):
        return price
    raise BadValueError("must be above 0")


def parse_stop(value: object) -> int | None:
    """Brokers' files have 0 or a dash on other orders. A spreadsheet's error is refused."""
    return None if is_no_value(value) and "#" not in str(value) else parse_price(value) or None


def stop_pricing(name: str, value: object) -> str:
    """What an order of this type becomes once it is set off, if it is a stop order."""
    by_number = plain_name(name) in plain_names_of("order_type")
    word = plain_name(str(value))
    return STOP_PRICINGS.get(word) or (FIX_STOP_PRICINGS.get(word, "") if by_number else "")


def without_stops(types: Fields, stop: object) -> Fields:
    """The `types`, with each stop order's as what it becomes."""
    for name, value in types.items():
        if stop_pricing(name, value) and (is_no_value(stop) or _is_zero(stop)):
            raise BadValueError(f"{name.strip()} is {shown(value)}, but stop is missing")
    return {name: stop_pricing(name, value) or value for name, value in types.items()}


def settled_price(price: object, types: Fields, unread: Fields) -> object:
    """An order's price, once it agrees with what its `types` and its other fields say."""
    at_market = pricing_in(price) == "market"
    priced = not (is_blank(price) or at_market)
    said = _pricing_said(types, priced)
    if said == "limit" and not priced:
        refuse_unread_price(unread)
        raise BadValueError("a limit order has no price")
    if said == "market" and priced:
        if not (is_no_value(price) or _is_zero(price)):
            raise BadValueError(f"a market order has the price {shown(price)}: give one of them")
        priced = False
    if priced:
        return price
    refuse_unread_price(unread, at_market or said == "market")
    return None


def refuse_change_of_type(price: object, stop: object, types: Fields) -> None:
    """A replace keeps what it does not give, so its own price and stop must bear out its type."""
    at_market = pricing_in(price) == "market"
    priced = not (is_blank(price) or at_market)
    if _pricing_said(without_stops(types, stop), priced) == "market" or at_market:
        if is_no_value(stop) or _is_zero(stop):
            raise BadValueError("a replace cannot make a market order: cancel, and send a new one")
        if priced:
            raise BadValueError(f"a market order has the price {shown(price)}: give one of them")


def _pricing_said(types: Fields, priced: bool) -> str:
    said: dict[str, str] = {}
    for name, value in types.items():
        pricing = pricing_in(value)
        if not pricing and plain_name(name) in plain_names_of("order_type"):
            pricing = FIX_PRICINGS.get(str(value).strip(), "")
            if not pricing and (not priced or is_conditional(str(value))):
                raise BadValueError(f"{name.strip()} {shown(value)} is neither limit nor market")
        if pricing:
            said[pricing] = name.strip()
    if len(said) > 1:
        raise BadValueError(f"{said['limit']} says limit, but {said['market']} says market")
    return "".join(said)


def refuse_unread_price(unread: Fields, at_market: bool = False) -> None:
    """For an order with no price. Beside one that says it is `at_market`, only a limit is odd."""
    found = [(name, value) for name, value in _leaves(unread, _DEEPEST) if not is_blank(value)]
    sides = [
        [name for name, _ in found if plain_name(name) in plain_names_of(side)]
        for side in ("bid", "ask")
    ]
    for name, value in found:
        if at_market:
            suspect = could_name_a_limit(name)
        elif name in sides[0] or name in sides[1]:
            # A bid and an offer together are the market at the time, and not the order's own.
            suspect = not (all(sides) or is_no_value(value))
        else:
            suspect = could_name_a_price(name)
        if pricing_in(value) == "limit" or (suspect and _could_be_a_price(value, at_market)):
            raise BadValueError(
                f"has no price, and the field {shown(name.strip())} is not read: "
                "if that is the limit, give it as price"
            )


def _leaves(fields: Fields, depth: int) -> Iterator[tuple[str, object]]:
    """A nested value goes by its whole path, as `order.limit` does, also if it is JSON as text."""
    for name, value in fields.items():
        if isinstance(value, str) and value.startswith(("{", "[")):
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        for each in value if isinstance(value, list) else [value]:
            if depth and isinstance(each, Mapping):
                yield from _leaves({f"{name.strip()}.{k}": v for k, v in each.items()}, depth - 1)
            else:
                yield name, each


def _could_be_a_price(value: object, at_market: bool) -> bool:
    if is_no_value(value):
        return not at_market
    return value is True or bool(re.search(r"[1-9]|^#|^nan$", str(value), re.IGNORECASE))


def _is_zero(value: object) -> bool:
    """Brokers' files have a price of 0 on a market order."""
    return bool(re.fullmatch(r"\$?0+\.?0*", str(value).strip()))
