"""Fills the templates. Everything but the charts is escaped."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from onparity.reports import charts
from onparity.reports.compared import Compared, growth, span
from onparity.reports.exactness import exact
from onparity.reports.markouts import HORIZONS_S, markouts_of
from onparity.reports.outcome import Outcome
from onparity.reports.profits import UNNAMED, leading
from onparity.reports.templating import templates
from onparity.reports.timeline import Timeline
from onparity_core.rules.settings import Settings
from onparity_core.values.prices import DOLLAR, format_price
from onparity_core.values.symbols import is_option

PARTIES_SHOWN = 25
LINES_DRAWN = 6
_ROLES = ("specialist", "trader", "facilitator", "firm", "customer")
_PARTIES = {
    "Specialist": ["specialist"],
    "Traders": ["trader"],
    "Customers": ["customer"],
    "Firms": ["firm", "facilitator"],
}
_HANDLING = {
    "Automatic": "auto",
    "Stepped up": "step_up",
    "In the crowd or book": "crowd",
    "At an opening": "opening",
    "Crossed or auctioned": "cross",
    "Routed away": "routed",
    "Rested or cancelled": "other",
}
_REASONS = {
    "over_guarantee": "Larger than the AUTO-X size",
    "book_priority": "Someone stood ahead of the specialist",
    "beyond_step_up": "Away better by more than the step-up",
    "away_better": "Away better, with no step-up",
    "no_specialist_quote": "No specialist quote",
    "no_reliable_quote": "Home's quotes excluded",
    "not_eligible": "Not eligible for AUTO-X",
    "autox_off": "AUTO-X off",
    "locked": "NBBO locked",
    "crossed": "NBBO crossed",
    "eq_balance": "Balance after eQPriority",
}


@dataclass(frozen=True)
class Origin:
    """Where a run's input came from, which a reader must know to weigh its numbers."""

    files: Sequence[str]
    """Empty for the simulated market."""
    quotes_per_order: float | None


def _dollars(amount: Decimal) -> str:
    return f"{'-' if round(amount) < 0 else ''}${abs(amount):,.0f}"


def _whole(number: float | None) -> str:
    """The format `.0f` would make a float of a count, and so round a large one."""
    return "n/a" if number is None else f"{round(number):,}"


def _fee(dollars: Decimal) -> str:
    amount = format_price(int(abs(dollars) * DOLLAR)) if dollars else 0
    return f"${amount}{' rebate' if dollars < 0 else ''}"


def _member_name(member: str) -> str:
    return member or UNNAMED


def _members_in(outcomes: list[Outcome]) -> dict[str, Any]:
    """Those whose profit a page lists: strategies first, and then from best to worst."""
    runs = [each.profits for each in outcomes]
    shown, strategies = leading(runs, PARTIES_SHOWN), leading(runs, 0)
    shown.sort(key=lambda name: (name not in strategies, -runs[0].of(name).profit, name))
    unlisted = {name for run in runs for name in run.by_member}.difference(shown)
    return {"members": shown, "strategies": strategies, "unlisted_members": len(unlisted)}


def _format_or_na(form: str) -> Any:
    return lambda value: "n/a" if value is None else format(value, form)


def _write(
    template: str, path: Path, labels: list[str], outcomes: list[Outcome], **more: object
) -> None:
    pages = templates()
    forms = {"percent": ".1%", "growth": "+.0%", "index": ".2f", "mean": ",.1f"}
    forms["cents"] = "+z,.2f"
    pages.filters |= {name: _format_or_na(form) for name, form in forms.items()}
    pages.filters["whole"] = _whole
    pages.globals["has_autox"] = lambda s: s.program_named(s.defaults.program).autox
    pages.filters |= {"dollars": _dollars, "span": span, "member": _member_name, "fee": _fee}
    stakes = {name: stake for each in reversed(outcomes) for name, stake in each.stakes.items()}
    largest = sorted(stakes, key=lambda name: -stakes[name].contracts)[:PARTIES_SHOWN]
    shares = {name: [each.share(*roles) for each in outcomes] for name, roles in _PARTIES.items()}
    handled = {name: [each.handled()[key] for each in outcomes] for name, key in _HANDLING.items()}
    page = pages.get_template(template).render(
        runs=list(zip(labels, outcomes)),
        first=outcomes[0],
        parties=sorted(largest, key=lambda name: (_ROLES.index(stakes[name].role), name)),
        roles={name: stakes[name].role for name in largest},
        unlisted=len(stakes) - len(largest),
        reasons={k: text for k, text in _REASONS.items() if any(o.manual(k) for o in outcomes)},
        handling={
            name: key
            for name, key in _HANDLING.items()
            if key not in ("opening", "cross") or any(handled[name])
        },
        has_stock=not all(map(is_option, outcomes[0].symbols)),
        shares_chart=charts.stacked(labels, shares, charts.PARTY_COLOURS),
        handling_chart=charts.stacked(labels, handled, charts.HANDLING_COLOURS),
        growth=growth,
        **more,
    )
    path.write_text(page, "utf-8")


@exact
def write_run_report(
    folder: Path, outcome: Outcome, timeline: Timeline | None, settings: Settings, origin: Origin
) -> None:
    members = _members_in([outcome])
    markouts = markouts_of(folder, members["members"])
    # Orders with no member are the other side of everyone, and would flatten the rest.
    named = [name for name in leading([outcome.profits], LINES_DRAWN + 1) if name]
    drawn = named[: max(LINES_DRAWN, len(members["strategies"]))] or [""]
    profit_chart = markouts and charts.profit_over_time(
        markouts.times(),
        [
            (_member_name(name), markouts.profit(name), name in members["strategies"])
            for name in drawn
        ],
    )
    _write(
        "run.html",
        folder / "report.html",
        [settings.defaults.program],
        [outcome],
        settings=[settings],
        origin=origin,
        timeline=timeline,
        timeline_chart=timeline and charts.nbbo_over_time(timeline),
        markouts=markouts,
        horizons=HORIZONS_S,
        profit_chart=profit_chart,
        **members,
    )


@exact
def write_comparison_report(
    folder: Path, compared: list[Compared], origin: Origin, cautions: list[str]
) -> None:
    labels, setting = [each.scenario.label for each in compared], compared[0].scenario.setting
    lines: dict[str, list[float | None]] = {}
    values = list(dict.fromkeys(each.scenario.value for each in compared))
    for program in dict.fromkeys(each.scenario.program for each in compared):
        own = {c.scenario.value: c.outcome for c in compared if c.scenario.program == program}
        lines[program] = [own[value].per_trader() for value in values]
    _write(
        "comparison.html",
        folder / "report.html",
        labels,
        [each.outcome for each in compared],
        settings=[each.scenario.settings for each in compared],
        origin=origin,
        compared=compared,
        cautions=cautions,
        seeds=len(compared[0].outcomes),
        growth_chart=charts.growths(labels, [each.break_evens() for each in compared]),
        sweep_chart=setting and charts.sweep(setting, values, lines),
        **_members_in([each.outcome for each in compared]),
    )
