"""What the Python API gives back: frames, Parquet, warnings, progress and displays."""

import datetime as dt
import json
import subprocess
import sys
import time
import warnings
from decimal import Decimal

import nbformat
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
from IPython.lib.pretty import pretty
from nbclient import NotebookClient

from onparity import InputError, OnparityWarning, Strategy, allocate, compare, replay, review
from onparity.api.results import Rows
from onparity.jobs.progress import ProgressLine
from onparity.output.tables.files import TABLES

AT = {"ts": "2026-01-05T10:00:00.000000001", "symbol": "XYZ260116C00050000"}
QUOTE = AT | {"type": "quote", "market": "PHLX", "bid": 2.15, "bid_size": 50}
QUOTE |= {"ask": 2.3, "ask_size": 50}
ORDER = AT | {"type": "order", "id": "a", "side": "buy", "qty": 1}
IDS = ["007", "NA", "=1+1", "-5", "'quoted", 'a,"b"', "null", "1e3"]
CLOCK = {"type": "clock", "ts": AT["ts"]}
CLEARED = [{"date": "2026-01-05", "class": "XYZ", "occ_volume": 64}]


def command(*arguments):
    line = [sys.executable, "-m", "onparity", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True)


@pytest.fixture(scope="module")
def full():
    later = {"ts": "2026-01-08T18:00:00", "date": "2026-01-08", "class": "XYZ", "volume": 9}
    events = [QUOTE, *(ORDER | {"id": each} for each in IDS), ORDER | {"qty": "x"}]
    events += [QUOTE | {"ask": None, "ask_size": None}, later | {"type": "occ_volume"}]
    events.insert(-1, AT | {"type": "kill", "member": "M", "symbol": None})
    with pytest.warns(OnparityWarning):
        return replay(events, parquet=True, program="phlx-80")


@pytest.fixture(scope="module")
def empty():
    return replay([CLOCK], parquet=True)


def plain(value):
    """The same for a value of any of the libraries."""
    if isinstance(value, list):
        return list(map(plain, value))
    if pd.isna(value):
        return None
    if isinstance(value, dt.date):
        return pd.Timestamp(value)
    return float(value) if isinstance(value, Decimal) else value


READERS = {
    "pandas": lambda run, table: run.frame(table).to_dict("records"),
    "polars": lambda run, table: run.frame(table, "polars").to_arrow().to_pylist(),
    "parquet": lambda run, table: pq.read_table(run.folder / f"{table}.parquet").to_pylist(),
}


@pytest.mark.parametrize("reader", READERS.values(), ids=READERS)
def test_every_table_holds_what_its_dicts_do(full, reader):
    assert [row["order"] for row in reader(full, "trades")] == IDS
    assert full.reviews[0]["missing_days"]
    for table in TABLES:
        rows = getattr(full, table)
        timed = [row | {"ts": pd.Timestamp(row["ts"])} if "ts" in row else row for row in rows]
        found, wanted = (
            [{name: plain(value) for name, value in row.items()} for row in each]
            for each in (reader(full, table), timed)
        )
        assert found == wanted != [], table


def test_types_are_real_and_the_same_with_no_rows(full, empty):
    types = full.frame("nbbo").dtypes[["ts", "bid", "ask_size"]]
    assert list(map(str, types)) == ["datetime64[ns, UTC]", "float64", "Int64"]
    assert full.frame("reviews", "polars").schema["missing_days"] == pl.List(pl.Date)
    for table in TABLES:
        assert empty.frame(table).empty
        assert empty.frame(table).dtypes.to_dict() == full.frame(table).dtypes.to_dict()
        assert empty.frame(table, "polars").schema == full.frame(table, "polars").schema
        files = (run.folder / f"{table}.parquet" for run in (empty, full))
        assert pq.read_schema(next(files)) == pq.read_schema(next(files))


def test_positions_are_signed_and_may_have_no_mark():
    run = replay([CLOCK])
    header = "member,symbol,position,cash,mark,fees,profit"
    (run.folder / "positions.csv").write_text(f"{header}\n007,X,-3,-1.50,,0.00,\n")
    assert run.frame("positions", "polars").rows() == [("007", "X", -3, -1.5, None, 0, None)]
    assert list(map(plain, run.frame("positions").iloc[0])) == ["007", "X", -3, -1.5, None, 0, None]


def test_a_frame_that_cannot_be_made(empty, monkeypatch):
    with pytest.raises(InputError, match="'fills' is no table; there are trades, orders"):
        empty.frame("fills")
    with pytest.raises(InputError, match="backend is 'pandas' or 'polars', not 'arrow'"):
        empty.frame("trades", "arrow")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r"pandas is not installed.*backend='polars'"):
        empty.frame("trades")


