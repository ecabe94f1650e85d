"""Repeats measurements by turns, and prints their medians, spread and ratios."""

import os
from pathlib import Path
from statistics import median


def by_turns(repeats, **measures):
    """Each measure's results. Taking turns spreads the machine's moods evenly over them."""
    runs = [{name: measure() for name, measure in measures.items()} for _ in range(repeats)]
    return {name: [run[name] for run in runs] for name in measures}


def show(title, unit, results, against=None, places=0):
    print(f"\n{title}")
    for name, values in results.items():
        middle = median(values)
        spread = f"({min(values):,.{places}f} to {max(values):,.{places}f})"
        ratio = f"{middle / median(results[against]):.3g}x" if against else ""
        print(
            f"  {name.replace('_', ' '):<28}{middle:>12,.{places}f} {unit:<10}{spread:<28}{ratio}",
            flush=True,
        )


def cpu_seconds(supervisor):
    """What each supervised process has used so far. Empty where there is no /proc."""
    used = {}
    for title, job in supervisor.jobs.items():
        if (stat := Path(f"/proc/{job.child.pid}/stat")).exists():
            ticks = stat.read_text().rpartition(")")[2].split()[11:13]
            used[title.split()[0]] = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return used
