"""What each feed's condition codes mean, and which of them took a file's quotes away."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from onparity.readers.rows.conditions import ASK, BID, BOTH, NEITHER
from onparity.readers.rows.sheet import Sheet
from onparity_core.values.errors import shown

_VALUES_NAMED = 20
_FIELDS = (
    "taq_condition",
    "taq_source",
    "taq_cancel",
    "taq_mode",
    "opra_condition",
    "theta_bid",
    "theta_ask",
)

# Any other condition withdraws the market's quote.
_CTA = dict.fromkeys("ROABHW", BOTH) | {"F": BID, "E": ASK}
_UTP = dict.fromkeys("ROABHY", BOTH)
_OPRA = dict.fromkeys(("", *"ABOC"), BOTH) | {"X": BID, "Y": ASK}
_THETA_FIRM = {"", *"0 1 3 4 5 7 8 12 13 14 15 16 42 48 49 50 51 52 53 54 56".split()}

_ABNORMAL_MODES = {4, 7, 9, 11, 13, 14, 15, 19, 20, 27, 28}
_CANCELLED = "B"


class Conditions:
    """One table's condition columns."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.fields = [field for field in _FIELDS if field in sheet.places]
        self.sides: Callable[..., int] = lru_cache(maxsize=1024)(self._sides)
        """The sides that count, given a row's cells in `fields`."""
        self._withdrawing: dict[str, list[str]] = {field: [] for field in self.fields}
        self._told = dict.fromkeys(self.fields, 0)

    def _sides(self, *cells: str) -> int:
        codes = [cell.strip().upper().removesuffix(".0") for cell in cells]
        row, sides = dict(zip(self.fields, codes)), BOTH
        for field, cell, (allowed, at_stake) in zip(self.fields, cells, _verdicts(row)):
            sides &= allowed
            values = self._withdrawing[field]
            withdrawn = not allowed & at_stake
            if withdrawn and cell.strip() not in values and len(values) < _VALUES_NAMED:
                values.append(cell.strip())
        return sides

    def tell(self) -> None:
        """Names the values that have withdrawn a quote, each once."""
        sheet = self._sheet
        for field, values in self._withdrawing.items():
            if fresh := values[self._told[field] :]:
                self._told[field] = len(values)
                more = ", and perhaps others" if len(values) == _VALUES_NAMED else ""
                sheet.options.note(
                    f"{sheet.name}: quotes are withdrawn where the column "
                    f"{shown(sheet.table.titles[sheet.places[field]])} has a value not known to "
                    f"mean a firm quote: {', '.join(map(shown, fresh))}{more}"
                )


def _verdicts(row: dict[str, str]) -> Iterator[tuple[int, int]]:
    """For each field, the sides that it lets count and the sides that it speaks of."""
    for field, code in row.items():
        if field == "taq_condition":
            yield (_UTP if row.get("taq_source") == "N" else _CTA).get(code, NEITHER), BOTH
        elif field == "taq_cancel":
            yield NEITHER if code == _CANCELLED else BOTH, BOTH
        elif field == "taq_mode":
            number = code.isdecimal() and len(code) <= 2
            normal = not code or (number and int(code) not in _ABNORMAL_MODES)
            yield BOTH if normal else NEITHER, BOTH
        elif field == "opra_condition":
            yield _OPRA.get(code, NEITHER), BOTH
        elif field in ("theta_bid", "theta_ask"):
            side = BID if field == "theta_bid" else ASK
            yield BOTH if code in _THETA_FIRM else BOTH ^ side, side
        else:
            yield BOTH, BOTH
