"""Repeats measurements by turns, and prints their medians, spread and ratios."""

from statistics import median


def scaled(count, options, at_least=1):
    return max(round(count * options.scale), at_least)


def by_turns(repeats, measures):
    """Each measure's results. Taking turns spreads the machine's moods evenly over them."""
    runs = [{name: measure() for name, measure in measures.items()} for _ in range(repeats)]
    return {name: [run[name] for run in runs] for name in measures}


def pick(results, key):
    """One figure, from results that hold several."""
    return {name: [run[key] for run in runs] for name, runs in results.items()}


def ratio(results, name, against):
    return median(results[name]) / median(results[against])


def show(title, unit, results, against=None, places=0):
    print(f"\n{title}")
    for name, values in results.items():
        spread = f"({min(values):,.{places}f} to {max(values):,.{places}f})"
        times = f"{ratio(results, name, against):.2f}x" if against else ""
        line = f"  {name:<28}{median(values):>12,.{places}f} {unit:<10}{spread:<28}{times}"
        print(line.rstrip(), flush=True)