@pytest.mark.parametrize(
    ("library", "absent"), [("polars", "pandas pyarrow numpy"), ("pandas", "polars pyarrow")]
)
def test_each_library_works_alone(library, absent):
    code = f"""
import datetime, sys
sys.modules.update(dict.fromkeys({absent.split()}))
import {library} as library, onparity
at = {{"ts": datetime.datetime(2026, 1, 5, 10)}}
run = onparity.replay(library.DataFrame([{QUOTE} | at]), library.DataFrame([{ORDER} | at]))
print(run.frame("trades", {library!r})["price"].to_list())
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "[2.3]\n", done.stderr


def test_a_comparison_as_a_frame_and_on_show():
    study = compare([QUOTE, ORDER], programs=["phlx-80"], vary={"entitlement": [60, 80]})
    for frame in (study.frame(), study.frame("polars").to_pandas()):
        assert list(frame) == list(study.rows[0])
        assert list(frame["value"]) == ["60", "80"]
        assert list(frame["contracts"]) == [1, 1]
        assert frame["break_even_growth"].dtype == "float64"
    assert repr(study) == "<Comparison: 2 rows of phlx-80, varying entitlement>"
    assert ">100.00%<" in study._repr_html_()


def test_the_commands_parquet_trades_can_be_reviewed(tmp_path):
    (tmp_path / "in").write_text(f"{json.dumps(QUOTE)}\n{json.dumps(ORDER | {'qty': 8})}\n")
    assert not command("replay", tmp_path / "in", "--out", tmp_path, "--parquet").returncode
    assert review(CLEARED, trades=tmp_path / "trades.parquet")[0]["share"] == 0.125


def test_parquet_is_refused_before_any_work(tmp_path, monkeypatch):
    pd.DataFrame([ORDER]).to_parquet(tmp_path / "orders.parquet")
    with pytest.raises(InputError, match="would overwrite"):
        replay(tmp_path, out=tmp_path, parquet=True)
    assert (
        "without --follow" in command("export", "--out", tmp_path, "--parquet", "--follow").stderr
    )
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="needs the parquet extra"):
        replay([CLOCK], out=tmp_path, parquet=True)
    assert [path.name for path in tmp_path.iterdir()] == ["orders.parquet"]


BAD = [QUOTE, ORDER, ORDER | {"qty": "x"}, ORDER | {"side": "up"}, ORDER]
COUNTED = "3 rejected (1 duplicate_id, 2 malformed)"


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: replay(BAD), [COUNTED, "line 3: qty 'x'"]),
        (lambda: compare(BAD, programs="phlx-50,phlx-80"), [COUNTED, "line 3: qty 'x'"]),
        (lambda: replay([QUOTE | {"market": "ISE"}]), ["PHLX never quoted", "home=: ISE"]),
        (lambda: compare([QUOTE], programs="phlx-80"), ["no orders"]),
        (
            lambda: review([CLEARED[0] | {"exchange_volume": 1}, {"date": "x", "class": "X"}]),
            ["1 rejected (1 malformed)", "date 'x'"],
        ),
    ],
)
def test_one_warning_points_at_the_call(call, said):
    with pytest.warns(OnparityWarning) as caught:
        call()
    [warning] = caught
    assert (warning.filename, warning.lineno) == (__file__, call.__code__.co_firstlineno)
    assert all(part in str(warning.message) for part in said), warning.message


def test_a_sound_run_warns_of_nothing():
    with warnings.catch_warnings(action="error"):
        replay([QUOTE, ORDER])


class Slow(Strategy):
    def on_nbbo(self, nbbo):
        time.sleep(0.2)


@pytest.mark.parametrize(
    ("terminal", "after_s", "wanted", "shown"),
    [
        (True, 0, True, True),
        (True, 0, False, False),
        (False, 0, True, False),
        (True, 60, True, False),
    ],
)
def test_progress_is_for_a_long_run_on_a_terminal(
    capsys, monkeypatch, terminal, after_s, wanted, shown
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(ProgressLine, "after_s", after_s)
    monkeypatch.setattr(ProgressLine, "every_s", 0.01)
    replay([QUOTE], strategies={"BOT": Slow}, progress=wanted)
    said = capsys.readouterr().err
    assert said.endswith("\r\x1b[K") if shown else not said


def test_progress_in_a_notebook_is_one_line_that_goes_away():
    code = f"""
import time, onparity
class Slow(onparity.Strategy):
    def on_nbbo(self, nbbo):
        time.sleep(1.7)
print("kept")
run = onparity.replay([{QUOTE}], strategies={{"BOT": Slow}})
"""
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    printed, line = NotebookClient(book).execute().cells[0].outputs
    assert (printed.text, line.data) == ("kept\n", {"text/plain": ""})


def test_results_show_users_text_as_text():
    tag = "<img src=x>"
    with pytest.warns(OnparityWarning):
        run = replay([QUOTE | {"member": tag}, ORDER, ORDER | {"side": tag}])
    split = allocate(qty=5, crowd=[{"id": tag, "role": "specialist"}])
    for result in (run, run.trades, split):
        assert "&lt;img src=x&gt;" in result._repr_html_()
        assert tag not in result._repr_html_()
    assert repr(run) == "<Run: 3 events, 1 order, 1 contract in 1 trade, 1 rejected>"
    assert repr(split) == repr({tag: 5})


def test_a_long_table_shows_only_its_ends():
    rows = Rows({"seq": number} for number in range(100_000))
    for shown in (rows._repr_html_(), pretty(rows)):
        assert len(shown) < 2000
        assert "99999" in shown
        assert "100,000 rows" in shown


def test_the_reacting_study_from_python():
    brief = {"vary": {"entitlement": [80]}, "assume": {"days": 4}, "seeds": 1}
    study = compare(react=True, **brief)
    assert list(study.frame()["entitlement"]) == [80]
    assert study.rows[0]["spread"] > 0 and "traders_left" in study._repr_html_()
    with pytest.raises(InputError, match="give it no input"):
        compare([QUOTE], react=True)
    with pytest.raises(InputError, match="add that, or use vary"):
        compare(**brief)
