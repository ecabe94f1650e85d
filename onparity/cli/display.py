"""What a person sees in the terminal: results on stdout, warnings on stderr."""

import logging
import sys
from collections.abc import Iterable, Sequence

import msgspec
from rich import box
from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from onparity.jobs.run_warnings import about_home
from onparity.jobs.values import Summary
from onparity_core.protocol.records import Review

log = logging.getLogger("onparity")

ROWS_SHOWN = 12


def console() -> Console:
    """Markup is off, so that users' text stays text. A pipe gets lines that are not wrapped."""
    width = None if sys.stdout.isatty() else 160
    return Console(markup=False, emoji=False, highlight=False, width=width)


def table(*headings: str, title: str | None = None) -> Table:
    """A heading that ends in `>` is of a column of numbers."""
    made = Table(title=title, box=box.SIMPLE_HEAD, title_justify="left", pad_edge=False)
    made.show_edge = False
    for heading in headings:
        numbers = heading.endswith(">")
        made.add_column(
            heading.rstrip(">"), justify="right" if numbers else "left", overflow="fold"
        )
    return made


def percent(share: float | None, places: int = 2) -> str:
    return "" if share is None else f"{share:.{places}%}"


def _ranked(what: str, unit: str, counts: dict[str, int]) -> Table:
    made, total = table(what, f"{unit}>", "share>"), sum(counts.values())
    rows = sorted(counts.items(), key=lambda row: (-row[1], row[0]))
    if len(rows) > ROWS_SHOWN:
        rest = rows[ROWS_SHOWN - 1 :]
        rows[ROWS_SHOWN - 1 :] = [(f"{len(rest)} more", sum(count for _, count in rest))]
    for name, count in rows:
        made.add_row(name, f"{count:,}", percent(count / total, 1))
    return made


def summary_of(summary: Summary) -> RenderableType:
    s = summary
    totals = (
        f"{s.events:,} events ({s.quotes:,} quotes, {s.orders:,} orders), {s.rejects:,} rejected. "
        f"{s.contracts:,} contracts in {s.trades:,} trades, {s.routed_contracts:,} routed away."
    )
    tables = [
        _ranked(what, unit, counts)
        for what, unit, counts in (
            ("Who", "contracts", s.contracts_by_member),
            ("Method", "contracts", s.contracts_by_method),
            ("Manual, because", "orders", s.manual_by_reason),
            ("Rejected as", "events", s.rejects_by_reason),
        )
        if counts
    ]
    heading = Text(totals, style="bold")
    parts: list[RenderableType] = [heading, "", Columns(tables, padding=(1, 4))]
    if "opening" in s.contracts_by_method:
        note = "For trades at an opening, the first table counts only the larger side."
        parts.append(Text(note, style="dim"))
    return Group(*parts) if tables else heading


def reviews_of(reviews: Sequence[Review]) -> Table:
    made = table(
        *("Class", "From", "Review", "Days>", "Home>", "OCC>", "Share>", "Daily mean>"),
        *("Threshold>", "Status", "Note"),
    )
    for each in reviews:
        made.add_row(
            each.option_class,
            str(each.period_start),
            str(each.review_date),
            str(each.days),
            f"{each.exchange_volume:,}",
            f"{each.occ_volume:,}",
            percent(each.share, 4),
            percent(each.mean_daily_share, 4),
            percent(each.threshold),
            each.status.replace("_", " "),
            _note(each),
        )
    return made


def _note(review: Review) -> str:
    notes = []
    if review.needed_share is not None:
        notes.append(f"needs {review.needed_share:.2%} over {review.days_left} days")
    if missing := [str(day) for day in review.missing_days]:
        more = f" and {len(missing) - 3} more" if len(missing) > 3 else ""
        notes.append(f"no OCC figure for {', '.join(missing[:3])}{more}")
    if review.status == "not_met" and review.program in ("phlx-80", "phlx-top100"):
        notes.append("the committee solicits applications")
    return "; ".join(notes)


def report(summary: Summary, home: str | None) -> None:
    console().print(summary_of(summary))
    warn(summary, home)


def warn(summary: Summary, home: str | None) -> None:
    for reject in summary.first_rejects:
        log.warning("rejected, %s", reject)
    if warning := about_home(summary, home, "--home"):
        log.warning("%s", warning)


def print_json(rows: Iterable[object]) -> None:
    sys.stdout.buffer.write(msgspec.json.Encoder().encode_lines(rows))
