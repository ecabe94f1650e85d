"""A frame gives what the same table gives as a CSV file."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from onparity import InputError, compare, replay, review
from onparity.readers.sources.frames.frame import Frame
from tests.readers.reading import SAMPLES, read

CALL = "XYZ260116C00050000"
TEN = pd.Timestamp("2026-01-05 10:00:00.000000001", tz="America/New_York")
TEN_UTC = "2026-01-05T15:00:00.000000001Z"


def arrow(frame):
    return pa.Table.from_pandas(frame, preserve_index=False)


FORMS = {
    "pandas": lambda frame: frame,
    "nullable": lambda frame: frame.convert_dtypes(),
    "objects": lambda frame: frame.astype(object),
    "categories": lambda frame: frame.astype("category"),
    "arrow-backed": lambda frame: arrow(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.from_pandas,
    "lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "table": arrow,
    "views": lambda frame: pa.table(pl.from_pandas(frame)),
    "dictionaries": lambda frame: arrow(frame.astype("category")),
    "batch": lambda frame: arrow(frame).combine_chunks().to_batches()[0],
    "reader": lambda frame: arrow(frame).to_reader(max_chunksize=7001),
}
in_every_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def quotes(rows=1, **columns):
    usual = {"ts": TEN, "symbol": CALL, "market": "PHLX", "bid": 2.15, "bid_size": 10}
    return pd.DataFrame(usual | {"ask": 2.3, "ask_size": 10} | columns, index=range(rows))


def orders(rows=1, **columns):
    usual = {"ts": TEN, "symbol": CALL, "id": list("abcdef"[:rows]), "side": "buy", "qty": 1}
    return pd.DataFrame(usual | columns, index=range(rows))


def column(rows, name):
    return [row[name] for row in rows]


def accepted(run):
    return [row for row in run.orders if row["event"] == "accepted"]


@in_every_form
def test_vendors_samples(form):
    paths = sorted(SAMPLES.glob("*.csv"))
    assert paths
    for path in paths:
        frame = pd.read_csv(path, index_col=False)
        assert read(Frame(path.name, form(frame))) == read(path), path.name


@pytest.mark.parametrize("form", ["pandas", "polars", "reader"])
@pytest.mark.slow
def test_a_long_shuffled_frame_with_a_fault_gives_its_csvs_files(tmp_path, form):
    rows, random = 35_000, np.random.default_rng(1)
    frame = quotes(
        rows,
        ts=TEN + pd.to_timedelta(random.integers(0, 600 * 10**9, rows)),
        symbol="XYZ",
        expiration=dt.date(2026, 1, 16),
        strike=random.choice([50, 52.5, 55], rows),
        right=random.choice(["C", "P"], rows),
        market=random.choice(["PHLX", "CBOE"], rows),
        bid=random.choice([2.05, 2.1, 2.15, np.nan], rows).astype("float32"),
        seq=random.permutation(rows),
    )
    frame.loc[34_500, "ask"] = -1
    frame.loc[32_001, ["market", "bid", "bid_size"]] = ["ISE", np.float32(2.25), 5000]
    frame.to_csv(tmp_path / "q.csv", index=False)
    ours, theirs = replay(FORMS[form](frame)), replay(tmp_path / "q.csv")
    assert (ours.folder / "nbbo.csv").read_text() == (theirs.folder / "nbbo.csv").read_text()
    assert ours.summary["rows"] == theirs.summary["rows"]
    assert column(ours.rejects, "detail") == ["argument 1, row 34500: ask '-1' is negative"]


@in_every_form
def test_float32_prices_are_the_prices_meant(form):
    meant = ["2.15", "0.05", "12.15", "1234.56", "70000.01", "2.125"]
    prices = np.array(meant, "float32")
    prices[2] = np.nextafter(prices[2], np.float32(13))
    frame = quotes(6, market="CBOE", symbol=list("ABCDEF"), bid=prices, ask=None)
    assert column(replay(form(frame)).nbbo, "bid") == list(map(Decimal, meant))


@in_every_form
def test_gaps_and_the_floats_that_they_make(form):
    frame = orders(4, id=[7, 8, None, 9], qty=[5, None, 1, 2], price=[2.15, 2, 2, None])
    run = replay(form(frame))
    assert [(row["order"], row["qty"], row["price"]) for row in accepted(run)] == [
        ("7", 5, Decimal("2.15")),
        ("9", 2, None),
    ]
    assert column(run.rejects, "detail") == [
        "argument 1, row 1: qty is missing",
        "argument 1, row 2: id is missing",
    ]


@in_every_form
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_times_in_any_unit_and_zone(form, unit):
    naive = pd.to_datetime(["2026-01-05 10:00:59", None, "2026-01-05 10:01:01"]).as_unit(unit)
    for times, told, hour in (
        (naive, {}, 15),
        (naive, {"timezone": "America/Chicago"}, 16),
        (naive.tz_localize("Asia/Tokyo"), {"timezone": "America/Chicago"}, 1),
    ):
        frame = quotes(3, ts=times, bid=[2, 2.05, 2.1])
        for some in (frame, frame.dropna()):
            run = replay(form(some), **told)
            assert column(run.nbbo, "ts") == [
                f"2026-01-05T{hour:02}:{clock}.000000000Z" for clock in ("00:59", "01:01")
            ]
            assert len(run.rejects) == len(some) - 2


@in_every_form
def test_nanoseconds_are_kept(form):
    for ts in (TEN, TEN.value):
        assert column(replay(form(quotes(ts=ts))).nbbo, "ts") == [TEN_UTC]
    gapped = quotes(2, ts=pd.array([TEN.value, None], "Int64"))
    assert column(replay(form(gapped)).nbbo, "ts") == [TEN_UTC]


@in_every_form
def test_a_float_that_has_lost_digits_is_not_used(form):
    if form is FORMS["nullable"]:
        pytest.skip("pandas makes integers of them")
    with pytest.raises(InputError, match=r"row 0: ts .* has lost digits"):
        replay(form(quotes(ts=float(TEN.value))))
    with pytest.raises(InputError, match=r"column 'id' holds .* as a float"):
        replay(form(orders(id=float(2**53 + 1))))


@in_every_form
def test_a_time_that_comes_twice_is_rejected(form):
    times = pd.to_datetime(["2026-11-01 00:59", "2026-11-01 01:30"])
    [reject] = replay(form(quotes(2, ts=times))).rejects
    assert "row 1: ts 2026-11-01T01:30:00 comes twice" in reject["detail"]


@in_every_form
@pytest.mark.parametrize("clock", [dt.time(10, 0, 0, 5), dt.timedelta(hours=10, microseconds=5)])
def test_dates_times_of_day_and_decimals(form, clock):
    contract = {"expiry": pd.Timestamp("2026-01-16", tz="UTC"), "strike": Decimal("50.000")}
    frame = quotes(date=dt.date(2026, 1, 5), time=clock, symbol="XYZ", right="C", **contract)
    [row] = replay(form(frame.drop(columns="ts"))).nbbo
    assert (row["ts"], row["symbol"]) == ("2026-01-05T15:00:00.000005000Z", CALL)


def test_a_decimal_comma_elsewhere_leaves_numbers_alone():
    frame = quotes(market="CBOE", bid=2.125, ask=Decimal("2.375"))
    [row] = replay(frame, decimal="comma").nbbo
    assert (row["bid"], row["ask"]) == (Decimal("2.125"), Decimal("2.375"))


def test_objects_of_mixed_types():
    frame = orders(
        5,
        ts=[TEN, TEN.value, TEN_UTC, TEN.to_datetime64() - np.timedelta64(5, "h"), TEN],
        id=["007", 8, 9.0, b"x", "\ud800"],
        qty=[1, "2", np.int8(3), True, 1],
        price=[np.float32(2.15), pd.NA, Decimal("2.2"), pd.NaT, None],
    )
    run = replay(frame)
    assert [(row["ts"], row["order"], row["qty"], row["price"]) for row in accepted(run)] == [
        (TEN_UTC, "007", 1, Decimal("2.15")),
        (TEN_UTC, "8", 2, None),
        (TEN_UTC, "9", 3, Decimal("2.2")),
    ]
    assert "row 3: qty 'true' is not a whole number" in run.rejects[0]["detail"]
    assert "row 4: id" in run.rejects[1]["detail"]


@pytest.mark.parametrize("form", ["pandas", "polars", "table"])
def test_flags_and_lists(form):
    control = {"type": "reliability", "market": "CBOE", "reason": "systems", "reliable": False}
    frame = pd.DataFrame([control | {"ts": TEN, "by": ["ann", "bob"]}])
    [notice] = replay(FORMS[form](frame)).notices
    assert notice == replay(frame.to_dict("records")).notices[0]
    with pytest.raises(InputError, match="is not a price"):
        replay(FORMS[form](orders(price=[[2, 15]])))


def test_polars_own_types():
    frame = pl.from_pandas(orders(2, price=[2.15, 1])).with_columns(
        pl.col("side").cast(pl.Enum(["sell", "buy"])),
        price=pl.Series([2.15, float("nan")]),
        note=pl.struct("qty"),
    )
    assert column(accepted(replay(frame)), "price") == [Decimal("2.15"), None]


@pytest.mark.parametrize(
    "indexed",
    [
        lambda frame: frame.set_index("ts"),
        lambda frame: frame.set_index("ts").rename_axis(None),
        lambda frame: frame.set_index("ts", drop=False),
        lambda frame: frame.set_index(["symbol", "ts"]),
        lambda frame: frame.set_axis([17]),
    ],
)
def test_what_an_index_holds(indexed, caplog):
    frame = indexed(quotes())
    before = frame.copy()
    assert replay(frame).nbbo == replay(quotes()).nbbo
    assert not caplog.text
    pd.testing.assert_frame_equal(frame, before)


def test_columns_that_are_not_read_are_named(caplog):
    frame = pd.concat([quotes(), quotes(bid=1)[["bid"]], pd.DataFrame({5: [1]})], axis=1)
    assert column(replay(frame.set_axis(["x"])).nbbo, "bid") == [Decimal("2.15")]
    assert "not read: 'bid', '5', 'index'" in caplog.text


@pytest.mark.parametrize("form", ["pandas", "polars", "table"])
def test_an_empty_frame(form, caplog):
    empty = FORMS[form](orders()[:0])
    assert replay(quotes(), empty).summary["events"] == 1
    assert "argument 2 has a header but no rows" in caplog.text
    with pytest.raises(InputError, match="argument 1 has a header but no rows"):
        replay(empty)
    with pytest.raises(InputError, match="argument 1 is a frame with no columns"):
        replay(FORMS[form](pd.DataFrame()))


def test_frames_paths_and_dicts_together(tmp_path):
    quotes().to_csv(tmp_path / "q.csv", index=False)
    late = {"type": "order", "ts": TEN_UTC, "symbol": CALL, "id": "z", "side": "buy", "qty": 4}
    listed = [tmp_path / "q.csv", orders(), pl.from_pandas(orders(side="up"))]
    run = replay(listed, [late])
    assert run.summary["contracts"] == 5
    assert run.rejects[0]["detail"].startswith("argument 1, item 3, row 0: side")


def test_compare_and_review_take_frames():
    assert column(compare(quotes(), orders(), programs=["phlx-80"]).rows, "contracts") == [1]
    run = replay(quotes(), orders(qty=8))
    cleared = pd.DataFrame({"class": "XYZ", "occ_volume": 64}, pd.to_datetime(["2026-01-05"]))
    for ledger in (run.frame("trades"), run.frame("trades", "polars")):
        assert column(review(cleared, trades=ledger), "share") == [0.125]


def test_a_parquet_files_nan_is_no_market_order(tmp_path):
    pl.from_pandas(orders()).with_columns(price=float("nan")).write_parquet(tmp_path / "o")
    with pytest.raises(InputError, match="line 2: price 'nan'"):
        replay(tmp_path / "o")
