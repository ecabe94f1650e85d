"""Runs the examples in the README and the docs, and holds the references against the code."""

import csv
import os
import re
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import msgspec
import pytest

from onparity.cli import COMMANDS
from onparity.jobs.running import run
from onparity.output.tables.files import FILES, POSITIONS, REVIEWS
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.readers.vendors.layouts import FORMATS
from onparity_allocation import STEPS
from onparity_core.parsing.kinds import parser_of
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import GIVEN_FIELDS
from onparity_core.rules.programs import PROGRAMS, Program
from onparity_core.rules.settings import MemberRules, Rules, Settings
from onparity_core.streams.metrics import METRICS
from onparity_core.values import limits
from tests.commands import ROOT, onparity, rows

DOCS = ROOT / "docs"
PAGES = {
    os.path.relpath(path, DOCS): path.read_text()
    for path in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
}
RULES = "".join(page for name, page in PAGES.items() if name.startswith("rules"))
REFERENCE = PAGES["reference.md"]
SESSIONS = [
    session
    for name in PAGES
    if not name.startswith("tutorials")
    for block in re.findall(r"```console\n(.*?)```", PAGES[name], re.S)
    for session in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.M)
]
STORY = re.compile(
    r"(?:```toml\n([^`]*)```\n\n)?```csv\n([^`]*)```\n\n"
    r"`(\w+\.csv)` then has:\n\n```csv\n([^`]*)```"
)
STORIES, PROTECTIONS = STORY.findall(RULES), STORY.findall(PAGES["protections.md"])


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A folder with the examples in it, and the command on the path."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.parametrize(("command", "printed"), SESSIONS, ids=[command for command, _ in SESSIONS])
def test_a_command_prints_what_its_page_shows(checkout, command, printed):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=True)
    assert done.stdout.replace("─", "").split() == printed.split()


@pytest.mark.parametrize("page", ["../README.md", "python.md", "strategies.md"])
def test_the_python_examples(checkout, page):
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGES[page], re.S))
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize(("rules", "story", "file", "expected"), STORIES)
def test_a_story_in_the_rules(tmp_path, rules, story, file, expected):
    defaults = {"ticks": "nickel-dime", "autox_size": 10} | tomllib.loads(rules)
    assert replayed(tmp_path, {"defaults": defaults}, story).rejects == 0
    assert_has(tmp_path, file, expected)


@pytest.mark.parametrize(("settings", "story", "file", "expected"), PROTECTIONS)
def test_a_story_of_a_protection(tmp_path, settings, story, file, expected):
    summary = replayed(tmp_path, tomllib.loads(settings), story)
    assert file == "rejects.csv" or summary.rejects == 0
    assert_has(tmp_path, file, expected)


def replayed(tmp_path, settings, story):
    (tmp_path / "story.csv").write_text(story)
    with ExitStack() as stack:
        events = read_events([tmp_path / "story.csv"], ReadOptions(date="2026-01-05"), stack)
        return run(events, load_settings(settings), tmp_path)


def assert_has(tmp_path, file, expected):
    wanted = list(csv.DictReader(expected.splitlines()))
    assert [{name: row[name] for name in wanted[0]} for row in rows(tmp_path / file)] == wanted


def test_every_story_is_run_and_every_rule_has_its_words():
    assert 2 * len(STORIES) == RULES.count("```csv")
    assert 2 * len(PROTECTIONS) == PAGES["protections.md"].count("```csv")
    assert all(f"`{name}`" in RULES for name in PROGRAMS)
    assert all(re.search(rf"### {rule} .*`{step}`", RULES) for step, rule in STEPS.items())


def test_links_lead_somewhere():
    for name, page in PAGES.items():
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page):
            path = (DOCS / name).parent / target if target else DOCS / name
            assert path.exists(), (name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
                slugs = [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
                assert anchor in slugs, (name, target, anchor)


def test_the_walk_through_the_code_names_what_is_there():
    named = re.findall(r"\[`(\w+)`\]\((\S+\.py)\)", PAGES["architecture.md"])
    assert len(named) > 15
    for name, path in named:
        assert re.search(rf"(def|class) {name}\b", (DOCS / path).read_text()), (name, path)


def test_the_reference_has_every_event_column_format_metric_and_limit():
    for kind, fields in GIVEN_FIELDS.items():
        listed = " ".join(field.name + "?" * (not parser_of(field).required) for field in fields)
        assert f"| `{kind}` | {f'`{listed}` ' if listed else ''}|" in REFERENCE
    for file in (*FILES.values(), POSITIONS, REVIEWS):
        assert re.search(f"`{file.name}` .*`{file.header.replace(',', ' ')}`", REFERENCE)
    assert all(f"| `{name}` |" in PAGES["formats.md"] for name in FORMATS)
    for name, (kind, _, help_text) in METRICS.items():
        full = f"onparity_{name}{'_total' * (kind == 'counter')}"
        assert re.search(f"`{full}` .*{help_text}", PAGES["monitoring.md"])
    for name, limit in vars(limits).items():
        assert (
            not name.isupper() or (str(limit) if "YEAR" in name else f"| {limit:,} |") in REFERENCE
        )


def test_the_reference_has_every_setting_with_its_default():
    shown = dict(
        re.findall(
            r"^\| `(\w+)` \| (?:`(.*?)` )?\|",
            re.split("## Settings|### Programs", REFERENCE)[1],
            re.M,
        )
    )
    tables = {"defaults", "classes", "programs", "series", "member_defaults", "members"}
    top = set(Settings.__struct_fields__) - tables
    assert shown.keys() == {*top, *Rules.__struct_fields__, *MemberRules.__struct_fields__}
    values = tomllib.loads("\n".join(f"{name} = {text}" for name, text in shown.items() if text))
    defaults = {name: value for name, value in values.items() if name not in top}
    assert (
        load_settings({name: values[name] for name in top & values.keys()} | {"defaults": defaults})
        == Settings()
    )
    assert all(f"`{field.name}`" in REFERENCE for field in msgspec.structs.fields(Program)[1:])
    example = tomllib.loads(re.search(r"```toml\n(.*?)```", REFERENCE, re.S)[1])
    assert load_settings(example).rules_for("XYZ").program == "pcx-40"


def test_every_command_flag_and_variable_that_a_page_names_exists():
    helps = "".join(onparity(name, "--help").stdout for name in COMMANDS)
    helps += onparity("--help").stdout
    assert all(f"`onparity {name}" in REFERENCE for name in COMMANDS)
    named = {
        flag
        for name, page in PAGES.items()
        if name not in ("building.md", "performance.md")
        for flag in re.findall(r"--[a-z][a-z-]+", page)
    }
    assert {flag for flag in named if f"{flag} " not in helps} == {"--build"}
    source = "".join(path.read_text() for path in ROOT.glob("onparity/**/*.py"))
    variables = set(re.findall(r"ONPARITY_\w+", source)) - {"ONPARITY_SUPERVISOR"}
    assert variables == set(re.findall(r"ONPARITY_\w+", REFERENCE))
