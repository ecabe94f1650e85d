"""The builds that are measured against each other, and how to run each in a process of its own."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from onparity.build import is_compiled

RELEASE = "5ec7075"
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
    python = folder.absolute() / ".venv" / "bin" / "python"
    if not python.exists():
        sys.exit(f"release {RELEASE} is not installed in {folder}: `make bench` sets it up")
    return Build(f"release {RELEASE}", "release", str(python), "")
