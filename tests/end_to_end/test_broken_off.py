"""A run that breaks off leaves the earlier one whole."""

import signal
from contextlib import closing
from importlib import import_module

import pytest

from onparity import InputError, OnparityError, compare, replay
from onparity.jobs.export import export
from onparity.output.archive import drafting
from onparity.output.archive.drafting import DRAFT, drafted
from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import NAMESPACE
from tests.commands import EXAMPLE
from tests.strategies.market import scripted


def contents(folder):
    return {
        str(path.relative_to(folder)): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


@pytest.fixture
def earlier(tmp_path):
    replay(EXAMPLE, out=tmp_path / "out")
    (tmp_path / "out" / "notes.txt").write_text("the user's")
    return tmp_path / "out"


@pytest.mark.parametrize("job", [replay, compare])
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_a_strategy_that_raises(earlier, job, error):
    def on_nbbo(self, nbbo):
        raise error

    before = contents(earlier)
    with pytest.raises(error):
        job(EXAMPLE, out=earlier, strategies={"BOT": scripted(on_nbbo=on_nbbo)})
    assert contents(earlier) == before


def test_input_of_no_use(earlier):
    before = contents(earlier)
    with pytest.raises(InputError, match=r"none of the input.*the earlier run stays"):
        replay([{"type": "order"}], out=earlier)
    assert contents(earlier) == before


@pytest.mark.parametrize(
    ("module", "step", "call"),
    [
        ("load.loadtest", "_run_trials", lambda job, out: job.load_test(None, None, 1, out)),
        ("load.fix", "private_exchange", lambda job, out: job.load_fix(10, 1, out)),
        ("demo", "private_exchange", lambda job, out: job.started(None, out, 1, 0).__enter__()),
        ("react.study", "play_all", lambda job, out: job.react(out)),
    ],
)
def test_an_interrupt_of_each_other_job(earlier, monkeypatch, module, step, call):
    job, before = import_module(f"onparity.jobs.{module}"), contents(earlier)
    monkeypatch.setattr(job, step, lambda *_, **__: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        call(job, earlier)
    assert contents(earlier) == before


def test_an_interrupt_waits_for_the_swap(earlier, monkeypatch, tmp_path):
    def claim(*arguments):
        real(*arguments)
        signal.raise_signal(signal.SIGINT)

    real = drafting.claim
    monkeypatch.setattr(drafting, "claim", claim)
    with pytest.raises(KeyboardInterrupt):
        replay(EXAMPLE, out=earlier, program="equal")
    fresh = replay(EXAMPLE, out=tmp_path / "fresh", program="equal").folder
    assert contents(earlier) == contents(fresh) | {"notes.txt": b"the user's"}


def test_a_killed_runs_draft_is_removed_and_a_running_ones_is_not(earlier):
    (earlier / f"{DRAFT}killed").mkdir()
    with drafted(earlier, "load-test") as running:
        replay(EXAMPLE, out=earlier)
        assert list(earlier.glob(f"{DRAFT}*")) == [running]


def test_a_users_file_in_the_way_costs_neither_run(earlier):
    (earlier / "amex").write_text("the user's")
    before = contents(earlier)
    with pytest.raises(InputError, match="amex is in the way; the new run is in"):
        compare(EXAMPLE, programs=["amex"], out=earlier)
    assert before.items() < contents(earlier).items()


def test_an_export_whose_services_are_away(earlier, server):
    before = contents(earlier)
    with closing(Server(server.url)) as connection:
        exchange = Exchange(connection, NAMESPACE)
        exchange.open(1).agree_on(Settings())
        intake.send(exchange, pack([EndOfInput()]))
        with pytest.raises(OnparityError, match="quote"):
            export(exchange, earlier, trim=False, timeout_s=0)
    assert contents(earlier) == before
