"""What each figure should come to, and the closing table that says whether it did."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Goal:
    work: str
    measured: float
    reach: float | None = None
    """What the project requires."""
    aim: float | None = None
    """What it hopes for."""
    at_most: bool = False
    unit: str = "x"

    def written(self, figure):
        if self.unit == "x":
            return f"{figure:.2f}x"
        return f"{figure:,.{1 if self.unit == 's' else 0}f} {self.unit}"

    def verdict(self, target):
        if target is None:
            return ""
        met = self.measured <= target if self.at_most else self.measured >= target
        return (
            f"{'<=' if self.at_most else '>='} {self.written(target)} {'met' if met else 'MISSED'}"
        )


def show_goals(goals):
    if not goals:
        return
    rows = [("Work", "Measured", "Reach", "Aim for")] + [
        (goal.work, goal.written(goal.measured), goal.verdict(goal.reach), goal.verdict(goal.aim))
        for goal in goals
    ]
    widths = [max(map(len, column)) for column in zip(*rows)]
    print()
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
