"""One class done the obvious way: its clock, its days, its officials and all of its series."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from tests.model import plain_orders, plain_quotes, plain_turns, plain_window
from tests.model.plain_book import HOME, PlainSeries
from tests.model.plain_wheel import PlainWheel

TABLES = ("trades", "reports", "rejects", "notices", "bbo", "nbbo")
FIRST_DATE, DAY_MS = date(2026, 1, 5), 86_400_000
"""Time is in milliseconds from ten o'clock on that date, and nothing happens near midnight."""


@dataclass
class Rules:
    program: str
    guarantee: int
    step_up_ticks: int
    manual: str
    eq_priority_ms: int
    stale_after_seconds: int
    on_stale: str
    wheel_lot: int
    crowd: dict
    wheel: str | None = None
    autox_limit: dict | None = None
    listed_on: date | None = None
    allocated_on: date | None = None


class PlainExchange:
    def __init__(self, rules, expiries):
        """`expiries` is by symbol, and None for a stock."""
        self.rules = rules
        self.has_autox = rules.program not in ("ise", "pro-rata", "price-time")
        self.series = {name: PlainSeries(self, name, day) for name, day in expiries.items()}
        self.now, self.date, self.places = 0, FIRST_DATE, 0
        self.flags, self.off, self.ids = set(), set(), set()
        self.heard, self.stale = {}, set()
        self.automatic, self.paused_until = [], None
        self.crowd = ["SPEC", *(f"ROT{n + 1}" for n in range(rules.crowd["traders"]))]
        self.specialist, self.crowd_signed_on = "SPEC", False
        self.seen = Counter()
        """What has happened that the output does not show, for judging the random days."""
        self.wheel = PlainWheel(rules, self.date, self.seen)

    def take(self, now, event):
        self.out, self.places = {name: [] for name in TABLES}, self.places + 1
        today = FIRST_DATE + timedelta(days=now // DAY_MS)
        day_ends = today != self.date or event["type"] == "end_of_day"
        if day_ends:
            self.heard.clear()  # No market goes stale between a day's last event and its end.
        self.pass_time(now)
        if today != self.date:
            self.end_day(today)
        getattr(self, "on_" + event["type"])({**event, "place": self.places})
        return self.out

    def program(self):
        program, listed, allocated = (
            self.rules.program,
            self.rules.listed_on,
            self.rules.allocated_on,
        )
        if program == "phlx-top100":
            return "phlx-80" if allocated and allocated > date(1997, 1, 1) else "phlx-50"
        if program == "phlx-new-unit" and listed:
            months = 12 * (self.date.year - listed.year) + self.date.month - listed.month
            return program if (months, self.date.day) < (6, listed.day) else "phlx-standard"
        return program

    def counts(self, market, symbol):
        flagged = any((market, scope) in self.flags for scope in ("everywhere", "class", symbol))
        return not flagged and not (market in self.stale and self.rules.on_stale == "exclude")

    def halted(self):
        return "trading" in self.off

    def notice(self, kind, market=HOME):
        self.out["notices"].append((self.now, kind, market))

    def reject(self, reason):
        self.out["rejects"].append(reason)

    def settle(self):
        for series in self.series.values():
            plain_quotes.settle(series)

    # Time

    def timers(self):
        """Of those that fall due together, the one listed first goes first."""
        if self.paused_until:
            yield self.paused_until, self.end_pause
        for series in self.series.values():
            if series.window:
                yield series.window.closes, partial(plain_turns.close_window, series)
        for market, at in self.heard.items() if self.rules.stale_after_seconds else ():
            yield at + self.rules.stale_after_seconds * 1000, partial(self.go_stale, market)

    def pass_time(self, now):
        while due := [timer for timer in self.timers() if timer[0] <= now]:
            self.now, fire = min(due, key=lambda timer: timer[0])
            fire()
        self.now = now

    def end_pause(self):
        self.paused_until = None
        self.notice("engaged")
        self.seen["a pause ends"] += 1

    def go_stale(self, market):
        del self.heard[market]
        self.stale.add(market)
        self.notice("stale", market)
        self.settle()

    def close_windows(self, cause):
        for series in self.series.values():
            while series.window:
                plain_turns.close_window(series)
                self.seen[f"{cause} closes a window"] += 1

    def end_day(self, next_date):
        self.close_windows("the day's end")
        if self.paused_until:
            self.end_pause()
        self.stale.clear()
        for series in self.series.values():
            expiry = series.expiry or date.max
            for order in series.orders() + series.held:
                if order.tif != "gtc":
                    series.finish(order, "cancelled", "end_of_day")
                elif expiry <= self.date or expiry < next_date:
                    series.finish(order, "cancelled", "expired")
                else:
                    self.seen["an order lasts overnight"] += 1
            series.book, series.away_quotes = series.orders(), {}
            series.held = [order for order in series.held if order.size]
            series.publish()
        if next_date != self.date:
            program, self.date, self.ids = self.program(), next_date, set()
            self.seen[f"{program} runs out"] += self.program() != program
            self.wheel.begin_day(next_date)

    # Events

    def on_clock(self, event):
        pass

    def on_end_of_day(self, event):
        self.end_day(self.date)

    def on_quote(self, event):
        series, market = self.series[event["symbol"]], event["market"]
        if plain_quotes.is_crossed(event):
            self.notice("crossed_quote", market)
            event |= {"bid": 0, "ask": 0}
        (plain_turns.take if market == HOME else plain_quotes.take_away_quote)(series, event)
        self.heard.pop(market, None)
        self.heard[market] = self.now
        if market in self.stale:
            self.stale.remove(market)
            if self.rules.on_stale == "exclude":
                self.notice("restored", market)
                self.seen[f"{market} is no longer stale"] += 1
                self.settle()

    def on_order(self, event):
        live = [order.id for each in self.series.values() for order in each.orders() + each.held]
        if self.series[event["symbol"]].has_expired():
            self.reject("expired")
        elif self.halted():
            self.reject("halted")
        elif event["id"] in self.ids or event["id"] in live:
            self.reject("duplicate_id")
        else:
            self.ids.add(event["id"])
            series = self.series[event["symbol"]]
            plain_turns.take(series, event | {"accepted": plain_orders.accept(series, event)})

    def on_cancel(self, event):
        plain_turns.take(self.series[event["symbol"]], event)

    on_replace = on_resolve = on_cancel

    def on_improve(self, event):
        plain_window.improve(self.series[event["symbol"]], event)

    def on_reliability(self, event):
        scope = event.get("symbol", "class" if "class" in event else "everywhere")
        flag, kind = (event["market"], scope), "restored" if event["reliable"] else "excluded"
        self.notice(kind if event["reliable"] == (flag in self.flags) else "unchanged", flag[0])
        (self.flags.discard if event["reliable"] else self.flags.add)(flag)
        self.settle()

    def on_engage(self, event):
        kind = "engaged" if event["on"] else "disengaged"
        self.notice(kind if event["on"] == (event["feature"] in self.off) else "unchanged")
        (self.off.discard if event["on"] else self.off.add)(event["feature"])
        if self.halted():
            self.close_windows("a halt")
        self.settle()

    def on_sign_on(self, event):
        self.wheel.sign(event["member"], True)

    def on_sign_off(self, event):
        self.wheel.sign(event["member"], False)
