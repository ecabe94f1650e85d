"""A TAQ day of one stock to nbbo.csv, beside pandas. Each is a whole process, start-up included."""

import csv
import gzip
import subprocess
import sys
import tempfile
import time
from itertools import groupby, islice
from pathlib import Path

from benchmarks.figures import by_turns, show
from onparity.simulation.market import SimulatedMarket
from onparity_core.prices import format_price
from onparity_core.times import format_time

# A child's peak memory starts at its parent's, so a small process stands between.
PEAK = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def simulate_day(path):
    market = SimulatedMarket(series=1, markets=12, quotes_per_second=10, home="N")
    with gzip.open(path, "wt") as file:
        print("DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,QU_SEQNUM,SYM_ROOT", file=file)
        for q in islice(market.quotes(), 220_000):
            sides = format_price(q.bid) or 0, q.bid_size, format_price(q.ask), q.ask_size
            print(
                20260105,
                format_time(q.ts)[11:-1],
                q.market,
                *sides,
                "R",
                q.seq,
                "SIM",
                sep=",",
                file=file,
            )
    return path


def timed(*arguments):
    """Seconds, and peak megabytes."""
    began = time.perf_counter()
    peak = int(
        subprocess.check_output([sys.executable, "-S", "-c", PEAK, sys.executable, *arguments])
    )
    return time.perf_counter() - began, peak / (2**20 if sys.platform == "darwin" else 2**10)


def prices_and_sizes(path):
    """pandas breaks ties by name and not by time, so the markets are left out."""
    with path.open() as file:
        columns = "bid", "bid_size", "ask", "ask_size"
        rows = ([float(row[name] or 0) for name in columns] for row in csv.DictReader(file))
        return [row for row, _ in groupby(rows)]


def run(options):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        day = options.taq or simulate_day(folder / "day.csv.gz")
        results = by_turns(
            options.repeats,
            pandas=lambda: timed(
                Path(__file__).with_name("pandas_nbbo.py"), day, folder / "pandas.csv"
            ),
            onparity=lambda: timed("-m", "onparity", "replay", day, "--out", folder),
        )
        assert prices_and_sizes(folder / "nbbo.csv") == prices_and_sizes(folder / "pandas.csv")
    title = f"{'The TAQ day' if options.taq else 'A simulated TAQ day'} to nbbo.csv"
    for index, (unit, places) in enumerate((("s", 2), ("MB", 0))):
        figures = {name: [each[index] for each in runs] for name, runs in results.items()}
        show(title, unit, figures, "pandas", places)
