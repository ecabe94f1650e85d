"""An archive of an earlier release gets the columns that were added since, whatever stops it."""

import csv
import io
import json
import os
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest

from onparity.output.folder import Folder
from onparity.output.tables.files import FILES
from onparity.output.tables.reading_back import records_between
from onparity_core.history import index, tables
from onparity_core.history.index import INDEX
from onparity_core.protocol.records import Trade
from onparity_core.values.errors import InputError
from tests.commands import contents
from tests.faults.storm.disk import Disk
from tests.faults.storm.turns import Killed
from tests.faults.storm.weather import Fault
from tests.format.stored import files, read

HERE = Path(__file__).parent
AWKWARD = b'9,malformed,"a ""b"",\nc,\r\n"\n10,late,already wide,,A,1\n'


def old_archive(path, sample="v2/midday"):
    """With awkward rows added, and half a row past the mark. Gives what the mark vouches for."""
    stored = files(HERE / sample / "archive")
    mark = json.loads(stored["archive.json"])
    stored["rejects.csv"] += AWKWARD
    mark["sizes"]["rejects.csv"] += len(AWKWARD)
    stored["archive.json"] = json.dumps(mark).encode()
    path.mkdir(exist_ok=True)
    for name, content in stored.items():
        (path / name).write_bytes(content + b'1,"torn' * (name in mark["sizes"]))
    return mark["exchange"], stored


def reopen(path, exchange):
    with Folder(path, exchange) as folder:
        folder.make_durable()


def cells(table):
    return list(csv.reader(io.StringIO(table.decode(), newline="")))


@pytest.mark.parametrize("sample", ["v1/midday", "v2/partitions"])
def test_old_rows_are_padded_under_the_new_header(tmp_path, sample):
    exchange, stored = old_archive(tmp_path, sample)
    reopen(tmp_path, exchange)
    for name, header in FILES.values():
        columns = header.split(",")
        padded = [row + [""] * (len(columns) - len(row)) for row in cells(stored[name])[1:]]
        assert cells((tmp_path / name).read_bytes()) == [columns, *padded]


@pytest.mark.parametrize("is_behind", [False, True])
def test_an_earlier_releases_index_goes_on_with_its_widened_files(tmp_path, is_behind, caplog):
    exchange, stored = old_archive(tmp_path)
    (tmp_path / INDEX).write_bytes(read(HERE / "v2" / "midday.index.sqlite"))
    if is_behind:
        with closing(index.connect(tmp_path, "rw")) as db:
            db.execute("DELETE FROM trades WHERE rowid = (SELECT max(rowid) FROM trades)")
            sizes = index.reach_of(db).sizes
            sizes["trades.csv"] -= len(stored["trades.csv"].splitlines(True)[-1])
            index.commit(db, index.Reach(exchange, {}, sizes))
    caplog.set_level("INFO")
    reopen(tmp_path, exchange)
    assert ("indexing" in caplog.text) == is_behind
    with closing(index.connect(tmp_path, "ro")) as db:
        rows = db.execute("SELECT rowid FROM trades ORDER BY rowid").fetchall()
        indexed = [tables.trade_at(db, row) for (row,) in rows]
    assert indexed == list(
        records_between(Trade, tmp_path, 0, (tmp_path / "trades.csv").stat().st_size)
    )
    assert indexed


def test_a_file_with_other_columns_is_left_alone(tmp_path):
    exchange, stored = old_archive(tmp_path)
    (tmp_path / "orders.csv").write_bytes(b"my," + stored["orders.csv"])
    with pytest.raises(InputError, match=r"orders\.csv has columns"):
        reopen(tmp_path, exchange)
    assert (tmp_path / "orders.csv").read_bytes() == b"my," + stored["orders.csv"]


def kill():
    raise Killed


@pytest.mark.parametrize("fault", [Fault.CRASH_BEFORE, Fault.CRASH_AFTER])
def test_the_power_fails_at_each_call_to_the_disk(tmp_path, monkeypatch, fault):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    exchange, _ = old_archive(tmp_path / "calm")
    reopen(tmp_path / "calm", exchange)
    turns = SimpleNamespace(now=0, pause=lambda _: None, kill=kill)
    for survived in count():
        path, faults = tmp_path / str(survived), iter([None] * survived + [fault])
        old_archive(path)
        weather = SimpleNamespace(trace=[], fault_at=lambda _, faults=faults: next(faults))
        disk = Disk(path, turns, weather, Random(survived))
        with monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(os, "fsync", disk.fsync)
            patch.setattr(os, "replace", disk.replace)
            reopen(path, exchange)
            break
        disk.cut_power()
        reopen(path, exchange)
        assert contents(path) == contents(tmp_path / "calm"), weather.trace
    assert survived > 18
