"""ThetaData's v2 units, respelled as other tables write them."""

import re
from collections.abc import Callable

from onparity_core.values.errors import BadValueError, shown

_MS_IN_A_DAY = 86_400_000


def _whole(cell: str) -> int | None:
    digits = re.fullmatch(r"(\d{1,9})(?:\.0+)?", cell.strip())
    return int(digits[1]) if digits else None


def _clock(cell: str) -> str:
    ms = _whole(cell)
    if ms is None or ms >= _MS_IN_A_DAY:
        raise BadValueError(f"time {shown(cell)} is not milliseconds since midnight")
    return f"{ms // 3_600_000:02d}:{ms // 60_000 % 60:02d}:{ms // 1000 % 60:02d}.{ms % 1000:03d}"


def _dollars(cell: str) -> str:
    if not cell.strip():
        return ""
    thousandths = _whole(cell)
    if thousandths is None:
        raise BadValueError(f"strike {shown(cell)} is not in thousandths of a dollar")
    return f"{thousandths}e-3"


V2_UNITS: dict[str, Callable[[str], str]] = {"time": _clock, "strike": _dollars}
