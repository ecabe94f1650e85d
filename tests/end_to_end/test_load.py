import json
import time
from types import SimpleNamespace

import pytest

from onparity.jobs.load.schedule import send_on_schedule
from onparity.jobs.load.trial import ramp, run_trial
from onparity.simulation.workload import Workload
from onparity_core.protocol.events import Order
from onparity_core.protocol.packing.objects import unpack
from onparity_core.streams import intake
from tests.commands import onparity
from tests.faults.in_thread import found, running


@pytest.mark.slow
def test_load_writes_its_figures_and_its_plot(tmp_path):
    done = onparity("load", "--rate", 2000, "--seconds", 1, "--series", 40, "--out", tmp_path)
    [trial] = json.loads((tmp_path / "load.json").read_text())["trials"]
    assert (trial["events"], trial["unanswered"], trial["answered_twice"]) == (2000, 0, 0)
    assert (
        trial["orders"]
        == trial["order_to_report_ms"]["count"]
        > trial["order_to_trade_ms"]["count"]
        > 0
    )
    assert (tmp_path / "latency.png").read_bytes().startswith(b"\x89PNG")
    assert "answered exactly once" in done.stdout


def test_a_stall_does_not_move_the_schedule():
    stamps = []

    def send_slowly(batch):
        stamps.extend(event.ts for event in unpack(batch))
        time.sleep(0.05)
        return True

    send_on_schedule(Workload(20), 1000, 0.2, send_slowly, {})
    assert [ts - stamps[0] for ts in stamps] == [n * 1_000_000 for n in range(200)]


def test_an_order_that_gets_no_answer_is_found_out(server, monkeypatch):
    exchange, workload, send = found(server), Workload(20), intake.send
    monkeypatch.setattr(
        intake,
        "send",
        lambda to, batch: send(to, [e for e in unpack(batch) if type(e) is not Order]),
    )
    with running(exchange):
        trial = run_trial(exchange, workload, 1000, 0.3, lambda: None)
    assert (trial.unanswered, trial.held) == (trial.orders, False)
    assert trial.orders


def test_the_ramp_closes_in_on_the_highest_rate_held():
    trials = ramp(lambda rate: SimpleNamespace(rate=rate, held=rate <= 520), 100)
    assert [trial.rate for trial in trials] == [100, 200, 400, 800, 600, 500, 550]
