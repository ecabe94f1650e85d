"""A name comes back from the files as it went in, and only a member is listed as one."""

import pytest

import onparity
from onparity.output.frames.as_parquet import write_parquet
from onparity.output.tables.reading import plain_text
from onparity.output.tables.reading_back import records_between
from onparity_core.protocol.records import Trade
from tests.stories import buy, sell, stamped

NAMES = ["=1", "'=1", "''=1", "'", "'a", "'-,", "@'"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    offers = [sell(name, 1, 2, member=name) for name in NAMES]
    events = list(stamped([*offers, buy("b", len(NAMES), 2, member="B")]))
    return onparity.replay(events, out=tmp_path_factory.mktemp("names"))


def test_names_that_differ_by_an_apostrophe_stay_apart(run):
    assert [row["contra_member"] for row in run.trades] == NAMES
    assert sorted(row["member"] for row in run.positions) == sorted([*NAMES, "B"])
    size = (run.folder / "trades.csv").stat().st_size
    assert [each.contra_member for each in records_between(Trade, run.folder, 0, size)] == NAMES


@pytest.mark.slow
def test_they_stay_apart_in_frames_and_parquet(run, tmp_path):
    from pyarrow import parquet

    for backend in ("pandas", "polars"):
        assert list(run.frame("trades", backend)["contra_member"]) == NAMES
    write_parquet(run.folder / "trades.csv", tmp_path / "trades.parquet")
    assert parquet.read_table(tmp_path / "trades.parquet")["contra_member"].to_pylist() == NAMES


def test_cells_of_an_earlier_archive_read_as_they_did():
    assert list(map(plain_text, ["'=1", "'a", "''a", "a"])) == ["=1", "'a", "''a", "a"]


def test_a_closing_order_with_no_member_is_not_listed_as_a_member():
    closing = {"origin": "firm", "via": "crowd", "open_close": "close"}
    offers = sell("c1", 2, 2, **closing), sell("c2", 3, 2, member="T", **closing)
    run = onparity.replay(list(stamped([*offers, buy("b", 5, 2)])))
    assert run.summary["contracts_by_member"] == {"(traders' orders)": 2, "T": 3}
