"""Shows the demo in the terminal as it goes."""

from datetime import datetime
from pathlib import Path

from msgspec.structs import replace
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.text import Text

from onparity.cli import display
from onparity.jobs.demo import NOTICES, Highlights, started
from onparity_core.rules.settings import Settings
from onparity_core.values.prices import format_price
from onparity_core.values.times import NEW_YORK, SECOND

_COUNTS = "contracts_by_member", "contracts_by_method", "manual_by_reason", "rejects_by_reason"
TABLES = len(_COUNTS)


def run_demo(
    settings: Settings,
    seconds: float,
    story_seconds: float,
    out: Path | None,
    partitions: int,
    port: int | None,
) -> None:
    title = f"Simulated trading at {settings.home}, under {settings.defaults.program}"
    with started(settings, out, partitions, port) as demo:
        print(*demo.directions, "", sep="\n", flush=True)
        console = display.console()
        with Live(console=console, auto_refresh=False) as live:

            def show(seconds_left: float, lagging: str) -> None:
                lag = f" {lagging}'s quotes lag." if lagging else ""
                heading = f"{title}: {seconds_left:.0f} s left.{lag}\n{demo.directions[-1]}"
                live.update(_fitted(console, demo.latest, heading), refresh=True)

            demo.play(seconds, story_seconds, show)
            live.update(_render(demo.latest, f"{title}.", NOTICES, TABLES))
        print('\nThe demo is over. For an hour of it: make demo DEMO="--seconds 3600"')


def _fitted(console: Console, latest: Highlights, heading: str) -> RenderableType:
    """As much as the terminal has room for. All of it is shown at the end, when it can scroll."""
    for notices, tables in (NOTICES, TABLES), (NOTICES, 2), (2, 2), (1, 2), (NOTICES, 0), (1, 0):
        screen = _render(latest, heading, notices, tables)
        if len(console.render_lines(screen)) < console.height:
            break
    return screen


def _render(latest: Highlights, heading: str, notices: int, tables: int) -> RenderableType:
    parts: list[RenderableType] = [Text(heading), ""]
    if latest.is_pre_open:
        parts.append("Before the opening: orders gather, and nothing trades.")
    elif contracts := latest.summary.contracts_by_method.get("opening"):
        parts.append(
            f"The opening traded {contracts:,} contracts in {len(latest.opened)} series, "
            "each at one price."
        )
    if latest.order:
        trade, wheel = latest.order[0], ", ".join(f"{t.contra} {t.qty}" for t in latest.order)
        instead = "" if trade.quoted is None else f", not {format_price(trade.quoted)}"
        parts.append(
            f"Latest step-up: {trade.side} {trade.symbol} at {format_price(trade.price)}"
            f"{instead}. The wheel: {wheel}."
        )
    for review in latest.reviews():
        parts.append(
            f"{review.option_class} has {display.percent(review.share or 0, 1)} of its OCC "
            f"volume, against {display.percent(review.threshold, 0)}."
        )
    for notice in list(latest.notices)[-notices:]:
        when = datetime.fromtimestamp(notice.ts // SECOND, NEW_YORK)
        subject = notice.option_class or notice.market
        parts.append(Text(f"{when:%X}  {subject} {notice.kind}, {notice.detail}", style="dim"))
    summary = replace(latest.summary, **{name: {} for name in _COUNTS[tables:]})
    return Group(*parts, "", display.summary_of(summary))
