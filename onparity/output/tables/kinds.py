"""What kind of value each column of the output files holds."""

from pathlib import Path
from typing import Literal

from onparity.output.tables.cells import FORMULA_STARTS

Kind = Literal["text", "time", "price", "money", "whole", "float", "date", "dates"]
Kinds = dict[str, Kind]

TABLES = "trades", "orders", "nbbo", "bbo", "notices", "rejects", "reviews", "positions"
GUARDED = f"^'([{''.join(FORMULA_STARTS).replace('-', '')}-])"
"""Finds the apostrophe that keeps text from being a formula, and captures what follows it."""

_COLUMNS: dict[Kind, str] = {
    "time": "ts",
    "price": "price bid ask nbbo_bid nbbo_ask quoted",
    "money": "fee contra_fee cash mark fees profit",
    "whole": "seq qty bid_size ask_size position days days_left "
    "exchange_volume occ_volume unmatched_volume",
    "float": "share mean_daily_share threshold needed_share",
    "date": "period_start review_date",
    "dates": "missing_days",
}
KINDS = {name: kind for kind, names in _COLUMNS.items() for name in names.split()}


def kinds_in(path: Path) -> Kinds:
    with path.open(encoding="utf-8") as file:
        return {name: KINDS.get(name, "text") for name in file.readline().rstrip("\n").split(",")}
