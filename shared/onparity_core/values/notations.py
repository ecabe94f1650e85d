"""The ways in which brokers and vendors write an option, other than as its OSI symbol."""

import re
from datetime import date
from decimal import Decimal

_MONTHS = (
    "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
).split()
_MONTH_NUMBERS = {name[:end]: at for at, name in enumerate(_MONTHS, 1) for end in (3, None)}

_ROOT = r"(?P<root>[A-Z][A-Z0-9]{0,5})"
_YEAR = r"(?P<year>20[0-8]\d|199\d|\d\d)"
_MONTH = rf"(?P<month>{'|'.join(_MONTH_NUMBERS)})"
_YYMMDD = r"(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)"
_RIGHT = r"(?P<right>CALL|PUT|C|P)"
_STRIKE = r"\$?(?P<dollars>(?:0|[1-9]\d{0,4})(?:\.\d{1,3})?)"
_DATES_APART = (
    rf"(?P<month>\d\d?)/(?P<day>\d\d?)/{_YEAR}",
    rf"(?=\d{{4}}-){_YEAR}-(?P<month>\d\d)-(?P<day>\d\d)",
    rf"(?P<day>\d\d?) ?{_MONTH} ?{_YEAR}",
    rf"{_MONTH} (?P<day>\d\d?),? '?{_YEAR}",
)
_NOTATIONS = [
    re.compile(notation, re.ASCII)
    for notation in (
        rf"(?:[.-]|O:|OPRA:)?(?P<root>[A-Z0-9][A-Z0-9.]{{0,5}}) *{_YYMMDD}{_RIGHT}"
        r"(?P<thousandths>\d{8})(?:\.OPRA|\.US)?",
        rf"(?:[.-]|OPRA:){_ROOT}{_YYMMDD}{_RIGHT}{_STRIKE}",
        # With no prefix, some write `C5000` for $5,000 and others for $5.
        rf"{_ROOT} *{_YYMMDD}{_RIGHT}(?!\d{{4,}}$){_STRIKE}",
        rf"{_ROOT}_(?P<month>\d\d)(?P<day>\d\d)(?P<year>\d\d){_RIGHT}{_STRIKE}",
        *(
            rf"{_ROOT} (?:US )?{day} {terms}(?: EQUITY| INDEX)?"
            for day in _DATES_APART
            for terms in (f"{_STRIKE} ?{_RIGHT}", f"{_RIGHT} ?{_STRIKE}")
        ),
    )
]
_LIKE_AN_OPTION = re.compile(
    r"\d{4}[ _-]?[CP][ _-]?\d|\d[ _-]?(?:CALL|PUT)|(?:CALL|PUT)[ _$-]*\d"
    r"|\d[ _-][CP](?:[ _-]?\d|$)|[ _-][\d.]+[CP]$|[A-Z]\d{4}[A-X]\d|[A-X]\d{9}\.U"
    r"|[ _-]\$?(?:\d[\d.]* ?[CP]|[CP] ?\$?\d[\d.]*)[ _-]\w",
    re.ASCII | re.IGNORECASE,
)
_START = re.compile(
    r"\s*(?:[.-]|O:|OPRA:)?[A-Z0-9][A-Z0-9.]{0,5}"
    rf"(?:[ _]*\d{{6}}[CP]| +(?:US +)?(?:\d|{'|'.join(name[:3] for name in _MONTHS)}))",
    re.ASCII | re.IGNORECASE,
)


def starts_as_option(text: str) -> bool:
    """True of each notation here. It is quick to say no of other text."""
    return _START.match(text) is not None


def looks_like_option(text: str) -> bool:
    """True of each notation here and of others, and of no ticker."""
    return _LIKE_AN_OPTION.search(text) is not None


def has_two_way_date(text: str) -> bool:
    """Whether it has a date such as `06/02/2026`, which is another if the day is first."""
    found = re.search(r"\s(\d\d?)/(\d\d?)/", text)
    return found is not None and int(found[1]) != int(found[2]) and int(found[2]) <= 12


def option_parts(symbol: str) -> tuple[str, date, str, int] | None:
    """Root, expiry, right and strike in micro-dollars. An unreal date is a `ValueError`."""
    if not looks_like_option(symbol):
        return None
    text = " ".join(symbol.split())
    found = next(filter(None, (notation.fullmatch(text) for notation in _NOTATIONS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    year = int(parts["year"])
    year += 0 if year > 99 else 1900 if year >= 90 else 2000
    expiry = date(
        year, _MONTH_NUMBERS.get(parts["month"]) or int(parts["month"]), int(parts["day"])
    )
    thousandths = int(parts.get("thousandths") or Decimal(parts["dollars"]) * 1000)
    return parts["root"], expiry, parts["right"][0], thousandths * 1000
