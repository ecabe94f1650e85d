"""The report of a comparison in which the market reacts. Its words follow from its figures."""

from pathlib import Path

from onparity.reports import reaction_charts
from onparity.reports.reacted import HEADLINES, SEEDS_TO_TELL, Point, Range, Study
from onparity.reports.templating import templates

_VERDICTS = {
    "traders_left": ("Traders leave", "No clear change in the crowd", "More traders come"),
    "spread": ("The spread narrows", "No clear change in the spread", "The spread widens"),
    "customer_cost": ("Customers pay less", "No clear change for customers", "Customers pay more"),
    "home_share": ("Home loses share", "No clear change in home's share", "Home gains share"),
}
_SUBJECTS = dict(zip(HEADLINES, ("Their number", "It", "Their cost for a contract", "It")))
_NAMES = dict(zip(HEADLINES, ("Traders left", "Spread", "Customers' cost", "Home's share")))


def _shown(figure: str, value: float, sign: str = "") -> str:
    if figure == "spread":
        return f"{100 * value:{sign}z.1f}¢"
    if figure == "customer_cost":
        return f"{'-' * (value < 0)}${abs(value):.2f}"
    return f"{value:.1%}" if figure == "home_share" else f"{value:{sign}z.1f}"


def _with_range(found: Range | None, figure: str, sign: str = "") -> str:
    if found is None:
        return "n/a"
    mean, low, high = (_shown(figure, each, sign) for each in found)
    return mean if low == high else f"{mean} ({low} to {high})"


def _side(before: Point, after: Point, figure: str) -> int:
    was, now = before.range(figure), after.range(figure)
    return now.side_of(was) if was and now and len(before.runs) >= SEEDS_TO_TELL else 0


def findings(line: list[Point], before: Point, after: Point) -> list[tuple[str, str]]:
    """For each headline figure, a verdict and its grounds."""
    found = []
    for figure in HEADLINES:
        side = _side(before, after, figure)
        was, now = (_with_range(point.range(figure), figure) for point in (before, after))
        grounds = f"{_SUBJECTS[figure]} goes from {was} to {now}."
        beyond = [
            point
            for point in sorted(line, key=lambda point: point.case.entitlement or 0)
            if point.case.is_swept and (point.case.entitlement or 0) > (after.case.entitlement or 0)
        ]
        if not side and (far := next((p for p in beyond if _side(before, p, figure)), None)):
            way = "higher" if _side(before, far, figure) > 0 else "lower"
            there = _with_range(far.range(figure), figure)
            grounds += f" At {far.case.rule} it is clearly {way}: {there}."
        can_tell = len(before.runs) >= SEEDS_TO_TELL
        found.append((_VERDICTS[figure][side + 1] if can_tell else _NAMES[figure], grounds))
    return found


def failing(line: list[Point]) -> list[str]:
    """The rules under which some seed's share is not above the requirement."""
    return [
        point.case.rule
        for point in line
        if (share := point.range("home_share")) is None or share.low <= point.case.threshold
    ]


def write_reaction_report(folder: Path, study: Study) -> None:
    pages = templates()
    pages.filters["with_range"] = _with_range
    page = pages.get_template("reaction.html").render(
        study=study,
        names=_NAMES,
        can_tell=study.seeds >= SEEDS_TO_TELL,
        standing_out=[each.name for each in study.ranked() if study.stands_out(each)],
        findings=findings,
        failing=failing,
        outcomes_chart=reaction_charts.outcomes(study),
        sensitivity_chart=study.ranked() and reaction_charts.sensitivity(study),
    )
    (folder / "report.html").write_text(page, "utf-8")
