"""Runs the examples in docs/rules.md."""

import csv
import re
import shlex
import tomllib
from contextlib import ExitStack

import pytest

from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.running import run
from onparity_allocation import STEPS
from onparity_core.programs import PROGRAMS
from onparity_core.settings_file import load_settings
from tests.commands import ROOT, onparity, rows

PAGE = (ROOT / "docs/rules.md").read_text()
QUESTIONS = re.findall(r"```console\n\$ onparity ([^\n]*)\n([^`]*)```", PAGE)
STORIES = re.findall(
    r"(?:```toml\n([^`]*)```\n\n)?```csv\n([^`]*)```\n\n"
    r"`(\w+\.csv)` then has:\n\n```csv\n([^`]*)```",
    PAGE,
)


def test_every_example_is_run_and_every_name_is_explained():
    assert (len(QUESTIONS), 2 * len(STORIES)) == (PAGE.count("```console"), PAGE.count("```csv"))
    assert all(f"`{name}`" in PAGE for name in PROGRAMS)
    assert all(re.search(rf"### {rule} .*`{step}`", PAGE) for step, rule in STEPS.items())


@pytest.mark.parametrize(("command", "printed"), QUESTIONS)
def test_question(command, printed):
    assert onparity(*shlex.split(command)).stdout.replace("─", "").split() == printed.split()


@pytest.mark.parametrize(("rules", "story", "file", "expected"), STORIES)
def test_story(tmp_path, rules, story, file, expected):
    (tmp_path / "story.csv").write_text(story)
    defaults = {"ticks": "nickel-dime", "guarantee": 10} | tomllib.loads(rules)
    with ExitStack() as stack:
        events = read_events([tmp_path / "story.csv"], ReadOptions(date="2026-01-05"), stack)
        assert run(events, load_settings({"defaults": defaults}), tmp_path).rejects == 0
    wanted = list(csv.DictReader(expected.splitlines()))
    assert [{name: row[name] for name in wanted[0]} for row in rows(tmp_path / file)] == wanted
