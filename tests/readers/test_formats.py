"""Each format, with its right values. The samples are made up, in the vendors' layouts."""

import io
from datetime import date
from random import Random
from types import SimpleNamespace

import databento_dbn as dbn
import pandas as pd
import pytest

from onparity_core.values.errors import InputError
from tests.commands import EXAMPLE, onparity, rows
from tests.readers.reading import SAMPLES, read

TAQ = [
    "2026-01-15T14:30:00.250000000Z ABC N 1201.50 7 1202.25 1200",
    "2026-01-15T14:30:00.750000000Z DEF.B N 20.10 5 20.15 6",
    "2026-01-15T14:30:01.000000001Z ABC P 1201.25 3 1202.50 4",
    "2026-01-15T14:30:02.000000000Z ABC P 1201.75 3 0",
    "2026-01-15T18:05:00.500000000Z ABC N 0 0",
]
CALL = "2026-01-15T15:00:00.000000000Z XYZ260116C00052500 {} 2.05 12 2.20 1400"
PUT = "2026-01-15T19:01:00.000000000Z XYZ260116P00052500 {} 0 0.05 3"
CONSOLIDATED = [CALL.format("NBBO"), PUT.format("NBBO")]
BY_EXCHANGE = [CALL.format("PHLX"), PUT.format("CBOE")]
VOLUMES = [
    "2026-01-16T04:59:59.999999999Z XYZ 2026-01-15 10000",
    "2026-01-17T04:59:59.999999999Z ABC 2026-01-16 25",
]
RIGHT = {
    "wrds.csv": TAQ,
    "daily_taq_20260115.psv": TAQ,
    "thetadata.csv": CONSOLIDATED,
    "datashop.csv": CONSOLIDATED,
    "polygon.csv": CONSOLIDATED,
    "databento.csv": BY_EXCHANGE,
    "occ.csv": [VOLUMES[0] + " ('2XYZ',)", VOLUMES[1]],
    "volumes.csv": VOLUMES,
    "quotes.csv": [
        "2026-01-15T15:00:00.000000000Z XYZ260116C00050000 PHLX 2.05 1500 2.20 100",
        "2026-01-15T15:00:01.000000000Z XYZ260116C00050000 CBOE 2.10 50 2.15 50",
        "2026-01-15T19:00:02.000000000Z XYZ260116P00050000 AMEX 0 0.05 10",
    ],
    "orders.csv": [
        "2026-01-15T15:00:03.000000000Z XYZ260116C00050000 A-1 buy 7 Zoë",
        "2026-01-15T15:00:04.000000000Z XYZ260116C00050000 A-2 sell 1200 2.25 gtc desk 2",
        "2026-01-15T18:00:05.000000000Z XYZ260116C00050000 A-3 buy 10 2.15 ioc",
    ],
}


@pytest.mark.parametrize("name", RIGHT)
def test_sample(name):
    assert read(SAMPLES / name) == RIGHT[name]


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.parametrize("saved_as", ["to_csv", "to_parquet"])
def test_sample_saved_again_by_pandas(tmp_path, name, saved_as):
    frame = pd.read_csv(SAMPLES / name, sep="|" if name.endswith("psv") else ",", index_col=False)
    getattr(frame, saved_as)(tmp_path / name)
    assert read(tmp_path / name) == RIGHT[name]


def test_parquet_with_typed_times(tmp_path):
    frame = pd.read_csv(SAMPLES / "quotes.csv", parse_dates=["Timestamp"])
    frame["Timestamp"] = frame["Timestamp"].dt.tz_localize("America/New_York")
    frame.to_parquet(tmp_path / "q")
    assert read(tmp_path / "q") == RIGHT["quotes.csv"]


def dbn_file(ts_out=False):
    day = SimpleNamespace(start_date=date(2026, 1, 15), end_date=date(2026, 1, 16), symbol="17")
    mapping = SimpleNamespace(raw_symbol="XYZ   260116C00052500", intervals=[day])
    ts, raw = 1768489200000000000, dbn.SType.RAW_SYMBOL
    metadata = dbn.Metadata(
        "OPRA.PILLAR",
        ts,
        raw,
        dbn.SType.INSTRUMENT_ID,
        dbn.Schema.MBP_1,
        mappings=[mapping],
        ts_out=ts_out,
    )
    sides = dbn.BidAskPair(2_050_000_000, 2_200_000_000, 12, 1400)
    quote = dbn.MBP1Msg(35, 17, ts, 0, 0, dbn.Action.ADD, dbn.Side.NONE, 0, ts, levels=sides)
    return bytes(metadata) + bytes(quote)


def test_dbn(tmp_path):
    (tmp_path / "x").write_bytes(dbn_file())
    assert read(tmp_path / "x") == BY_EXCHANGE[:1]


def test_a_dbn_file_cut_short_is_reported(tmp_path):
    (tmp_path / "x").write_bytes(dbn_file() + dbn_file()[-80:-9])
    assert any("cut short" in line for line in read(tmp_path / "x"))


def test_a_dbn_file_whose_header_belies_its_records_is_refused(tmp_path):
    (tmp_path / "x").write_bytes(dbn_file(ts_out=True))
    with pytest.raises(InputError, match="is damaged"):
        read(tmp_path / "x")


