"""The warnings of the API's functions."""

import warnings
from collections.abc import Mapping

from onparity.jobs.run_warnings import about_home
from onparity.jobs.values import Summary
from onparity_core.values.errors import OnparityWarning

_CALLER = 4
"""Past `warn`, the API's function, and the check of its arguments."""


def about_rejects(by_reason: Mapping[str, int], first: str, more: str) -> str:
    counts = ", ".join(f"{count:,} {reason}" for reason, count in sorted(by_reason.items()))
    return f"{sum(by_reason.values()):,} rejected ({counts}); {more}. The first is {first}"


def about_run(summary: Summary, home: str, where: str) -> list[str]:
    cautions = [about_home(summary, home, "home=")]
    if summary.rejects:
        first = summary.first_rejects[0]
        cautions.insert(0, about_rejects(summary.rejects_by_reason, first, f"see {where}"))
    return cautions


def warn(*cautions: str) -> None:
    """For the API's functions themselves to call."""
    for caution in filter(None, cautions):
        warnings.warn(caution, OnparityWarning, stacklevel=_CALLER)
