"""A scene leaves every kind of state standing, in classes of its own. Its sequel draws on it all.

A sample plays one scene in each stage, so that the same state has to come out of a snapshot, out
of entries that are read again, and out of entries that wait on each stream.
"""

from tests.stories import about, buy, engage, flag, quote, resolve, sell, sign, specialist, trader

SECOND = 10**9
SCENE_S = 25
TIMERS_S = 900
"""Windows and pauses outlast all the stages."""
RULES = {
    "WIN": {"eq_priority_ms": TIMERS_S * 1000},
    "HLD": {"manual": "hold", "program": "phlx-two-for-one"},
    "STL": {"stale_after_seconds": SCENE_S - 5, "on_stale": "exclude"},
    "PSD": {"autox_limit": {"contracts": 60, "seconds": TIMERS_S}, "program": "phlx-new-product"},
    "CNT": {"autox_limit": {"contracts": 60, "seconds": TIMERS_S}, "program": "amex"},
    "BOK": {"program": "phlx-80"},
    "HLT": {"program": "pro-rata"},
}


def within(name, *events, series="260918C00050000"):
    """The events, moved to a class and one of its series."""
    for event in events:
        if "symbol" in event:
            yield event | {"symbol": name + series}
        else:
            yield event | {"class": name}


def improve(member, price, qty):
    return about("improve", order="E", member=member, price=price, qty=qty)


class Scene:
    def __init__(self, letter):
        self.letter = letter
        self.rules = {name + letter: rules for name, rules in RULES.items()}
        self.began = 0

    def stock(self, *events):
        return within("WIN" + self.letter, *events, series="")

    def calls(self, name, *events):
        return within(name + self.letter, *events)

    def puts(self, name, *events):
        return within(name + self.letter, *events, series="260918P00050000")

    def numbered(self, seq):
        return {"source": f"desk-{self.letter}", "seq": seq}

    def play(self, now):
        self.began = now
        return [
            *({"ts": now, **event} for event in self.opening()),
            *({"ts": now + SCENE_S * SECOND, **event} for event in self.closing()),
        ]

    def opening(self):
        yield from self.calls(
            "STL", quote("AMEX", "2.05", "2.15"), quote("PHLX", 2, "2.20"), quote("CBOE", 1, 3)
        )
        yield from self.calls(
            "BOK",
            quote("AMEX", "1.90", "2.40", seq=7),
            quote("CBOE", "1.90", "2.40", **self.numbered(1)),
            quote("PCX", "2.10", "2.15", **self.numbered(2)),
            flag("PCX", False),
            sell("FIRST", 30, "2.20", origin="firm"),
        )

    def closing(self):
        yield from self.calls("STL", quote("CBOE", "1.95", "2.25"), sell("OFFERED", 5, "2.22"))
        yield from self.stock(
            quote("CBOE", "19.90", "20.30"),
            quote("PHLX", 20, "20.20", 300),
            specialist(20, "20.20", 500),
            sell("R1", 100, "20.20"),
            sell("R2", 100, "20.25", origin="firm"),
            buy("R3", 200, 20),
            buy("E", 1500),
            improve("X", "20.10", 100),
            improve("S", "20.10", 200),
            improve("SPEC", "20.15", 100),
            quote("PHLX", "20.01", "20.22", 400),
            trader("K", "20.01", "20.21", 200, closing=True),
            sell("ODD", 30),
            about("cancel", id="R3"),
            about("replace", id="R2", qty=150, price="20.21"),
            resolve("R1", "trade"),
            buy("NEXT", 200, "20.22", tif="gtc", account="u"),
            quote("PHLX", "20.02", "20.23", 100),
        )
        yield from self.calls(
            "HLD",
            quote("CBOE", "1.95", "2.25"),
            quote("PHLX", 2, "2.20"),
            buy("H1", 5, origin="firm"),
            sell("H2", 70, tif="gtc"),
            buy("H3", 60, "2.30", facilitator="X"),
            buy("H4", 8, origin="firm", tif="gtc"),
        )
        yield from self.calls("PSD", quote("PHLX", 2, "2.20"), buy("P1", 45), buy("P2", 33))
        yield from self.calls("CNT", quote("PHLX", 2, "2.20"), sign("T"), buy("C1", 43))
        yield from self.calls(
            "BOK",
            quote("PHLX", 2, "2.20", 20),
            trader("K", "1.95", "2.20", 15, closing=True),
            trader("T", 2, "2.25", 25),
            sell("AUTO", 9),
            sell("SPENDS", 37, origin="firm"),
            sell("BOOKED", 6, "2.20", account="u"),
            sell("CROWD", 11, "2.20", via="crowd"),
            sell("FIRM", 40, "2.20", origin="firm", account="v"),
            sell("GTC", 9, "3.50", tif="gtc"),
            sell("PART", 12, "2.19"),
            buy("TAKES", 5, "2.19"),
            engage("step_up", False),
            {"type": "occ_volume", "date": "2026-01-05", "volume": 900},
        )
        yield from self.puts(
            "BOK",
            specialist(1, "1.10"),
            quote("CBOE", "0.95", "1.15"),
            flag("PHLX", False, symbol=""),
            buy("UNDER", 4, "0.90"),
        )
        yield from self.calls(
            "HLT", quote("PHLX", 2, "2.20"), buy("L1", 9, "2.10"), engage("trading", False)
        )

    def before_any_quote(self):
        """What these do depends on away quotes that the NBBO has not been showing."""
        yield from self.calls("BOK", flag("PCX", True), flag("PCX", False), flag("AMEX", False))
        yield from self.puts("BOK", buy("STEPS", 3), flag("PHLX", True, symbol=""), buy("HOME", 3))
        yield from self.calls("STL", buy("STALE", 5, "2.25"), flag("CBOE", False))
        yield from self.calls("PSD", buy("P3", 5))
        yield from self.calls("CNT", buy("C2", 30))
        yield from self.stock(improve("X", "20.12", 300), sell("LAST", 7), flag("CBOE", False))

    def sequel(self):
        yield from self.calls("STL", quote("AMEX", "2.05", "2.16"), quote("PHLX", 2, "2.21"))
        yield from self.calls(
            "HLD", resolve("H1", "trade"), resolve("H2", "route"), resolve("H3", "trade")
        )
        yield from self.calls(
            "BOK",
            quote("AMEX", "1.91", "2.39", seq=6, ts=self.began),
            quote("CBOE", "1.91", "2.39", ts=self.began, **self.numbered(2)),
            quote("CBOE", "1.92", "2.38", **self.numbered(5)),
            buy("AUTO", 1),
            about("replace", id="PART", qty=9),
            sell("SPENDS-MORE", 50, origin="firm"),
            buy("SWEEPS", 130, "2.25", origin="firm", account="v"),
            quote("PHLX", 2, "2.20", 20),
            sell("AUTO-AGAIN", 50),
        )
        yield from self.calls("HLT", sell("L2", 5), engage("trading", True), sell("L3", 30))
