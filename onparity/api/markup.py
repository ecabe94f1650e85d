"""Results as HTML for a notebook, which supplies the style. All text is escaped here."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from html import escape

from onparity.jobs.values import Row

ROWS_SHOWN = 20
_ROWS_AT_EACH_END = 5
_CELL_LENGTH = 120


def text_of(column: str, value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.2%}" if _is_share(column) else f"{value:,.4f}".rstrip("0").rstrip(".")
    if isinstance(value, int) and not isinstance(value, bool) and column != "seq":
        return f"{value:,}"
    if isinstance(value, Mapping):
        return ", ".join(f"{name}: {text_of('', each)}" for name, each in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _is_share(column: str) -> bool:
    return "share" in column.split("_") or column == "threshold" or "break_even" in column


def ends_of(rows: Sequence[Row]) -> list[Row | None]:
    """All of a short table. Of a long one, the first and last rows with None between them."""
    if len(rows) <= ROWS_SHOWN:
        return list(rows)
    return [*rows[:_ROWS_AT_EACH_END], None, *rows[-_ROWS_AT_EACH_END:]]


def table(rows: Sequence[Row]) -> str:
    shown = ends_of(rows)
    columns = list(dict.fromkeys(name for row in shown if row for name in row))
    numeric = {name for row in shown if row for name in row if _is_number(row[name])}

    def line(tag: str, texts: Iterable[str]) -> str:
        cells = (_cell(tag, text, name in numeric) for name, text in zip(columns, texts))
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(
        line("td", ("…" if row is None else text_of(name, row.get(name)) for name in columns))
        for row in shown
    )
    return (
        '<div style="overflow-x:auto;max-width:100%">'
        f"<table><thead>{line('th', columns)}</thead><tbody>{body}</tbody></table></div>"
    )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal)


def _cell(tag: str, text: str, is_number: bool) -> str:
    short = text if len(text) <= _CELL_LENGTH else f"{text[:_CELL_LENGTH]}…"
    style = f"text-align:{'right' if is_number else 'left'};white-space:nowrap"
    return f'<{tag} style="{style}">{escape(short)}</{tag}>'


def shares(what: str, unit: str, counts: Mapping[str, int]) -> str:
    """The largest first."""
    total, ranked = sum(counts.values()) or 1, sorted(counts.items(), key=lambda each: -each[1])
    rows: list[Row] = [{what: name, unit: count, "share": count / total} for name, count in ranked]
    return table(rows) if rows else ""


def paragraph(text: str, strong: bool = False) -> str:
    return f"<p><strong>{escape(text)}</strong></p>" if strong else f"<p>{escape(text)}</p>"


def side_by_side(*parts: str) -> str:
    style = "display:flex;flex-wrap:wrap;gap:0 2em;align-items:flex-start"
    return f'<div style="{style}">{"".join(parts)}</div>'


def whole(*parts: str) -> str:
    """The classes keep Jupyter from reading text between two dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
