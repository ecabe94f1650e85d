"""Pages of trades and orders from databases that hold successive parts of the same streams."""

import heapq
from collections.abc import Iterator
from itertools import chain, groupby, islice, takewhile
from sqlite3 import Connection
from typing import NamedTuple

from onparity_core.history import tables
from onparity_core.history.tables import Key, Table
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.values.errors import BadValueError, OnparityError
from onparity_core.values.paging import NOT_A_TOKEN, Page, content_of, token_of
from onparity_core.values.times import NEVER

LIMIT_AT_MOST = 2000
KEYS_AT_MOST = 50_000
"""How many trades or orders one request may pass over."""
REPORTS_AT_MOST = 100_000
"""An order's life is cut off here, and a page takes no further order once it has as many."""


class Wanted(NamedTuple):
    member: str
    option_class: str
    since: int
    before: Key


class _Found(NamedTuple):
    ts: int
    name: str
    db: int
    row: int


def trades(dbs: list[Connection], wanted: Wanted, limit: int) -> Page[Trade]:
    """`dbs` has the earliest part first, here and below."""
    items: list[Trade] = []
    last = None
    for passed, (key, found) in enumerate(_newest(dbs, "trades", wanted)):
        if len(items) >= limit or passed >= KEYS_AT_MOST:
            return Page(items, token_of(last))
        items += [tables.trade_at(dbs[each.db], each.row) for each in found]
        last = key
    return Page(items, None)


def orders(dbs: list[Connection], wanted: Wanted, limit: int) -> Page[list[OrderReport]]:
    items: list[list[OrderReport]] = []
    last, reports = None, 0
    for passed, (key, found) in enumerate(_newest(dbs, "reports", wanted)):
        if len(items) >= limit or passed >= KEYS_AT_MOST or reports >= REPORTS_AT_MOST:
            return Page(items, token_of(last))
        for each in found:
            items.append(_life(dbs, each))
            reports += len(items[-1])
        last = key
    return Page(items, None)


def life_of(dbs: list[Connection], wanted: Wanted, order: str) -> list[OrderReport]:
    for passed, (_, found) in enumerate(_newest(dbs, "reports", wanted, order)):
        if passed >= KEYS_AT_MOST:
            raise OnparityError(f"over {KEYS_AT_MOST:,} orders have this id: name a date")
        for each in found:
            if wanted.member in ("", each.name.split("\t")[1]):
                return _life(dbs, each)
    return []


def _newest(
    dbs: list[Connection], table: Table, wanted: Wanted, order: str = ""
) -> Iterator[tuple[Key, list[_Found]]]:
    """Each key that is passed over, with its rows if they are of the class."""
    if order:
        columns, value = ["id"], order
    elif wanted.member:
        columns, value = ["member", *["contra_member"] * (table == "trades")], wanted.member
    else:
        columns, value = ["class" if wanted.option_class else ""], wanted.option_class

    def scan(db: int, column: str) -> Iterator[_Found]:
        rows = tables.newest(dbs[db], table, column, value, wanted.since, wanted.before)
        return (_Found(ts, name, db, row) for ts, name, row in rows)

    scans = [scan(db, column) for db in range(len(dbs)) for column in columns]
    for key, found in groupby(heapq.merge(*scans, reverse=True), lambda each: (each.ts, each.name)):
        is_of_class = wanted.option_class in ("", key[1].partition("\t")[0])
        # A member that is on both sides of a trade finds its row twice.
        yield key, list(dict.fromkeys(found)) if is_of_class else []


def _life(dbs: list[Connection], opening: _Found) -> list[OrderReport]:
    """It lasts until the id is used again, and may go on in a later database."""
    key = opening.ts, opening.name
    reports = chain(
        tables.reports_from(dbs[opening.db], key, opening.row),
        *(tables.reports_from(later, key, 0) for later in dbs[opening.db + 1 :]),
    )
    accepted, rest = next(reports), takewhile(lambda each: each.event != "accepted", reports)
    return [accepted, *islice(rest, REPORTS_AT_MOST - 1)]


def key_in(token: str) -> Key:
    key = content_of(token, tuple[int, str])
    if key is None or not 0 <= key[0] <= NEVER:
        raise BadValueError(NOT_A_TOKEN)
    return key
