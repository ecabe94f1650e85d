"""What a day's end fires, and what it leaves for the marks and the reviews."""

import pytest

import onparity
from onparity.chain import Chain
from onparity.output.folder import Folder
from onparity.output.positions.keeping import Positions
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import Notice
from onparity_core.values.times import SECOND
from tests.stories import (
    DAY,
    START,
    SYMBOL,
    buy,
    decide,
    parsed,
    quote,
    sell,
    stamped,
    tell,
    trader,
)

END = {"type": "end_of_day"}


@pytest.mark.parametrize(("at", "stale"), [(4, []), (60, [START + 5 * SECOND])])
def test_it_finds_a_market_stale_as_a_clock_would(at, stale):
    told = tell(quote("CBOE", 2, 3), END | {"at": at}, stale_after_seconds=5)
    assert [each.ts for each in told.of(Notice) if each.kind == "stale"] == stale


@pytest.mark.parametrize("end", [END, {"type": "clock", "at": DAY}])
def test_the_gtc_orders_that_it_leaves_set_no_mark(tmp_path, end):
    gtc = buy("G", 1, "0.50", tif="gtc"), sell("H", 1, "4.00", tif="gtc")
    events = trader("T", "2.00", "2.20"), buy("A", 1, member="A"), *gtc, end
    run = onparity.replay(list(stamped(events)), out=tmp_path)
    assert {str(row["mark"]) for row in run.positions} == {"2.10"}
    last = run.nbbo[-1]
    assert (str(last["bid"]), str(last["ask"]), last["cause"]) == ("0.50", "4.00", "end_of_day")


@pytest.mark.parametrize(
    ("next_day", "mark"),
    [
        (buy("J", 1, "0.50", tif="gtc"), "2.10"),
        ({"type": "cancel", "symbol": SYMBOL, "id": "G"}, "2.10"),
        (trader("T", "3.00", "3.20"), "3.10"),
    ],
)
def test_they_set_none_until_a_price_improves_on_them(tmp_path, next_day, mark):
    bids = buy("G", 1, "0.50", tif="gtc"), buy("F", 1, "0.40", tif="gtc")
    events = trader("T", "2.00", "2.20"), buy("A", 1, member="A"), sell("H", 1, "4.00", tif="gtc")
    run = onparity.replay(
        list(stamped([*events, *bids, END, next_day | {"at": DAY}])), out=tmp_path
    )
    assert {str(row["mark"]) for row in run.positions} == {mark}
    assert not run.rejects


def test_an_archive_that_is_taken_up_again_has_the_same_mark(tmp_path):
    gtc = buy("G", 1, "0.50", tif="gtc"), sell("H", 1, "4.00", tif="gtc")
    chain = Chain(load_settings())
    with Folder(tmp_path) as folder:
        for records in chain.run(pack(parsed([trader("T", "2.00", "2.20"), *gtc, END]))):
            folder.write(records)
        folder.finish(chain.tallies())
    folder.manifest.sizes = {each.name: each.stat().st_size for each in tmp_path.glob("*.csv")}
    assert Positions(tmp_path, folder.manifest).midpoints.known() == {SYMBOL: 4_200_000}


@pytest.mark.parametrize("change", ["settings", "specialist"])
@pytest.mark.parametrize("clocks", [[], [{"type": "clock"}]])
def test_a_closed_period_that_a_change_drops_has_all_its_contracts(tmp_path, change, clocks):
    """A figure that comes early closes it. Its total must not depend on when a clock ticked."""
    figure = {"type": "occ_volume", "class": "XYZ", "date": "2026-01-08", "volume": 900}
    before = [trader("T", 2, 3), buy("A", 1), figure, buy("B", 10), *clocks, buy("C", 20)]
    later = Configure(load_settings({"defaults": {"allocated_on": "2025-09-02"}}).encode())
    [act] = [later] if change == "settings" else parsed([decide("reallocate", specialist="S")])
    chain = Chain(load_settings({"effective_date": "2025-07-08"}))
    with Folder(tmp_path) as folder:
        for records in chain.run(pack([*parsed(before), act, EndOfInput()])):
            folder.write(records)
        first = [each for each in folder.reviews() if str(each.review_date) == "2026-01-08"]
    assert [each.exchange_volume for each in first] == [31]
