"""Peak memory, which is to stay within a tenth of the earlier release's."""

from benchmarks.builds import RUNNING
from benchmarks.figures import pick, ratio, show
from benchmarks.goals import Goal


def compare_peaks(results, release):
    """Shows them, and gives the goal, for the work that was last named."""
    peaks = pick(results, "MB")
    show("The same, peak memory", "MB", peaks, release.name)
    times = ratio(peaks, RUNNING.name, release.name)
    return Goal(f"The same: peak memory against {release.name}", times, reach=1.1, at_most=True)
