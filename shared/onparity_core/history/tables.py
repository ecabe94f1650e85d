"""The tables that hold orders and trades, and what can be asked of one database of them.

Records sort by `ts` and then by `name`. Both come from the record alone, so it has the same place
in that order wherever it is kept. A name is parts with tabs between them, the class first.
"""

from collections.abc import Iterator
from sqlite3 import Connection
from typing import Literal

import msgspec

from onparity_core.protocol.packing import earlier
from onparity_core.protocol.packing.layout import EXECUTION, REPORT, Batch
from onparity_core.protocol.packing.order_objects import report_of, trades_of
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.values.symbols import class_of

FORMAT = 2
"""The version of these tables, and of the archive's index, which holds them.

Rows of format 1 stay among the others, and are upgraded as they are read.
"""

Table = Literal["trades", "reports"]
"""Each is named for the stream that fills it."""
Key = tuple[int, str]
"""A `ts` and a name."""

# A row of `reports` is a run of one order's reports. Only the run that opens its life has an `id`.
SCHEMA = """
CREATE TABLE trades (ts INTEGER, name TEXT, class TEXT, member TEXT, contra_member TEXT, body BLOB);
CREATE INDEX trades_ts ON trades (ts, name);
CREATE INDEX trades_class ON trades (class, ts, name);
CREATE INDEX trades_member ON trades (member, ts, name) WHERE member NOT NULL;
CREATE INDEX trades_contra_member ON trades (contra_member, ts, name) WHERE contra_member NOT NULL;
CREATE TABLE reports (ts INTEGER, name TEXT, class TEXT, member TEXT, id TEXT, body BLOB);
CREATE INDEX reports_name ON reports (name, ts);
CREATE INDEX reports_ts ON reports (ts, name) WHERE id NOT NULL;
CREATE INDEX reports_class ON reports (class, ts, name) WHERE class NOT NULL;
CREATE INDEX reports_member ON reports (member, ts, name) WHERE member NOT NULL;
CREATE INDEX reports_id ON reports (id, ts, name) WHERE id NOT NULL;
"""

_encode = msgspec.msgpack.Encoder().encode
_decode_trade = msgspec.msgpack.Decoder(Trade).decode
_decode_run = msgspec.msgpack.Decoder(list[OrderReport]).decode


def add(db: Connection, records: Batch) -> None:
    """The trades and the reports among them."""
    if records.symbols:
        return  # It is of the tape.
    reader, trades, reports = Reader(Names()), list[Trade](), list[OrderReport]()
    reader.open(records)
    while kind := reader.next():
        if kind == REPORT:
            reports.append(report_of(reader.report))
        elif kind == EXECUTION:
            trades += trades_of(reader.execution)
    add_trades(db, trades)
    add_reports(db, reports)


def add_trades(db: Connection, trades: list[Trade]) -> None:
    rows = []
    for trade in trades:
        option_class, _, number = trade.trade.rpartition("-")
        name = f"{option_class}\t{len(number):x}{number}"  # So that 10 sorts after 9.
        rows.append(
            (trade.ts, name, option_class, trade.member, trade.contra_member, _encode(trade))
        )
    db.executemany("INSERT INTO trades VALUES (?, ?, ?, nullif(?, ''), nullif(?, ''), ?)", rows)


def add_reports(db: Connection, reports: list[OrderReport]) -> None:
    runs: list[list[OrderReport]] = []
    latest: dict[tuple[str, str, str], list[OrderReport]] = {}
    for report in reports:
        whose = report.symbol, report.member, report.order
        if report.event == "accepted" or whose not in latest:
            runs.append([])
            latest[whose] = runs[-1]
        latest[whose].append(report)
    db.executemany(
        "INSERT INTO reports VALUES (?, ?, nullif(?, ''), nullif(?, ''), nullif(?, ''), ?)",
        map(_row_of, runs),
    )


def _row_of(run: list[OrderReport]) -> tuple[int, str, str, str, str, bytes]:
    first = run[0]
    option_class = class_of(first.symbol)
    name = f"{option_class}\t{first.member}\t{first.order}"
    if first.event == "accepted":
        return first.ts, name, option_class, first.member, first.order, _encode(run)
    return first.ts, name, "", "", "", _encode(run)


def newest(
    db: Connection, table: Table, column: str, value: str, since: int, before: Key
) -> Iterator[tuple[int, str, int]]:
    """The key and row of each trade or order with this value, or with no `column` of every one.

    It reads one index, and only as far as it is asked to.
    """
    wanted = f"{column} = :value" if column else "id NOT NULL" if table == "reports" else "TRUE"
    return db.execute(
        f"SELECT ts, name, rowid FROM {table} INDEXED BY {table}_{column or 'ts'} "
        f"WHERE {wanted} AND ts >= :since AND (ts, name) < (:ts, :name) "
        "ORDER BY ts DESC, name DESC, rowid DESC",
        {"value": value, "since": since, "ts": before[0], "name": before[1]},
    )


def trade_at(db: Connection, row: int) -> Trade:
    [(body,)] = db.execute("SELECT body FROM trades WHERE rowid = ?", (row,))
    trade = _decode_trade(body)
    if trade.order_kind is None:
        earlier.upgrade(trade)
    return trade


def reports_from(db: Connection, key: Key, row: int) -> Iterator[OrderReport]:
    """Those of every order of this name, from one row on."""
    for (body,) in db.execute(
        "SELECT body FROM reports INDEXED BY reports_name "
        "WHERE ts >= ? AND name = ? AND rowid >= ? ORDER BY ts, rowid",
        (*key, row),
    ):
        for report in _decode_run(body):
            if report.state is None:
                earlier.upgrade(report)
            yield report
