"""The plain lists of a gateway that starts late, against those of one that saw it all."""

import pytest

from onparity.output.archive.indexing import remove_index
from onparity_gateway.records import PAGE_ENTRIES
from tests.faults.in_thread import export
from tests.gateway.test_archived import send
from tests.gateway.test_problems import Watched
from tests.stories import buy, flag, quote

LISTS = "/trades", "/notices", "/rejects"


@pytest.fixture
def watched(server):
    made = Watched(server)
    made.open_gateway()
    return made


def one_of_each(watched, n):
    orders = (buy(f"{n}", 1, symbol=name) for name in ("XYZ", "ABC"))
    quotes = (quote("PHLX", 2, 3, symbol=name) for name in ("XYZ", "ABC"))
    events = *quotes, *orders, buy("off-tick", 1, "2.001"), flag(f"M{n}", False)
    send(watched, *(event | {"ts": f"2026-01-05T15:{n:02}:00Z"} for event in events))


def listed(watched, path, limit=2000):
    answer = watched.gateway.get(path, params={"limit": limit}).raise_for_status()
    return answer.json(), "Partial-List" in answer.headers


def test_the_first_answer_has_all_that_redis_holds(watched):
    for n in range(PAGE_ENTRIES + 2):
        one_of_each(watched, n)
        watched.gateway.get("/announced")
    for path in LISTS:
        before, _ = listed(watched, path)
        assert len(before) > PAGE_ENTRIES
        watched.open_gateway()
        assert listed(watched, path) == (before, False)


def test_trades_of_one_instant_are_listed_in_order_of_execution(watched):
    one_of_each(watched, 1)
    assert [trade["symbol"] for trade in listed(watched, "/trades")[0]] == ["ABC", "XYZ"]


def test_a_probe_may_carry_any_parameter(watched):
    for path in ("/", "/health", "/metrics"):
        assert watched.gateway.get(path, params={"probe": 1}).status_code != 400
    assert watched.gateway.get("/trades", params={"probe": 1}).status_code == 400


def test_archived_trades_come_back_and_the_other_lists_say_that_they_are_short(watched, tmp_path):
    one_of_each(watched, 1)
    old = {path: listed(watched, path)[0] for path in LISTS}
    export(watched.exchange, tmp_path, trim=True)
    one_of_each(watched, 2)
    before = {path: listed(watched, path) for path in LISTS}
    assert all(old.values()) and not any(is_partial for _, is_partial in before.values())

    watched.open_gateway()
    (trades, is_partial), (all_seen, _) = listed(watched, "/trades"), before["/trades"]
    assert [each["ts"] for each in trades] == [each["ts"] for each in all_seen]
    assert (sorted(trades, key=str), is_partial) == (sorted(all_seen, key=str), False)
    for path in ("/notices", "/rejects"):
        newer = before[path][0][: -len(old[path])]
        assert listed(watched, path) == (newer, True)
        assert listed(watched, path, limit=len(newer)) == (newer, True)

    remove_index(tmp_path)
    watched.open_gateway()
    assert listed(watched, "/trades") == (before["/trades"][0][: -len(old["/trades"])], True)


def test_what_the_archive_takes_before_a_running_gateway_reads_it(watched, tmp_path):
    one_of_each(watched, 1)
    export(watched.exchange, tmp_path, trim=True)
    trades, is_partial = listed(watched, "/trades")
    assert ({trade["symbol"] for trade in trades}, is_partial) == ({"ABC", "XYZ"}, False)
    assert listed(watched, "/rejects") == ([], True)
