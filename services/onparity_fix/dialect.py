"""What a member's tags mean, as the fields of the exchange's own events."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Final, TypeVar

from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.prices import DOLLAR, parse_price
from onparity_core.values.symbols import class_of, expiry_of, is_option, osi_symbol, parse_symbol
from onparity_fix.codec import FixMessage
from onparity_fix.unsupported import NOT_HONOURED, ONLY

T = TypeVar("T")
Tags = dict[int, str]

DIRECTED_TO, FACILITATOR, ROUTE = 9001, 9002, 9003
SIDES: Final = {"1": "buy", "2": "sell"}
ORDER_SCOPES: Final = {"1": "series", "2": "class", "7": "all"}
QUOTE_SCOPES: Final = {"1": "series", "3": "class", "4": "all"}
_CHOICES: Final[dict[int, tuple[str, dict[str, object]]]] = {
    59: ("tif", {"0": "day", "1": "gtc", "3": "ioc", "4": "fok"}),
    77: ("open_close", {"O": "open", "C": "close"}),
    21: ("via", {"1": "book", "2": "book", "3": "crowd"}),
    47: ("origin", {"A": "customer", "I": "customer"} | dict.fromkeys("PEMS", "firm")),
    528: ("origin", {"A": "customer", "I": "customer"} | dict.fromkeys("GPRW", "firm")),
    204: ("origin", {"0": "customer"} | dict.fromkeys("128", "firm")),
    ROUTE: ("route", {"Y": True, "N": False}),
}
_FIRMS_OWN: Final = {529: frozenset("456"), 581: frozenset("234678"), 582: frozenset("123")}
"""Codes that say an order is no customer's. These tags' other codes say nothing of that."""
SHOWS_ALL: Final = "0"
_RIGHTS: Final = {"0": "P", "1": "C"}
_PARTS: Final = frozenset((48, 167, 200, 201, 202, 205, 231, 460, 461, 541, 854))
_QUOTED: Final = {132: ("bid", 134, 293), 133: ("ask", 135, 294)}
"""By a price's tag: its side, and the tags of its size and of the message's default size."""
_OF_AN_ENTRY: Final = frozenset((*_PARTS, 55, 132, 133, 134, 135))
_OF_A_WHOLE_CROSS: Final = frozenset((*(_PARTS - {854}), 18, 21, 40, 44, 55, 59, 99, 111))
_OF_A_SIDE: Final = frozenset((38, 47, 77, 204, 528, *_FIRMS_OWN))
_NOT_OF_A_QUOTE: Final = frozenset((18, 38, 44, 54, 59, 99, 111))
_TEXTS: Final = {1: "account", DIRECTED_TO: "directed_to", FACILITATOR: "facilitator"}
_TERMS: Final = frozenset((*_CHOICES, *_TEXTS, *_FIRMS_OWN, 18, 111))
_DOUBTFUL: Final = NOT_HONOURED | {*ONLY, 100}
_READ: Final = frozenset((*_TERMS, *_OF_AN_ENTRY, 11, 37, 41, 38, 40, 44, 54, 99))
BOUNDED: Final = frozenset((*_READ, 35, 112, 117, 293, 294, 298, 299, 311, 530, 790))
"""The tags whose values are kept or said back, so that their length must have a limit."""
_OF_SOME_ORDERS: Final = (*_TERMS, 1, 38, 40, 41, 44, 99)
_NARROWING: Final = {
    "series": frozenset(_OF_SOME_ORDERS),
    "class": frozenset((*_OF_SOME_ORDERS, *(_PARTS - {167}))),
    "all": frozenset((*_OF_SOME_ORDERS, 55, 311, *_PARTS)),
}
_PRICES_OF: Final[dict[str, list[int]]] = {"1": [], "2": [44], "3": [99], "4": [44, 99]}
_PRICE_NAMES: Final = {44: "price", 99: "stop"}


def need(tags: Tags, tag: int) -> str:
    if tag not in tags:
        raise BadValueError(f"tag {tag} is missing")
    return tags[tag]


def choice(tags: Tags, tag: int, meanings: dict[str, T]) -> T:
    if need(tags, tag) not in meanings:
        raise BadValueError(f"{tag}={shown(tags[tag])} is not one of {', '.join(meanings)}")
    return meanings[tags[tag]]


def refuse_repeats(message: FixMessage) -> None:
    if message.has_repeats():
        read = [tag for tag, _ in message.pairs if tag in _READ]
        if len(read) > len(set(read)):
            raise BadValueError("a tag appears twice")


def refuse_repeats_outside_sides(cross: FixMessage) -> None:
    """Only the last of a tag is read, so what holds for both sides must be said one way."""
    for tag, value in cross.pairs:
        if tag in _OF_A_WHOLE_CROSS and value != cross.tags[tag]:
            raise BadValueError(f"tag {tag} appears twice")


def order_id_of(tags: Tags) -> str:
    """Empty if the sender does not know it."""
    return "" if tags.get(37) == "NONE" else tags.get(37, "")


def is_resent(tags: Tags) -> bool:
    return tags.get(97) == "Y"


def refuse_unhonoured(message: FixMessage, home: str) -> None:
    if _DOUBTFUL.isdisjoint(message.tags):
        return
    if lacking := NOT_HONOURED.intersection(message.tags):
        raise BadValueError(f"tag {min(lacking)} is not supported")
    only = ONLY | {100: home}
    for tag, value in message.pairs:
        if only.get(tag, value) != value:
            raise BadValueError(f"tag {tag} can only be {only[tag]}")


def symbol_of(tags: Tags) -> str:
    if _PARTS.isdisjoint(tags) and 107 not in tags:
        return parse_symbol(need(tags, 55))
    symbol = _named_whole(tags)
    if tags.get(167, "OPT") not in ("OPT", "CS"):
        raise BadValueError(f"167={shown(tags[167])} is not traded here")
    if is_option(symbol):
        _refuse_disagreement(tags, symbol)
        return symbol
    says_option = tags.get(167) == "OPT" or tags.get(461, "").startswith("O")
    if not says_option and tags.keys().isdisjoint((200, 201, 202, 205, 541)):
        _refuse_unlike_a_stock(tags, symbol)
        return symbol
    day = tags.get(541) or need(tags, 200)
    if len(day) == 6:
        day += need(tags, 205).zfill(2)
    right = _cfi_right(tags) or choice(tags, 201, _RIGHTS)
    symbol = _series(symbol, day, right, need(tags, 202))
    _refuse_disagreement(tags, symbol)
    return symbol


def _named_whole(tags: Tags) -> str:
    """Symbol, unless SecurityID or SecurityDesc holds a series of that root."""
    given = need(tags, 55)
    symbol = parse_symbol(tags[48] if given == "[N/A]" and 48 in tags else given)
    for tag in (48, 107):
        named = _as_symbol(tags.get(tag, ""))
        if named and is_option(named):
            if symbol not in (named, class_of(named)):
                raise BadValueError(f"{tag}={shown(tags[tag])} disagrees with the symbol {symbol}")
            symbol = named
        elif tag == 48 and tag in tags and named != symbol:
            raise BadValueError(f"48={shown(tags[48])} is neither an OSI symbol nor {symbol}")
    return symbol


def _as_symbol(text: str) -> str:
    with suppress(BadValueError):
        return parse_symbol(text) if text else ""
    return ""


def _refuse_unlike_a_stock(tags: Tags, symbol: str) -> None:
    agrees = {
        231: parse_price(tags.get(231, "1")) == DOLLAR,
        460: tags.get(460, "5") == "5",
        461: tags.get(461, "E").startswith("E"),
        854: tags.get(854, "0") == "0",
    }
    _refuse_any(tags, agrees, f"the stock {symbol}")


def _cfi_right(tags: Tags) -> str:
    return tags[461][1] if tags.get(461, "")[:2] in ("OC", "OP") else ""


def _refuse_disagreement(tags: Tags, symbol: str) -> None:
    """A message may spell a series in several ways at once, but only one series."""
    day, right, strike = parts_of(symbol)
    agrees = {
        167: tags.get(167, "OPT") == "OPT",
        200: tags.get(200, day) in (day, day[:6]),
        201: 201 not in tags or _RIGHTS.get(tags[201]) == right,
        202: 202 not in tags or parse_price(tags[202]) == strike,
        205: tags.get(205, day[6:]).zfill(2) == day[6:],
        231: 231 not in tags or parse_price(tags[231]) == 100 * DOLLAR,
        461: tags.get(461, "O").startswith("O") and _cfi_right(tags) in ("", right),
        541: tags.get(541, day) in (day, day[:6]),
        854: tags.get(854, "1") == "1",
    }
    _refuse_any(tags, agrees, f"the series {symbol}")


def _refuse_any(tags: Tags, agrees: dict[int, bool], what: str) -> None:
    for tag, does in agrees.items():
        if not does:
            raise BadValueError(f"{tag}={shown(tags[tag])} disagrees with {what}")


@lru_cache(maxsize=1 << 14)
def parts_of(symbol: str) -> tuple[str, str, int]:
    """An option's expiry as FIX writes it, its `C` or `P`, and its strike."""
    return f"{expiry_of(symbol):%Y%m%d}", symbol[-9], int(symbol[-8:]) * 1000


