import gzip
import json
from collections import defaultdict
from contextlib import ExitStack
from decimal import Decimal
from itertools import chain

import pytest
from redis import Redis

from onparity.jobs.running import run
from onparity.live.child import free_port
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.readers.sorting.ordering import batched
from onparity.simulation import story
from onparity.simulation.flow import Flow
from onparity.simulation.market import SimulatedMarket, packed
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.packing.objects import pack, unpack
from tests import audit
from tests.commands import CONFIG, EXAMPLE, contents, onparity, rows

SETTINGS = load_settings(story.CONFIG)


def session():
    return chain.from_iterable(map(unpack, story.tell(SETTINGS, SimulatedMarket(), 10, 10)))


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    out = tmp_path_factory.mktemp("quiet")
    run(map(pack, batched(session())), SETTINGS, out)
    return out


@pytest.mark.parametrize("size", [1, 37, 5000])
def test_services_write_the_same_bytes_whatever_the_batch_size(quiet, tmp_path, size):
    run(map(pack, batched(session(), size)), SETTINGS, tmp_path, services=True)
    assert contents(tmp_path) == contents(quiet)


def test_the_simulated_session_trades_in_every_way_and_adds_up(quiet):
    trades = rows(quiet / "trades.csv")
    assert {row["method"] for row in trades} == {"opening", "auto", "step_up", "crowd"}
    assert {row["ts"] for row in trades if row["method"] == "opening"} == {trades[0]["ts"]}
    assert audit.check_contracts_add_up(quiet)
    assert audit.check_no_trade_through(session(), quiet, "PHLX") > 500


def test_every_program_meets_the_same_orders(tmp_path):
    accepted = []
    for program in ("phlx-80", "ise"):
        settings = load_settings(story.CONFIG, program=program)
        quotes = [packed(SimulatedMarket().rows(), 5000)]
        run(Flow(settings).over(quotes), settings, tmp_path)
        orders = [row for row in rows(tmp_path / "orders.csv") if row["event"] == "accepted"]
        accepted.append([list(row.values())[:7] for row in orders])
    assert accepted[0] == accepted[1]
    assert len(accepted[0]) > 200


def test_the_example(tmp_path):
    done = onparity("replay", EXAMPLE, "--config", CONFIG, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["contracts_by_method"] == {"step_up": 10, "auto": 25, "crowd": 35}
    assert summary["contracts_by_member"]["SPEC"] == 56
    assert [summary[n] for n in ("events", "quotes", "orders", "rejects")] == [6, 2, 2, 0]
    assert [row["share"] for row in rows(tmp_path / "reviews.csv")] == ["0.125"]
    assert "over_guarantee" in done.stdout


def test_replay_on_a_server_leaves_it_as_it_was(server, tmp_path):
    client = Redis.from_url(server.url)
    client.xadd("onparity:{0}:input", {"event": "a running exchange's"})
    onparity("replay", EXAMPLE, "--out", tmp_path / "there", "--redis", server.url)
    onparity("replay", EXAMPLE, "--out", tmp_path / "here")
    assert contents(tmp_path / "there") == contents(tmp_path / "here")
    assert (client.keys(), client.xlen("onparity:{0}:input")) == ([b"onparity:{0}:input"], 1)


def test_a_malformed_line_is_one_reject_and_the_run_goes_on(tmp_path):
    lines = EXAMPLE.read_text().splitlines()
    (tmp_path / "in.jsonl").write_text("\n".join([lines[0], '{"type": "quo', *lines[1:]]))
    done = onparity("replay", "in.jsonl", "--config", CONFIG, "--out", "out", cwd=tmp_path)
    [reject] = rows(tmp_path / "out/rejects.csv")
    assert (reject["seq"], reject["reason"]) == ("2", "malformed")
    assert "in.jsonl, line 2: is not JSON" in done.stderr
    assert sum(int(row["qty"]) for row in rows(tmp_path / "out/trades.csv")) == 70


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.jsonl"], 2, "missing.jsonl: No such file"),
        ([EXAMPLE, "--program", "phlx80"], 2, "the nearest is 'phlx-80'"),
        ([EXAMPLE, "--config", EXAMPLE], 2, "step_up.jsonl: "),
        ([EXAMPLE, "--redis", "redis://:hush@127.0.0.1:PORT"], 1, "cannot reach Redis"),
        ([EXAMPLE, "--redis", "127.0.0.1"], 2, "is no URL"),
    ],
)
def test_a_mistake_is_one_clear_line(tmp_path, arguments, status, message):
    arguments = [str(each).replace("PORT", str(free_port())) for each in arguments]
    [line] = onparity("replay", *arguments, "--out", tmp_path, status=status).stderr.splitlines()
    assert message in line
    assert "hush" not in line


def test_input_of_which_nothing_is_usable_fails(tmp_path):
    done = onparity("replay", "-", "--out", tmp_path, input='{"type": "x"}\n', status=2)
    assert "none of the input" in done.stderr


def test_a_home_that_never_quotes_is_warned_of(tmp_path):
    done = onparity("replay", EXAMPLE, "--home", "AMEX", "--out", tmp_path)
    assert "AMEX never quoted" in done.stderr
    assert "CBOE, PHLX" in done.stderr


def test_a_real_day_agrees_with_the_official_feed(market_data, tmp_path):
    day = market_data / "taq/XXX_20180102.csv.gz"
    onparity("replay", day, "--home", "N", "--out", tmp_path)
    changes = {row["seq"]: row for row in rows(tmp_path / "nbbo.csv")}
    (tmp_path / "day.csv").write_bytes(gzip.decompress(day.read_bytes()))
    judged, best = defaultdict(int), None
    for row in rows(tmp_path / "day.csv"):
        best = changes.get(row["QU_SEQNUM"], best)
        judged[row["NATBBO_IND"]] += 1
        if row["NATBBO_IND"] == "A":
            assert row["QU_SEQNUM"] not in changes
        for side in ("BID", "ASK") * (row["NATBBO_IND"] == "G"):
            ours = [best[side.lower() + part] for part in ("", "_size", "_market")]
            assert Decimal(ours[0] or 0) == Decimal(row[side])
            assert ours[1:] == ([row[f"{side}SIZ"], row["EX"]] if ours[0] else ["", ""])
    assert (judged["G"], judged["A"]) == (11_039, 162_185)


def test_a_real_day_trades_soundly(market_data, tmp_path):
    day, settings = market_data / "taq/XXX_20180102.csv.gz", load_settings(home="N")
    for folder, more in (("one", []), ("five", ["--services"])):
        onparity(
            "replay", day, "--home", "N", "--flow", "synthetic", "--out", tmp_path / folder, *more
        )
    assert contents(tmp_path / "one") == contents(tmp_path / "five")
    audit.check_contracts_add_up(tmp_path / "one")
    with ExitStack() as stack:
        batches = Flow(settings).over(read_events([day], ReadOptions(), stack))
        events = chain.from_iterable(map(unpack, batches))
        assert audit.check_no_trade_through(events, tmp_path / "one", "N") > 10_000