def test_databento_csv_that_was_not_made_pretty(tmp_path):
    (tmp_path / "x").write_text(
        "ts_recv,publisher_id,instrument_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n"
        "1768503660000000000,22,18,9223372036854775807,50000000,0,3,XYZ\n"
    )
    assert read(tmp_path / "x") == ["2026-01-15T19:01:00.000000000Z XYZ CBOE 0 0.05 3"]


def test_orders_trade_against_a_consolidated_feed_that_home_names(tmp_path):
    (tmp_path / "o.csv").write_text(
        "ts,id,symbol,side,qty\n2026-01-15 10:05,B,XYZ260116C00052500,buy,3"
    )
    done = onparity(
        "replay", SAMPLES / "polygon.csv", tmp_path / "o.csv", "--home", "X", "--out", tmp_path
    )
    assert "one consolidated market, X" in done.stderr
    assert {(row["price"], row["method"]) for row in rows(tmp_path / "trades.csv")} == {
        ("2.20", "auto")
    }


@pytest.mark.parametrize("exchanges", [SAMPLES / "quotes.csv", EXAMPLE])
def test_a_consolidated_feed_is_never_one_more_exchange(exchanges):
    with pytest.raises(InputError, match="already an NBBO"):
        read(exchanges, SAMPLES / "thetadata.csv")


def test_a_file_by_symbol_gives_what_the_file_by_time_gives(tmp_path):
    random, header = Random(1), "ts,symbol,market,bid,bid_size,ask,ask_size\n"
    lines = [
        f"{1768489200 + n},S{random.randrange(9)},N,{n},1,{n + 1},1\n" for n in range(1, 20_000)
    ]
    (tmp_path / "by_time").write_text(header + "".join(lines))
    (tmp_path / "by_symbol").write_text(
        header + "".join(sorted(lines, key=lambda line: line[11:13]))
    )
    merged = read(tmp_path / "by_symbol", SAMPLES / "orders.csv")
    assert merged == read(tmp_path / "by_time", SAMPLES / "orders.csv")
    assert merged[3] == RIGHT["orders.csv"][0]


def test_our_json_lines_keep_their_order(tmp_path):
    (tmp_path / "x").write_text("\n".join(reversed(EXAMPLE.read_text().splitlines())))
    assert read(tmp_path / "x") == read(EXAMPLE)[::-1]


def test_a_file_given_twice_counts_once():
    assert read(SAMPLES / "orders.csv", SAMPLES / "../samples/orders.csv") == RIGHT["orders.csv"]


def test_standard_input_may_be_anything_that_a_file_may(tmp_path, monkeypatch):
    parquet = pd.read_csv(SAMPLES / "quotes.csv").to_parquet()
    monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=io.BytesIO(parquet)))
    assert read(type(tmp_path)("-")) == RIGHT["quotes.csv"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Report is not available.", {}, "It says: 'Report is not available.'"),
        ("", {}, "is empty"),
        ("ts,symbol,market,bid,ask\n", {}, "header lacks bid_size, ask_size"),
        ("symbol,market,bid,bid_size,ask,ask_size\n", {}, "no column for the time"),
        ("time,id,symbol,side,qty\n10:00,a,X,buy,1", {}, "pass --date"),
        ("ts,id,symbol,side,qty\n", {"format": "taq"}, "as TAQ quotes its header lacks"),
        ("{}", {"format": "polgon"}, "the nearest is polygon"),
        ('[{"type": "clock"}]', {}, "JSON array"),
        ('[\n  {\n    "type": "clock"\n  }\n]', {}, "JSON array"),
        ("date\tclass\tocc_volume\n2026-01-05\tX\t10.000", {}, "--decimal"),
        ("x" * 10_000_000, {}, "holds no quotes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_reason(tmp_path, text, options, message):
    (tmp_path / "x").write_text(text)
    with pytest.raises(InputError) as refusal:
        read(tmp_path / "x", **options)
    assert message in str(refusal.value)


def test_the_feed_check_can_agree_and_can_disagree(tmp_path):
    assert "agree on 3 and disagree on 0" in onparity("check-nbbo", SAMPLES / "wrds.csv").stdout
    (tmp_path / "x").write_text((SAMPLES / "wrds.csv").read_text().replace("1201.25", "1201.6"))
    assert "line 3: the feed has" in onparity("check-nbbo", tmp_path / "x", status=1).stdout


def test_every_published_sample_is_read_or_refused(market_data):
    holds_nothing = ("trades", "reference", "not_available", "README")
    for path in filter(lambda path: path.is_file(), market_data.rglob("*")):
        if any(word in str(path) for word in holds_nothing):
            with pytest.raises(InputError, match="holds no quotes"):
                read(path)
        elif path.name.endswith(".raw.csv"):
            with pytest.raises(InputError, match="with no symbols"):
                read(path)
        elif path.stat().st_size < 100_000:
            assert not any(line.startswith("rejected") for line in read(path))
    daily = market_data / "taq/SPLITS_US_ALL_BBO_Z_20250701.psv"
    assert "agree on 250 and disagree on 0" in onparity("check-nbbo", daily).stdout