@lru_cache(maxsize=1 << 14)
def _series(root: str, day: str, right: str, strike: str) -> str:
    try:
        expiry = date.fromisoformat(day if re.fullmatch(r"20[0-8]\d{5}", day) else "")
    except ValueError:
        raise BadValueError(f"{shown(day)} is no expiry") from None
    symbol = parse_symbol(osi_symbol(root, expiry, right, parse_price(strike)))
    if not is_option(symbol):
        raise BadValueError(f"{shown(root)} is no option's root")
    return symbol


def terms_of(tags: Tags) -> dict[str, object]:
    """Those that the message states, of what a replace cannot change."""
    terms: dict[str, object] = {}
    if _TERMS.isdisjoint(tags):
        return terms
    for tag, name in _TEXTS.items():
        if tag in tags:
            terms[name] = tags[tag]
    for tag, (name, meanings) in _CHOICES.items():
        if tag in tags:
            meant = choice(tags, tag, meanings)
            if terms.setdefault(name, meant) != meant:
                raise BadValueError(f"{tag}={tags[tag]} disagrees with another tag on the {name}")
    for tag, codes in _FIRMS_OWN.items():
        is_firms = tag in tags and not codes.isdisjoint(tags[tag].split())
        if is_firms and terms.setdefault("origin", "firm") != "firm":
            raise BadValueError(
                f"{tag}={shown(tags[tag])} disagrees with another tag on the origin"
            )
    if 111 in tags:
        terms["display"] = SHOWS_ALL if re.fullmatch(r"0+(\.0*)?", tags[111]) else tags[111]
    for word in tags.get(18, "").split():
        if word == "G" and terms.get("tif") in ("ioc", "fok"):
            terms["tif"] = "fok"
        elif word in ("f", "6"):
            terms["iso" if word == "f" else "post_only"] = True
        else:
            raise BadValueError(f"18={shown(word)} is not f, 6, or G with 59=3 or 4")
    return terms


