"""Reading and sorting a frame beside the same table as CSV, and a run's NBBO as a frame."""

import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal
from onparity import replay
from onparity.jobs.replay import rows_of
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.readers.sources.frames.frame import Frame
from onparity_core.protocol.packing.objects import unpack

QUOTES = 1_000_000
ORDERS = 100_000


def _when_and_what(count, random):
    start = pd.Timestamp("2026-01-05 09:30", tz="America/New_York")
    symbols = [f"XYZ260116C{strike:05}000" for strike in range(10, 210)]
    return {
        "ts": start + pd.to_timedelta(np.sort(random.integers(0, 23_400 * 10**9, count))),
        "symbol": random.choice(symbols, count),
    }


def quotes(count):
    random = np.random.default_rng(0)
    cents = random.integers(100, 300, count)
    return pd.DataFrame(
        _when_and_what(count, random)
        | {"market": random.choice(["PHLX", "CBOE", "AMEX"], count)}
        | {"bid": cents // 5 / 20, "bid_size": random.integers(1, 200, count)}
        | {"ask": (cents // 5 + 41) / 20, "ask_size": random.integers(1, 200, count)}
    )


def orders(count):
    random = np.random.default_rng(0)
    return pd.DataFrame(
        _when_and_what(count, random)
        | {"id": [f"o{number}" for number in range(count)]}
        | {"side": random.choice(["buy", "sell"], count), "qty": random.integers(1, 50, count)}
        | {"price": random.integers(20, 60, count) / 20}
    )


def read(source):
    with ExitStack() as stack:
        began = time.perf_counter()
        batches = list(read_events([source], ReadOptions(), stack))
        seconds = time.perf_counter() - began
    count = sum(map(len, batches))
    last = [event for batch in batches[-2:] for event in unpack(batch)][-1]
    return {"rate": count / seconds, "events": (count, repr(last))}


def reading(what, frame, path, repeats):
    polars = pl.from_pandas(frame)
    polars.write_csv(path)
    forms = {"pandas": frame, "polars": polars, "Arrow": pa.Table.from_pandas(frame)}
    sources = {"CSV": path} | {name: Frame(name, data) for name, data in forms.items()}
    results = by_turns(repeats, {name: partial(read, each) for name, each in sources.items()})
    events = {each for runs in pick(results, "events").values() for each in runs}
    assert len(events) == 1, f"the forms gave different events: {events}"
    rates = pick(results, "rate")
    show(f"Reading and sorting {len(frame):,} {what}", "a second", rates, "CSV")
    return [
        Goal(f"Reading {what} from {name}: speed against CSV", ratio(rates, name, "CSV"), reach=1)
        for name in forms
    ]


def rate_of(table):
    began = time.perf_counter()
    return len(table()) / (time.perf_counter() - began)


def run(options):
    market = quotes(scaled(QUOTES, options))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        goals = reading("quotes", market, path, options.repeats)
        goals += reading("orders", orders(scaled(ORDERS, options)), path, options.repeats)
    done = replay(market, progress=False)
    tables = {"dicts": partial(rows_of, done.folder, "nbbo")}
    tables |= {name: partial(done.frame, "nbbo", name) for name in ("pandas", "polars")}
    rates = by_turns(options.repeats, {name: partial(rate_of, to) for name, to in tables.items()})
    show("A run's NBBO as a table", "a second", rates, "dicts")
    return goals
