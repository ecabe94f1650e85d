"""The names and words that users have for ours. Tables, JSON, HTTP and XADD share them."""

import re
from difflib import get_close_matches
from functools import lru_cache

from onparity_core.protocol import events
from onparity_core.values import limits

NAMES = {
    "type": "type event event_type",
    "order_type": "order_type ord_type price_type",
    "ts": "ts timestamp datetime quote_datetime sip_timestamp",
    "time": "time time_m",
    "seq": "seq sequence sequence_number seq_num",
    "expiry": "expiration expiry expiration_date",
    "strike": "strike strike_price",
    "right": "right option_type put_call call_put cp_flag type",
} | {
    field.name: f"{field.name} {field.also}"
    for fields in events.GIVEN_FIELDS.values()
    for field in fields
    if field.also
}
"""Each field's names, the surest first. Those written here are in no event's declaration."""

NO_VALUE = frozenset(("", "na", "n/a", "#n/a", "null", "none", "<na>", ".", "-"))
RIGHTS = {"C": "C", "CALL": "C", "P": "P", "PUT": "P"}


def plain_name(text: str) -> str:
    """`Bid Size`, `bid_size` and `BIDSIZE` are one name."""
    return re.sub(r"[^a-z0-9]", "", text.lower())


def names_of(*fields: str) -> dict[str, str]:
    return {field: NAMES.get(field, field) for field in fields}


@lru_cache(maxsize=256)
def plain_names_of(field: str) -> tuple[str, ...]:
    return tuple(map(plain_name, NAMES.get(field, field).split()))


def _words(**meanings: str) -> dict[str, str]:
    return {plain_name(word): ours for ours, words in meanings.items() for word in words.split()}


def _with_effects(verbs: str) -> str:
    """Brokers add to the side whether it opens or closes a position."""
    effects = ["", *"open close to_open to_close opening closing".split()]
    return " ".join(verb + effect for verb in verbs.split() for effect in effects)


# "Long" alone is missing on purpose: it is as often the position that a sale closes.
_SIDES = _words(
    buy=_with_effects("buy bought") + " b bot bo bc bto btc cover buy_cover buy_to_cover buy_long"
    " bought_to_cover buy_minus",
    sell=_with_effects("sell sold") + " s sld so sc sto stc ss sse ssx short sshort sell_short"
    " sold_short short_sell short_sale short_exempt sell_short_exempt sell_long sell_plus",
)
_TIMES_IN_FORCE = _words(
    day="gfd good_for_day",
    ioc="immediate_or_cancel",
    fok="fill_or_kill",
    gtc=" ".join(
        f"good_{till}_{end}"
        for till in ("til", "till", "until")
        for end in ("cancel", "canceled", "cancelled")
    ),
)
WORDS: dict[object, dict[str, str]] = {
    events.Side: _SIDES,
    events.Origin: _words(customer="c cust agency", firm="f principal trader rot market_maker"),
    events.Effect: _words(open="o to_open opening", close="c to_close closing"),
    events.TimeInForce: _TIMES_IN_FORCE,
}
TYPES = _words(order="new new_order")
PRICINGS = _words(limit="limit lmt limit_order", market="market mkt market_order")
FIX_PRICINGS = {"1": "market", "2": "limit"}
STOP_PRICINGS = _words(market="stop stp stop_market stop_loss", limit="stop_limit stp_lmt")
FIX_STOP_PRICINGS = {"3": "market", "4": "limit"}
FIELDS_OF_TERMS = _words(
    tif="fok ioc gtc " + " ".join(word for word, tif in _TIMES_IN_FORCE.items() if tif != "day"),
    display="iceberg reserve",
    post_only="post_only limit_maker alo add_liquidity_only",
    iso="iso intermarket_sweep",
)
"""Elsewhere these are types of order. Here each is asked for with a field."""

_CONDITIONAL = re.compile("stop|stp|trail|touch|peg|close|open|^(mit|lit|moc|loc|moo|loo)$")
_LIMIT = re.compile("(?<!de)limit|lmt|stop|trigger")
_PRICE = re.compile("price|premium|preis|prix|precio|prezzo|preco|prijs|kurs|px$|^px")
_SHORT_FOR_PRICE = frozenset("p pr prc pris px lim lp cost rate level debit credit pay".split())
_ALONE_FOR_PRICE = ("", "44", "tag44", "at", "max", "min", "cap", "ceiling", "worst", "target")
"""A name with no Latin letter in it, or none at all, could be anything. FIX's price is tag 44."""
_ANOTHER_PRICE = re.compile("strike|underl|spot|fill(?!orkill)|avg|average|exec|last|mark|mid")


def is_conditional(order_type: str) -> bool:
    """Whether such an order waits for something, as a stop order does."""
    return bool(_CONDITIONAL.search(plain_name(order_type)))


def could_name_a_limit(name: str) -> bool:
    return bool(_LIMIT.search(plain_name(name)))


@lru_cache(maxsize=1024)
def could_name_a_price(name: str) -> bool:
    """An order's own price, that is, and not its strike or what it was filled at."""
    plain = plain_name(name)[: limits.NAME_LENGTH]
    if could_name_a_limit(plain) or plain in _ALONE_FOR_PRICE:
        return True
    if _ANOTHER_PRICE.search(plain):
        return False
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)[:8]]
    return bool(
        _PRICE.search(plain)
        or _SHORT_FOR_PRICE.intersection(words)
        or any(get_close_matches(word, ("price", "limit"), cutoff=0.8) for word in words)
    )


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def is_no_value(value: object) -> bool:
    """Blank, or a mark such as `#N/A`."""
    return value is None or (isinstance(value, str) and value.strip().lower() in NO_VALUE)
