"""What suggests that a run was not the one that was meant."""

from onparity.output.tables.summary import Summary


def about_home(summary: Summary, home: str | None, option: str) -> str:
    """`option` is how the caller names a home."""
    if not home or not summary.markets or home in summary.markets:
        return ""
    seen = ", ".join(summary.markets)
    return f"the home market {home} never quoted. Name one of these with {option}: {seen}"
