"""What the API's functions give back."""

import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

from onparity.api.arguments import PathLike
from onparity.jobs.replay import rows_of
from onparity.jobs.values import Row


class Allocation(dict[str, int]):
    """Contracts by id. `steps` says which rule gave them, as `--explain` does."""

    steps: list[Row]


class _InFolder:
    def __init__(self, out: PathLike | None) -> None:
        self._scratch = None if out else tempfile.TemporaryDirectory(prefix="onparity-")
        self.folder = Path(self._scratch.name if self._scratch else out or "")
        """Where the files are. Without `out` it is temporary, and goes when this object does."""


def _table(name: str) -> "cached_property[list[Row]]":
    return cached_property(lambda run: rows_of(run.folder, name))


class Run(_InFolder):
    """A replay's output. Each table is a list of dicts, read from its file when first used."""

    summary: dict[str, Any]
    trades = _table("trades")
    orders = _table("orders")
    nbbo = _table("nbbo")
    bbo = _table("bbo")
    notices = _table("notices")
    rejects = _table("rejects")
    reviews = _table("reviews")


class Comparison(_InFolder):
    """`rows` is `compare.csv` as a list of dicts. `report.html` is in `folder`."""

    rows: list[Row]
