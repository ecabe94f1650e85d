"""A command leaves no earlier run's files among its own, and never touches the user's."""

import shutil

import pytest

from onparity import InputError, compare, replay
from tests.commands import EXAMPLE, onparity

REPLAY = {f"{name}.csv" for name in "nbbo bbo orders trades notices rejects reviews".split()}
REPLAY |= {"positions.csv", "summary.json", "rows.json"}


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_a_replay_takes_away_the_report_and_parquet_of_the_one_before(tmp_path):
    replay(EXAMPLE, out=tmp_path, report=True, parquet=True)
    assert {"report.html", "trades.parquet"} < names(tmp_path)
    (tmp_path / "orders.parquet").write_text("the user's")
    replay(EXAMPLE, out=tmp_path)
    assert names(tmp_path) == REPLAY | {"orders.parquet"}
    (tmp_path / "report.html").write_text("the user's")
    replay(EXAMPLE, out=tmp_path)
    assert (tmp_path / "report.html").read_text() == "the user's"


def test_another_kind_of_run_is_moved_aside_whole(tmp_path):
    replay(EXAMPLE, out=tmp_path, report=True)
    report = (tmp_path / "report.html").read_bytes()
    done = onparity("compare", EXAMPLE, "--programs", "amex", "--out", tmp_path)
    assert f"moved the replay that was in {tmp_path} to {tmp_path}/earlier-replay" in done.stderr
    assert names(tmp_path) == {"compare.csv", "report.html", "amex", "earlier-replay"}
    assert names(tmp_path / "earlier-replay") == REPLAY | {"report.html"}
    assert (tmp_path / "earlier-replay" / "report.html").read_bytes() == report

    replay(EXAMPLE, out=tmp_path)
    assert names(tmp_path) == REPLAY | {"earlier-replay", "earlier-comparison"}
    assert names(tmp_path / "earlier-comparison") == {"compare.csv", "report.html", "amex"}


def test_a_comparison_takes_away_the_runs_of_the_one_before(tmp_path):
    compare(EXAMPLE, programs=["amex", "pcx"], out=tmp_path, flow="synthetic", seeds=2)
    (tmp_path / "pcx" / "notes.txt").write_text("the user's")
    replay(EXAMPLE, out=tmp_path / "mine")
    compare(EXAMPLE, programs=["cboe"], out=tmp_path)
    assert names(tmp_path) == {"compare.csv", "report.html", "cboe", "pcx", "mine"}
    assert (names(tmp_path / "pcx"), names(tmp_path / "mine")) == ({"notes.txt"}, REPLAY)


def test_inputs_and_archives_are_safe(tmp_path):
    shutil.copy(EXAMPLE, tmp_path / "orders.csv")
    compare(tmp_path / "orders.csv", programs=["amex"], out=tmp_path)
    assert (tmp_path / "orders.csv").read_bytes() == EXAMPLE.read_bytes()

    run = replay(EXAMPLE, out=tmp_path / "run", parquet=True)
    for job, name in (compare, "bbo.csv"), (replay, "bbo.parquet"):
        with pytest.raises(InputError, match="would overwrite"):
            job(run.folder / name, out=run.folder)
    (run.folder / "archive.json").write_text("{}")
    with pytest.raises(InputError, match="a live exchange's archive"):
        compare(EXAMPLE, out=run.folder)
    assert names(run.folder) > REPLAY


def test_a_run_that_is_refused_leaves_the_folder_as_it_was(tmp_path):
    replay(EXAMPLE, out=tmp_path, report=True)
    for job, options in (compare, {"seeds": 0}), (compare, {"programs": ["no"]}), (replay, {}):
        with pytest.raises(InputError):
            job(EXAMPLE if options else "missing.csv", out=tmp_path, **options)
    assert names(tmp_path) == REPLAY | {"report.html"}
