"""Runs the real command, and reads what it wrote."""

import csv
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from onparity.output.positions.keeping import CHECKPOINT
from onparity_core.history.index import INDEX_FILES

ROOT = Path(__file__).parent.parent
ONPARITY = [sys.executable, "-P", "-m", "onparity"]
CONFIG = ROOT / "examples" / "settings.toml"
EXAMPLE = ROOT / "examples" / "step_up.jsonl"


def onparity(*arguments, status=0, **options):
    done = subprocess.run(
        [*ONPARITY, *map(str, arguments)], capture_output=True, text=True, timeout=150, **options
    )
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stderr
    return done


@contextmanager
def started(*arguments, env=None, **options):
    process = subprocess.Popen(
        [*ONPARITY, *map(str, arguments)], text=True, env=os.environ | (env or {}), **options
    )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.communicate(timeout=30)
        except (subprocess.TimeoutExpired, ValueError):
            process.kill()
            process.wait()


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {
        path.name: path.read_bytes()
        for path in folder.iterdir()
        if path.name not in ("archive.json", "rows.json", CHECKPOINT, *INDEX_FILES)
    }


def write_events(path, events):
    path.write_text("".join(json.dumps(event) + "\n" for event in events))
    return path


def simulated(path, *options):
    path.write_text(onparity("simulate", *options).stdout)
    return path


def processes():
    """Each live process's id, with its parent's and its command."""
    listing = subprocess.run(
        ["ps", "-A", "-ww", "-o", "pid=,ppid=,stat=,args="], capture_output=True, text=True
    )
    fields = (line.split(None, 3) for line in listing.stdout.splitlines())
    return {int(pid): (int(parent), args) for pid, parent, state, args in fields if state[0] != "Z"}


def service_pid(supervisor, name):
    [pid] = [
        pid
        for pid, (parent, args) in processes().items()
        if parent == supervisor and f"serve {name}" in args
    ]
    return pid


def descendants(pid):
    table, found = processes(), {pid: ""}
    for _ in range(3):
        found |= {child: args for child, (parent, args) in table.items() if parent in found}
    del found[pid]
    return found
