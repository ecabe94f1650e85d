"""Records and NBBO prices from a part of our own CSV files, for what is worked out from them."""

import csv
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from onparity.output.tables.cells import Kind
from onparity.output.tables.files import FILES, KINDS
from onparity.output.tables.reading import plain_text, rows_between
from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.earlier import with_kinds
from onparity_core.protocol.records import Nbbo, Trade
from onparity_core.protocol.words import Basis, Role
from onparity_core.values.errors import InputError
from onparity_core.values.prices import DOLLAR
from onparity_core.values.times import parse_time

_PARSERS: dict[Kind, Callable[[str], object]] = {
    "text": plain_text,
    "time": parse_time,
    "whole": int,
    "price": lambda cell: int(Decimal(cell) * DOLLAR) if cell else None,
    "money": lambda cell: int(Decimal(cell or 0) * DOLLAR),
}
_WORDS: dict[str, Callable[[str], object]] = {
    "role": Role,
    "order_role": lambda cell: Role(cell) if cell else None,
    "basis": Basis,
}


def records_between(kind: type[Message], folder: Path, start: int, end: int) -> Iterator[Any]:
    """Trades or order reports, from these bytes of their file."""
    path = folder / FILES[kind].name
    columns = [
        (name, _WORDS.get(name) or _PARSERS[KINDS[name]]) for name in FILES[kind].header.split(",")
    ]
    try:
        for row in csv.reader(map(bytes.decode, rows_between(path, start, end))):
            record = kind(**{name: parse(cell) for (name, parse), cell in zip(columns, row)})
            yield with_kinds(record) if isinstance(record, Trade) else record
    except (ValueError, TypeError, ArithmeticError, csv.Error) as error:
        raise InputError(f"{path} has a row that cannot be read: {error}") from None


def nbbo_between(folder: Path, start: int, end: int) -> Iterator[tuple[str, str, str, str]]:
    """Each row's time, symbol, bid and offer, as text. With no midpoint, both prices are empty.

    There are twenty of these to a trade, so nothing is parsed that may not be needed.
    """
    path = folder / FILES[Nbbo].name
    try:
        for row in map(bytes.decode, rows_between(path, start, end)):
            cells = next(csv.reader([row])) if '"' in row else row.split(",")
            _, ts, symbol, bid, _, _, ask, _, _, _, *cause = cells
            if not (bid and ask) or "".join(cause).strip():
                bid = ask = ""
            yield ts, plain_text(symbol) if symbol[0] == "'" else symbol, bid, ask
    except (ValueError, IndexError, csv.Error) as error:
        raise InputError(f"{path} has a row that cannot be read: {error}") from None
