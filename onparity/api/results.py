"""What the API's functions give back."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from onparity.api import markup
from onparity.api.arguments import PathLike
from onparity.jobs.frames import TABLES, comparison_as_frame, table_as_frame
from onparity.jobs.replay import rows_of
from onparity.jobs.values import Row

Backend = Literal["pandas", "polars"]
_COMPARED = (
    "program setting value contracts specialist_share trader_share customer_share "
    "break_even_growth traders_left spread customer_cost home_share"
).split()


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


class Rows(list[Row]):
    """A list of dicts. A notebook shows only the ends of a long one."""

    def _repr_html_(self) -> str:
        count = markup.paragraph(_counted(len(self), "row"))
        return markup.whole(markup.table(self) if self else "", count)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        skipped = f"... {len(self):,} rows in all ..."
        lines = [skipped if row is None else repr(row) for row in markup.ends_of(self)]
        printer.text("[" + ",\n ".join(lines) + "]")


class Allocation(dict[str, int]):
    """Contracts by id. `steps` says which rule gave them, as `--explain` does."""

    steps: list[Row]

    def _repr_html_(self) -> str:
        heading = f"Allocation of {_counted(sum(self.values()), 'contract')}"
        tables = markup.shares("id", "contracts", self), markup.table(self.steps)
        return markup.whole(markup.paragraph(heading, strong=True), markup.side_by_side(*tables))


class _Scratch:
    """A `TemporaryDirectory` would warn as it goes, and nobody is meant to close this one."""

    def __init__(self) -> None:
        self.name = tempfile.mkdtemp(prefix="onparity-")
        weakref.finalize(self, shutil.rmtree, self.name, ignore_errors=True)


class _InFolder:
    def __init__(self, out: PathLike | None) -> None:
        self._scratch = None if out else _Scratch()
        self.folder = Path(self._scratch.name if self._scratch else out or "")
        """Where the files are. Without `out` it is temporary, and goes when this object does."""


def _table(name: str) -> "cached_property[list[Row]]":
    return cached_property(lambda tables: Rows(tables._rows(name)))


class _Tables:
    """Each is a list of dicts, which is made when it is first used."""

    trades = _table("trades")
    orders = _table("orders")
    nbbo = _table("nbbo")
    bbo = _table("bbo")
    notices = _table("notices")
    rejects = _table("rejects")
    reviews = _table("reviews")


class Records(_Tables):
    """What one step of an `Exchange` caused, in the same rows as a `Run` has."""

    def __init__(self, rows: Callable[[str], list[Row]]) -> None:
        self._rows = rows

    def _filled(self) -> dict[str, Rows]:
        return {name: rows for name in TABLES if (rows := getattr(self, name, None))}

    def __repr__(self) -> str:
        counts = [f"{name}: {len(rows)}" for name, rows in self._filled().items()]
        return f"<Records {', '.join(counts) or 'none'}>"

    def _repr_html_(self) -> str:
        parts = [
            markup.paragraph(name, strong=True) + markup.table(rows)
            for name, rows in self._filled().items()
        ]
        return markup.whole(*parts or [markup.paragraph("No records")])


class Run(_InFolder, _Tables):
    """A replay's output. Each table is a list of dicts, read from its file when first used."""

    summary: dict[str, Any]
    positions = _table("positions")

    def _rows(self, table: str) -> list[Row]:
        return rows_of(self.folder, table)

    def frame(self, table: str, backend: Backend = "pandas") -> Any:
        """A table, such as `"trades"`, as a data frame with real times and numbers."""
        return table_as_frame(self.folder, table, backend)

    def _totals(self) -> str:
        events, orders, contracts, trades = (
            _counted(self.summary[f"{thing}s"], thing)
            for thing in ("event", "order", "contract", "trade")
        )
        return f"{events}, {orders}, {contracts} in {trades}, {self.summary['rejects']:,} rejected"

    def __repr__(self) -> str:
        return f"<Run: {self._totals()}>" if hasattr(self, "summary") else "<Run: unfinished>"

    def _repr_html_(self) -> str:
        summary = self.summary
        return markup.whole(
            markup.paragraph(f"Run: {self._totals()}", strong=True),
            markup.side_by_side(
                markup.shares("who", "contracts", summary["contracts_by_member"]),
                markup.shares("method", "contracts", summary["contracts_by_method"]),
                markup.shares("manual, because", "orders", summary["manual_by_reason"]),
                markup.shares("rejected as", "events", summary["rejects_by_reason"]),
            ),
            *(markup.paragraph(f"First reject: {each}") for each in summary["first_rejects"][:1]),
            markup.paragraph(f"Tables for frame(): {', '.join(TABLES)}. Files: {self.folder}"),
        )


class Comparison(_InFolder):
    """`rows` is `compare.csv` as a list of dicts. `report.html` is in `folder`."""

    rows: list[Row]

    def frame(self, backend: Backend = "pandas") -> Any:
        """`rows` as a data frame."""
        return comparison_as_frame(self.folder, self.rows, backend)

    def __repr__(self) -> str:
        rows: list[Row] = getattr(self, "rows", [])
        programs = ", ".join(dict.fromkeys(row["program"] for row in rows))
        swept = "".join({f", varying {row['setting']}" for row in rows if row["setting"]})
        return f"<Comparison: {_counted(len(rows), 'row')} of {programs}{swept}>"

    def _repr_html_(self) -> str:
        shown = [
            name for name in _COMPARED if any(row.get(name) not in (None, "") for row in self.rows)
        ]
        return markup.whole(
            markup.paragraph(repr(self)[1:-1], strong=True),
            markup.table([{name: row[name] for name in shown} for row in self.rows]),
            markup.paragraph(f"frame() has every column. Report: {self.folder / 'report.html'}"),
        )
