"""The story of the small sample, which can be read by eye."""

from tests.stories import about, buy, engage, flag, quote, sell, sign, specialist, trader

STOCK, HELD = {"symbol": "ABC"}, {"symbol": "HLD"}
CONFIG = {
    "defaults": {"program": "mine", "stale_after_seconds": 30, "on_stale": "exclude"},
    "classes": {
        "XYZ": {"autox_limit": {"contracts": 100, "seconds": 15}},
        "ABC": {"eq_priority_ms": 5000},
        "HLD": {"manual": "hold"},
    },
    "programs": {"mine": {"like": "phlx-80", "percent": {"1": 75}}},
}
IN_THE_SNAPSHOTS = [
    {"type": "occ_volume", "class": "XYZ", "date": "2026-01-05", "volume": 900},
    quote("CBOE", 1, 4, source="desk", seq=1),
    quote("PHLX", 2, 3),
    trader("T", 2, 3, closing=True),
    sign("T"),
    flag("AMEX", False),
    flag("PHLX", False, **HELD),
    engage("step_up", False, **{"class": "XYZ"}),
    buy("A001", 70),
    sell("G", 9, "3.50", tif="gtc", account="u"),
    buy("H", 5, origin="firm", **HELD),
    specialist(20, 21, 500, **STOCK),
    buy("E", 200, **STOCK),
    about("improve", order="E", member="X", price="20.50", qty=100, **STOCK),
    buy("Q", 100, **STOCK),
    specialist(20, 22, 500, **STOCK),
]
AFTER_THE_SNAPSHOTS = [buy("A002", 20, at=1), about("replace", id="G", qty=8), buy("bad", 0)]
UNREAD = [
    quote("CBOE", 1, 4, source="desk", seq=1, at=2),
    buy("A001", 1),
    buy("A003", 40),
    about("resolve", order="H", action="cancel", by=["desk"], **HELD),
    about("cancel", id="none"),
    sign("T", on=False),
    {"type": "clock", "at": 40},
    {"type": "end_of_day"},
]
