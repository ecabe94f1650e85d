"""How the cost of each of `shapes` grows: ten times the size may take twelve times the CPU."""

import gc
import time
from functools import partial

from benchmarks.batches import received
from benchmarks.figures import by_turns, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.shapes import OF_ORDERS, SHAPES
from onparity.chain import Chain
from onparity_core.machine.memory import rare_collections
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing.objects import unpack

ORDERS, SERIES, WARM_UP = 5000, 500, 100
ABOUT_TEN = 12


def cpu_ms(shape):
    chain = Chain(load_settings(shape.settings))
    batches = list(received([*shape.parsed(), EndOfInput()]))
    gc.collect()
    began = time.process_time()
    given = [records for batch in batches for records in chain.run(batch)]
    spent = time.process_time() - began
    shape.check(record for records in given for record in unpack(records))
    return spent * 1000


def run(options):
    goals = []
    for name, make in SHAPES.items():
        small = scaled(ORDERS if name in OF_ORDERS else SERIES, options, at_least=20)
        measures = {f"{size:,}": partial(cpu_ms, make(size)) for size in (small, 10 * small)}
        with rare_collections():
            cpu_ms(make(WARM_UP))
            results = by_turns(options.repeats, measures)
        smaller, larger = results
        show(f"By size: {name}", "ms of CPU", results, smaller, places=1)
        growth = ratio(results, larger, smaller)
        goals.append(Goal(f"{larger} against {smaller}: {name}", growth, ABOUT_TEN, 10, True))
    return goals
