"""The processor time that an exchange's services have used."""

import os
from pathlib import Path


def cpu_seconds(supervisor):
    """By service. Empty where there is no /proc."""
    used = {}
    for title, job in supervisor.jobs.items():
        if (stat := Path(f"/proc/{job.child.pid}/stat")).exists():
            ticks = stat.read_text().rpartition(")")[2].split()[11:13]
            used[title.split()[0]] = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return used
