"""The memory that an exchange's services hold."""

import re
from pathlib import Path

NOW, PEAK = "VmRSS", "VmHWM"


def resident_bytes(supervisor, when):
    """Of all of them together, `NOW` or each at its `PEAK`. It is 0 where there is no /proc."""
    paths = (Path(f"/proc/{job.child.pid}/status") for job in supervisor.jobs.values())
    statuses = (path.read_text() for path in paths if path.exists())
    return 1024 * sum(int(re.search(rf"{when}:\s*(\d+) kB", each)[1]) for each in statuses)
