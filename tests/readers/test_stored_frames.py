"""Tables as Spark and pandas store them, and pandas' less usual types."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from onparity.readers.sources.frames.frame import Frame
from tests.readers.reading import read
from tests.readers.test_frames import CALL, arrow, quotes

NAIVE = pd.Timestamp("2026-01-05 10:00:00")
ZONED = NAIVE.tz_localize("America/New_York")


def in_memory(frame):
    return read(Frame("argument 1", frame))


@pytest.fixture
def right():
    [quote] = in_memory(quotes(ts=ZONED))
    assert quote.startswith("2026-01-05T15:00:00.000000000Z")
    return [quote]


@pytest.fixture(params=["frame", "table", "file"])
def each_way(request, tmp_path):
    def read_it(frame):
        if request.param == "file":
            frame.to_parquet(tmp_path / "x.parquet")
            return read(tmp_path / "x.parquet")
        return in_memory(frame if request.param == "frame" else pa.Table.from_pandas(frame))

    return read_it


@pytest.mark.parametrize(("ts", "store_schema"), [(ZONED, False), (ZONED, True), (NAIVE, True)])
def test_int96_times(tmp_path, right, ts, store_schema):
    file = tmp_path / "x.parquet"
    pq.write_table(arrow(quotes(ts=ts)), file, flavor="spark", store_schema=store_schema)
    assert pq.ParquetFile(file).schema.column(0).physical_type == "INT96"
    assert read(file) == right


@pytest.mark.parametrize("frequency", ["h", "5min", "s", "ms", "ns"])
def test_periods(each_way, right, frequency):
    assert each_way(quotes(ts=pd.Period(NAIVE, frequency))) == right


def test_days_as_periods_and_a_month_that_is_not_read(each_way, right):
    frame = quotes(date=pd.Period(NAIVE, "D"), time="10:00", month=pd.Period(NAIVE, "M"))
    assert each_way(frame.drop(columns="ts")) == right


@pytest.mark.parametrize("ts", [NAIVE, ZONED, pd.Period(NAIVE, "s")], ids=str)
def test_an_unnamed_index_of_times(each_way, right, ts):
    assert each_way(quotes(ts=ts).set_index("ts").rename_axis(None)) == right


@pytest.mark.parametrize(
    "types",
    [
        {"bid": "Sparse[float64]", "bid_size": "Sparse[int64]", "ask": "Sparse[float32]"},
        {"ts": "Sparse[datetime64[ns]]", "symbol": pd.SparseDtype(object)},
        {"bid": ">f8", "bid_size": ">i4", "ask": ">f4", "ask_size": ">u8"},
    ],
)
def test_sparse_and_big_endian_columns(right, types):
    assert in_memory(quotes(ts=NAIVE).astype(types)) == right


def test_times_run_together_as_integers(each_way, right):
    assert each_way(quotes(ts=20260105100000)) == right


def test_a_partitioned_folder(tmp_path):
    frame = quotes(2, market=["CBOE", "NYSE ARCA"], bid=[2.0, 2.1], seq=[1, 2])
    frame.to_parquet(tmp_path / "quotes", partition_cols=["market", "symbol"], index=False)
    (tmp_path / "quotes" / "_SUCCESS").touch()
    pq.write_metadata(arrow(frame).schema, tmp_path / "quotes" / "_common_metadata")
    assert read(tmp_path / "quotes") == in_memory(frame)


def test_a_partition_of_text_and_a_folder_that_the_file_overrules(tmp_path):
    folder = tmp_path / "market=options" / "date=2026-01-05" / f"symbol={CALL}"
    folder.mkdir(parents=True)
    header = "time,venue,bid,bid_size,ask,ask_size\n"
    (folder / "x.csv").write_text(
        f"{header}10:00,PHLX,2.15,10,2.3,10\n\n{header}10:01,PHLX,x,1,2,1\n"
    )
    quote, fault = sorted(read(tmp_path))
    assert [quote] == in_memory(quotes(ts=ZONED))
    assert fault == "rejected, line 5: bid 'x' is not a price"