def amounts_of(tags: Tags) -> dict[str, object]:
    prices = choice(tags, 40, _PRICES_OF)
    amounts: dict[str, object] = {"qty": need(tags, 38)}
    for tag, name in _PRICE_NAMES.items():
        if tag in prices:
            if not parse_price(need(tags, tag)):
                raise BadValueError(f"tag {tag} must be above 0")
            amounts[name] = tags[tag]
        elif tag in tags and parse_price(tags[tag]):
            raise BadValueError(f"40={tags[40]} takes no tag {tag}")
    return amounts


def groups(message: FixMessage, count: int, first: int) -> list[Tags]:
    """The entries that each begin with `first`. The last takes in the rest of the message."""
    entries: list[Tags] = []
    stated, underlying = 0, ""
    for tag, value in message.pairs:
        if tag == count:
            stated += int(value) if re.fullmatch("[0-9]{1,5}", value) else -len(message.pairs)
        elif tag == 311 and first != 55:
            underlying = value
        elif tag == first:
            entries.append({311: underlying, tag: value})
        elif entries:
            if tag in _READ and entries[-1].get(tag, value) != value:
                raise BadValueError(f"tag {tag} appears twice in an entry")
            entries[-1][tag] = value
        elif tag in (_OF_A_SIDE if first == 54 else _OF_AN_ENTRY):
            raise BadValueError(f"tag {tag} belongs in an entry, after its {first}")
    if not entries or stated != len(entries):
        raise BadValueError(f"tag {count} does not count the entries that begin with {first}")
    return entries


def scope_of(tags: Tags, scope: str) -> dict[str, object]:
    """A mass cancel, which must never take out more than its sender named."""
    if narrowing := _NARROWING[scope].intersection(tags):
        raise BadValueError(f"a cancel of this scope would act without tag {min(narrowing)}")
    if scope == "all":
        return {"type": "mass_cancel"}
    if scope == "class":
        if is_option(underlying := parse_symbol(tags.get(311) or need(tags, 55))):
            raise BadValueError(f"{underlying} is one series: cancel it as a series")
        if tags.get(55, "[N/A]") != "[N/A]" and parse_symbol(tags[55]) != underlying:
            raise BadValueError(f"Symbol {shown(tags[55])} and UnderlyingSymbol disagree")
        return {"type": "mass_cancel", "underlying": underlying}
    if not is_option(symbol := symbol_of(tags)):
        raise BadValueError(f"{symbol} is no option's series: cancel it as a class")
    return {"type": "mass_cancel", "symbol": symbol}


def quote_of(entry: Tags, whole: Tags, home: str) -> dict[str, object]:
    """`whole` is the entry's message."""
    if not _NOT_OF_A_QUOTE.isdisjoint(whole):
        raise BadValueError(f"a quote takes no tag {min(_NOT_OF_A_QUOTE.intersection(whole))}")
    if entry.get(40, "2") != "2":
        raise BadValueError("a quote's tag 40 can only be 2")
    given: dict[str, str] = {}
    for tag, (side, size, default) in _QUOTED.items():
        given[side], given[f"{side}_size"] = entry.get(tag, "0"), entry.get(size, "0")
        if tag in entry and size not in entry and default in whole:
            given[f"{side}_size"] = whole[default] if parse_price(entry[tag]) else "0"
        elif (tag in entry) != (size in entry):
            raise BadValueError("a quote's price and size go together")
    if parse_price(entry.get(132, "0")) > parse_price(entry.get(133, "0")) > 0:
        raise BadValueError(f"the bid of entry {shown(entry[299])} is above its offer")
    symbol = symbol_of({55: entry[311]} | entry)
    return {"type": "quote", "symbol": symbol, "market": home, **given}
