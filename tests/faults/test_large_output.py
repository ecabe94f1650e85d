"""However much a batch of input causes, it goes on in small batches, each of them once."""

from contextlib import suppress

import pytest

from onparity.chain import SERVICES, Chain
from onparity.output.folder import Folder
from onparity_core.machine import base
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.packing.stored import encode_batch
from onparity_core.streams import intake, runner, watch
from onparity_core.streams.layout import READS, RECORDS
from onparity_core.streams.replica import Replica
from onparity_core.streams.runner import Runner
from onparity_core.values.errors import DataLostError
from tests.commands import contents
from tests.faults.in_thread import export, found
from tests.stories import buy, flag, parsed, quote

SETTINGS = load_settings()
SERIES = [f"XYZ260116C{strike:05}000" for strike in range(1, 41)]
BATCH_BYTES = 700


def story():
    """Each flag changes every series, and the last event cancels every order."""
    return [
        *parsed(
            [
                *(quote("CBOE", 1, 2, symbol=symbol) for symbol in SERIES),
                *(buy(f"B{n}", 1, 0.5, member="M", symbol=s) for n, s in enumerate(SERIES)),
                *(flag("CBOE", reliable) for reliable in [False, True] * 5),
                {"type": "mass_cancel", "member": "M"},
            ]
        ),
        EndOfInput(),
    ]


def replayed(out):
    chain = Chain(SETTINGS)
    with Folder(out) as folder:
        for records in chain.run(pack(story())):
            folder.write(records)
        folder.finish(chain.tallies())
    return contents(out)


@pytest.fixture
def expected(tmp_path, monkeypatch):
    whole = replayed(tmp_path / "whole")
    assert whole["nbbo.csv"].count(b"\n") > 11 * len(SERIES)
    monkeypatch.setattr(base, "BATCH_BYTES", BATCH_BYTES)
    monkeypatch.setattr(base, "FULL_BATCHES", 2)
    monkeypatch.setattr(watch, "FIRST_ROWS", 2)
    return whole


def test_a_replay_gives_small_batches_before_it_has_read_on(expected, tmp_path):
    chain, sizes, rows_read = Chain(SETTINGS), [], set()
    for records in chain.run(pack(story())):
        sizes.append(len(records.rows))
        rows_read.add(chain.partitions[0][1].rows_taken)
    assert max(sizes) < BATCH_BYTES + 200
    assert len(rows_read) >= 10, "the nbbo service must stop after each flag"
    assert replayed(tmp_path / "parts") == expected


class Crash(BaseException):
    pass


def crash_inside_each_entry(monkeypatch):
    commit = Runner._commit

    def commit_and_crash(copy, rows):
        commit(copy, rows)
        if rows:
            raise Crash

    monkeypatch.setattr(Runner, "_commit", commit_and_crash)


def started(exchange, name):
    copy = Runner(exchange, SERVICES[name], 0, "a", 10**6)
    assert copy.start()
    return copy


def test_a_crash_after_any_part_of_an_entry_repeats_nothing(
    expected, server, tmp_path, monkeypatch
):
    monkeypatch.setattr(runner, "STEP_BYTES", 10 * BATCH_BYTES)
    crash_inside_each_entry(monkeypatch)
    exchange, inside = found(server, SETTINGS), set()
    intake.send(exchange, story())
    for name in READS:
        while exchange.checkpoints(0).waiting(name):
            with suppress(Crash):
                started(exchange, name).poll()
            inside |= {name} if exchange.checkpoints(0).count(f"{name}.rows") else set()
    assert inside >= {"quote", "nbbo", "allocation"}
    export(exchange, tmp_path / "live")
    assert contents(tmp_path / "live") == expected
    for stream in ("quotes", "markets", *RECORDS):
        for _, fields in exchange.server.call("xrange", exchange.keys(0)(stream)):
            assert len(fields[b"batch"]) < 2 * BATCH_BYTES


def test_a_copy_holds_no_more_output_than_its_service(expected, server, monkeypatch):
    exchange, held, drop = found(server, SETTINGS), [], Replica._drop_output
    monkeypatch.setattr(base, "BATCH_BYTES", 1 << 20)
    intake.send(exchange, story())
    started(exchange, "quote").poll()
    monkeypatch.setattr(base, "BATCH_BYTES", BATCH_BYTES)

    def measure(replica):
        held.append(sum(len(encode_batch(each)) for each in replica.machine.give()["markets"]))
        drop(replica)

    monkeypatch.setattr(Replica, "_drop_output", measure)
    assert sum(Replica(exchange, SERVICES["nbbo"], 0).catch_up(b"+")) > 2 * len(SERIES)
    assert max(held) < sum(held) / 5


def test_a_checkpoint_that_goes_back_inside_an_entry_raises_the_alarm(
    expected, server, monkeypatch
):
    exchange, commit = found(server, SETTINGS), Runner._commit

    def commit_and_lose_it(copy, rows):
        commit(copy, rows)
        exchange.server.call("hset", exchange.keys(0)("ledger"), "quote.rows", 0)

    monkeypatch.setattr(Runner, "_commit", commit_and_lose_it)
    intake.send(exchange, story())
    with pytest.raises(DataLostError, match="went back"):
        started(exchange, "quote").poll()
