"""Runs each benchmark beside its baseline, by turns, in one run: `make bench`."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

BENCHMARKS = ("throughput", "book", "latency", "taq", "costs")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--taq", type=Path, help="one stock's day in the WRDS layout; else a simulated one"
    )
    options = parser.parse_args()
    print(
        f"Python {platform.python_version()} on {os.cpu_count()} cores. Medians, spread and ratio."
    )
    for name in options.only:
        import_module(f"benchmarks.{name}").run(options)
