"""Runs each benchmark beside its baseline, by turns, in one run: `make bench`."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

from benchmarks import builds
from benchmarks.goals import show_goals

BENCHMARKS = (
    "steady",
    "files",
    "taq",
    "frames",
    "orders",
    "orders_csv",
    "fix",
    "latency",
    "series",
    "archive",
    "resting",
    "depth",
    "growth",
    "opening",
    "strategies",
    "footprint",
)


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--scale", type=float, default=1, help="0.02 tries everything at a fiftieth of its size"
    )
    parser.add_argument(
        "--taq", type=Path, help="one stock's day in the WRDS layout; else a simulated one"
    )
    parser.add_argument(
        "--release",
        type=Path,
        default=builds.SOURCE / ".release",
        help="the earlier release: a folder with its compiled install in .venv, named in .commit",
    )
    options = parser.parse_args()
    if not (options.repeats > 0 and options.scale > 0):
        parser.error("--repeats and --scale must be above 0")
    if options.taq and not options.taq.is_file():
        parser.error(f"{options.taq} is not a file")
    if os.environ.get("ONPARITY_BUILD") == "compiled" and builds.RUNNING.kind != "compiled":
        parser.error("ONPARITY_BUILD asks for the compiled build, and this is the interpreted one")
    return options


if __name__ == "__main__":
    options = parse_options()
    print(
        f"The {builds.RUNNING.kind} build, Python {platform.python_version()}, "
        f"{os.cpu_count()} cores. Medians of {options.repeats}, spread and ratio."
    )
    goals = [
        goal for name in options.only for goal in import_module(f"benchmarks.{name}").run(options)
    ]
    show_goals(goals)
    if options.scale != 1:
        print(f"\nThe goals are for the full size, and this run was at {options.scale:g} of it.")
