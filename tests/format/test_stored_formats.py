"""An exchange stored by any release goes on under this one: streams, checkpoints and snapshots."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

import pytest

from onparity.output.tables.reading import read_table
from onparity_core.streams import intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import FORMAT
from tests.faults.in_thread import drain, export
from tests.format.record import LARGE
from tests.format.stored import (
    READS,
    files,
    first_columns,
    later_parts,
    load,
    raw,
    read,
    snapshot_at_every_step,
)
from tests.model.golden import reviewed_class
from tests.stories import parsed

HERE = Path(__file__).parent
SMALL_SAMPLES = [f"v{version}" for version in range(1, FORMAT + 1)]
LARGE_SAMPLES = [f"{version}/{name}" for version in SMALL_SAMPLES for name in LARGE]
SAID_SINCE = re.compile(
    rb'"|, for the chair|; (the step-up classes change, )?with less than a business day.s notice'
)
"""What a notice says now and did not when the samples were made, and the quotes that it needs."""


def stored(sample):
    return json.loads(read(HERE / sample / "redis.json"))


def restored(server, sample):
    exchange = Exchange(Server(server.url))
    load(exchange.server.client, stored(sample))
    return exchange.join()


def pool_closing_orders(summary, sample, out):
    """The samples' releases listed those with no member by id, which stands in what they stored."""
    stored_trades = json.loads(files(sample / "archive")["archive.json"])["summary"]["trades"]
    contracts = Counter(summary["contracts_by_member"])
    for trade in list(read_table(out / "trades.csv"))[stored_trades:]:
        if trade["role"] == "trader" and trade["order_role"] and not trade["contra_member"]:
            contracts[trade["contra"]] -= trade["qty"]
            contracts["(traders' orders)"] += trade["qty"]
    summary["contracts_by_member"] = {name: qty for name, qty in contracts.items() if qty}


def check_output(exchange, sample, out):
    for name, content in files(HERE / sample / "archive").items():
        (out / name).write_bytes(content)
    export(exchange, out, trim=True)
    expected = files(HERE / sample / "expected")
    summary, written = json.loads(expected.pop("summary.json")), files(out)
    assert len(expected) == (7 if sample.startswith(("v1", "v2")) else 8)  # With positions.csv
    for name, table in expected.items():
        columns = table.partition(b"\n")[0].count(b",") + 1
        ours, theirs = first_columns(written[name], columns).split(b"\n"), table.split(b"\n")
        if name == "notices.csv":
            ours, theirs = ([SAID_SINCE.sub(b"", row) for row in each] for each in (ours, theirs))
        if name == "notices.csv" and exchange.partitions > 1:
            ours, theirs = (sorted(lines, key=reviewed_class) for lines in (ours, theirs))
        assert ours == theirs, name
    pool_closing_orders(summary, HERE / sample, out)
    assert {key: json.loads(written["summary.json"])[key] for key in summary} == summary


@pytest.mark.parametrize("sample", SMALL_SAMPLES + LARGE_SAMPLES)
def test_a_stored_exchange_goes_on(server, tmp_path, sample):
    """Every restart goes back to the stored snapshots, and reads old entries and new again."""
    exchange = restored(server, sample)
    drain(exchange)
    for part in later_parts(HERE / sample):
        intake.send(exchange, parsed(part))
        drain(exchange)
    check_output(exchange, sample, tmp_path)


@pytest.mark.parametrize("sample", LARGE_SAMPLES)
def test_stored_state_survives_new_snapshots(server, tmp_path, sample):
    """New entries also wait right behind the stored ones here, so that one step takes both."""
    exchange = restored(server, sample)
    with snapshot_at_every_step():
        for part in later_parts(HERE / sample):
            intake.send(exchange, parsed(part))
            drain(exchange)
    for key, snapshot in stored(sample).items():
        if ":snapshot:" in key:
            assert int(exchange.server.client.hget(key, "entries")) > int(raw(snapshot)["entries"])
    check_output(exchange, sample, tmp_path)


@pytest.mark.parametrize("sample", LARGE_SAMPLES)
def test_a_sample_was_stopped_with_work_on_every_stream(sample):
    keys = stored(sample)
    ledgers = [key for key in keys if key.endswith(":ledger")]
    assert len(ledgers) == LARGE[Path(sample).name].get("partitions", 1)
    for key in ledgers:
        ledger, prefix = raw(keys[key]), key.removesuffix("ledger")
        for service, stream in READS.items():
            saved = int(raw(keys[f"{prefix}snapshot:{service}"])["entries"])
            assert 0 < saved < int(ledger[f"{service}.entries"]) < int(ledger[f"{stream}.entries"])
        for stream in ("reports", "trades", "reviews", "tape"):
            assert 0 < int(ledger[f"{stream}.archived"]) < int(ledger[f"{stream}.entries"])


@pytest.mark.parametrize("version", SMALL_SAMPLES)
@pytest.mark.parametrize("name", ["midday", "partitions"])
def test_the_state_of_every_scene_shows_after_the_stop(version, name):
    sample = HERE / version / name
    expected = files(sample / "expected")

    def count(table, *columns):
        rows = csv.DictReader(expected[table].decode().splitlines())
        return Counter(tuple(row[column] for column in columns) for row in rows)

    steps = count("orders.csv", "order", "event", "reason")
    for step in [
        ("E", "traded", "improved"),
        ("R3", "cancelled", "requested"),
        ("R2", "replaced", ""),
        ("NEXT", "announced", ""),
        ("H1", "traded", "crowd"),
        ("STEPS", "traded", "step_up"),
        ("STALE", "manual", "no_reliable_quote"),
        ("P3", "manual", "autox_off"),
        ("FIRM", "cancelled", "self_trade"),
        ("L1", "traded", "crowd"),
    ]:
        assert steps[step] >= 6, step
    assert count("rejects.csv", "reason")["no_route",] >= 6  # Only a held order gets that far.
    trades = count("trades.csv", "order", "contra", "basis")
    assert trades["SWEEPS", "FIRST", "first_at_price"] == 6
    assert trades["SWEEPS", "CROWD", "customer_round"] == 6
    assert trades["SWEEPS", "BOOKED", "booked"] == 6
    rejects = count("rejects.csv", "seq", "reason")
    assert min(rejects["6", "late"], rejects["2", "duplicate"]) >= 6
