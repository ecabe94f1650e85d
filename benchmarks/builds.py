"""The builds that are measured against each other, and how to run each in a process of its own."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from onparity.build import is_compiled

SOURCE = Path(__file__).resolve().parent.parent
TURNS = SOURCE / "benchmarks" / "turns"


@dataclass(frozen=True)
class Build:
    name: str
    kind: str
    """What its processes must say that they are."""
    python: str
    path: str

    def environment(self):
        # A script finds its neighbours only without PYTHONSAFEPATH.
        return {**os.environ, "PYTHONPATH": self.path, "PYTHONSAFEPATH": ""}

    def take_turn(self, script, *arguments):
        """Runs a script of `turns/`, and gives its figures."""
        command = [self.python, TURNS / f"{script}.py", *map(str, arguments)]
        figures = json.loads(subprocess.check_output(command, env=self.environment()))
        assert figures["build"] == self.kind, f"{self.name} ran as the {figures['build']} build"
        return figures

    def command(self, *arguments):
        """The `onparity` command, once it is known to be of this build."""
        self.take_turn("build")
        return [self.python, "-P", "-m", "onparity", *arguments]


RUNNING = Build(
    "onparity",
    "compiled" if is_compiled() else "interpreted",
    sys.executable,
    os.environ.get("PYTHONPATH", ""),
)
INTERPRETED = Build(
    "onparity, interpreted",
    "interpreted",
    sys.executable,
    os.pathsep.join(map(str, (SOURCE, SOURCE / "shared", SOURCE / "services"))),
)


def release_in(folder):
    """The earlier release, named by its commit."""
    python, commit = folder.absolute() / ".venv" / "bin" / "python", folder / ".commit"
    if not (python.exists() and commit.exists()):
        sys.exit(f"{folder} lacks a release's .venv or .commit: `make bench` sets them up")
    return Build(commit.read_text().strip(), "compiled", str(python), "")


def turns_of(builds, script, *arguments):
    """A measure for each build, by its name."""
    return {build.name: partial(build.take_turn, script, *arguments) for build in builds}


def check_same_work(results):
    work = {name: {run["work"] for run in runs} for name, runs in results.items()}
    assert len(set().union(*work.values())) == 1, f"the builds did different work: {work}"
