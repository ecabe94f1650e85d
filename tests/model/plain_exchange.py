"""One class done the obvious way: its clock, its days, its officials and all of its series."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import count

from tests.model import (
    plain_committee,
    plain_mass_cancel,
    plain_opening,
    plain_orders,
    plain_protections,
    plain_quotes,
    plain_stops,
    plain_turns,
    plain_window,
)
from tests.model.plain_book import HOME, PlainSeries
from tests.model.plain_division import STRAIGHT_TO_THE_BOOK
from tests.model.plain_switches import PlainSwitches, covers, scope_of
from tests.model.plain_wheel import PlainWheel

TABLES = ("trades", "reports", "rejects", "notices", "bbo", "nbbo", "accounts")
PILOT = {"like": "phlx-80", "last_day": date(2026, 1, 5), "otherwise": "pro-rata"}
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
    kind: str | None = None
    auction_ms: int = 100
    accumulation: int = 0
    eq_priority_last_day: date | None = None
    price_band: dict | None = None


def with_windows(among):
    return sorted((each for each in among if each.window), key=lambda each: each.window.number)


class PlainExchange:
    def __init__(self, rules, expiries, series_rules, members):
        """`expiries` is by symbol, and None for a stock."""
        self.rules, self.series_rules = rules, series_rules
        self.members, self.killed, self.quote_fills, self.pulls_due = members, set(), [], []
        self.ruling = ""
        self.before_opening, self.next_window = False, count().__next__
        self.cap, self.seated, self.allocated_on = 1, "", rules.allocated_on
        self.switches, self.announced, self.told_undirected = PlainSwitches(), [], False
        self.series = {name: PlainSeries(self, name, day) for name, day in expiries.items()}
        self.now, self.date, self.places = 0, FIRST_DATE, 0
        self.flags, self.ids = set(), set()
        self.heard, self.stale = {}, set()
        self.automatic, self.paused_until = [], None
        self.crowd = ["SPEC", *(f"ROT{n + 1}" for n in range(rules.crowd["traders"]))]
        self.specialist, self.crowd_signed_on = "SPEC", False
        self.seen = Counter()
        """What has happened that the output does not show, for judging the random days."""
        self.wheel = PlainWheel(rules, self.date, self.seen)

    def take(self, now, event):
        self.out, self.places = {name: [] for name in TABLES}, self.places + 1
        if event["type"] == "order" and plain_orders.has_bad_terms(event):
            self.reject("bad_terms")  # It never reaches the class, so no time passes there.
            return self.out
        today = FIRST_DATE + timedelta(days=now // DAY_MS)
        if today != self.date:
            self.heard.clear()  # No market goes stale overnight.
        self.pass_time(now)
        if today != self.date:
            self.end_day(today)
            plain_mass_cancel.pull_quotes(self)
        getattr(self, "on_" + event["type"])({**event, "place": self.places})
        plain_mass_cancel.pull_quotes(self)
        return self.out

    @property
    def has_autox(self):
        return self.program() not in STRAIGHT_TO_THE_BOOK

    def program(self):
        program, listed, allocated = self.rules.program, self.rules.listed_on, self.allocated_on
        if program == "pilot":
            return PILOT["like" if self.date <= PILOT["last_day"] else "otherwise"]
        if program == "phlx-top100":
            return "phlx-80" if allocated and allocated > date(1997, 1, 1) else "phlx-50"
        if program == "phlx-new-unit" and listed:
            months = 12 * (self.date.year - listed.year) + self.date.month - listed.month
            return program if (months, self.date.day) < (6, listed.day) else "phlx-standard"
        return program

    def counts(self, market, symbol):
        flagged = self.flags and any(
            (market, scope) in self.flags for scope in ("everywhere", "class", symbol)
        )
        return not flagged and not (market in self.stale and self.rules.on_stale == "exclude")

    def notice(self, kind, market=HOME):
        self.out["notices"].append((self.now, kind, market))

    def reject(self, reason):
        self.out["rejects"].append(reason)

    def settle(self):
        for series in self.series.values():
            plain_turns.settle(series)

    def is_killed(self, event):
        if event.get("member") in self.killed:
            self.reject("killed")
        return event.get("member") in self.killed

    def count_quoted(self, member, qty):
        if qty and (limit := self.members.get(member, {}).get("quote_limit")):
            self.quote_fills.append((member, self.now, qty))
            since = self.now - limit["seconds"] * 1000
            total = sum(n for who, at, n in self.quote_fills if who == member and at > since)
            if total >= limit["contracts"] and member not in self.pulls_due:
                self.pulls_due.append(member)

    # Time

    def timers(self):
        """Of those that fall due together, the one listed first goes first."""
        if self.paused_until:
            yield self.paused_until, self.end_pause
        for series in with_windows(self.series.values()):
            yield series.window.closes, partial(plain_turns.close_window, series)
        for market, at in self.heard.items() if self.rules.stale_after_seconds else ():
            yield at + self.rules.stale_after_seconds * 1000, partial(self.go_stale, market)

    def pass_time(self, now):
        while due := [timer for timer in self.timers() if timer[0] <= now]:
            self.now, fire = min(due, key=lambda timer: timer[0])
            fire()
            plain_mass_cancel.pull_quotes(self)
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

    def within(self, scope):
        return [series for series in self.series.values() if covers(scope, series.symbol)]

    def close_windows(self, cause, among):
        while waiting := with_windows(among):
            self.seen[
                f"{cause} closes {'an auction' if waiting[0].window.firm else 'a window'}"
            ] += 1
            plain_turns.close_window(waiting[0])

    def end_day(self, next_date):
        self.close_windows("the day's end", self.series.values())
        if self.paused_until:
            self.end_pause()
        self.stale.clear()
        self.heard.clear()
        for series in self.series.values():
            expiry = series.expiry or date.max
            for order in series.open_orders():
                if order.tif != "gtc":
                    series.finish(order, "cancelled", "end_of_day")
                elif expiry <= self.date or expiry < next_date:
                    series.finish(order, "cancelled", "expired")
                else:
                    self.seen["an order lasts overnight"] += 1
                    self.seen["an order waits overnight for an opening"] += series.before_opening
            series.book, series.away_quotes = series.orders(), {}
            series.held = [order for order in series.held if order.size]
            series.last_trade = 0
            if self.before_opening and not series.before_opening:
                series.before_opening = True
                self.seen["a series is before its opening again"] += 1
            series.publish()
        if next_date != self.date:
            program, self.date, self.ids = self.program(), next_date, set()
            self.seen[f"{program} runs out"] += self.program() != program
            self.wheel.begin_day(next_date)
            self.begin_day()

    def begin_day(self):
        self.told_undirected = False
        for event in sorted(self.announced, key=lambda event: event["effective"]):
            if event["effective"] <= str(self.date):
                self.announced.remove(event)
                self.seen["an announced change takes effect"] += 1
                self.switch(event)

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
        if not self.is_killed(event):
            (plain_turns.take if market == HOME else plain_quotes.take_away_quote)(series, event)
        plain_stops.release(series)
        self.heard.pop(market, None)
        self.heard[market] = self.now
        if market in self.stale:
            self.stale.remove(market)
            if self.rules.on_stale == "exclude":
                self.notice("restored", market)
                self.seen[f"{market} is no longer stale"] += 1
                self.settle()

    def takes(self, series, order):
        live = [e.id for each in self.series.values() for e in plain_protections.live_orders(each)]
        reason = "duplicate_id" if order.id in live else plain_protections.refusal(series, order)
        if reason or order.id in self.ids:
            self.reject(reason or "duplicate_id")
            return False
        self.ids.add(order.id)
        return True

    def on_order(self, event):
        series = self.series[event["symbol"]]
        if series.has_expired():
            self.reject("expired")
        elif self.is_killed(event):
            pass
        elif series.is_halted():
            self.reject("halted")
        elif series.before_opening and event["facilitator"]:
            self.reject("not_open")
        elif self.takes(series, order := plain_orders.order_of(event)):
            series.report(order, "accepted", order.qty)
            plain_turns.take(series, event | {"accepted": order})

    def on_cross(self, event):
        series = self.series[event["symbol"]]
        if series.has_expired():
            self.reject("expired")
        elif not self.is_killed(event):
            plain_turns.take(series, event)

    def on_cancel(self, event):
        plain_turns.take(self.series[event["symbol"]], event)

    on_replace = on_resolve = on_cancel

    def on_improve(self, event):
        if not self.is_killed(event):
            plain_window.improve(self.series[event["symbol"]], event)

    def on_reliability(self, event):
        scope = scope_of(event)
        flag, kind = (event["market"], scope), "restored" if event["reliable"] else "excluded"
        self.notice(kind if event["reliable"] == (flag in self.flags) else "unchanged", flag[0])
        (self.flags.discard if event["reliable"] else self.flags.add)(flag)
        self.settle()

    def on_engage(self, event):
        if event.get("effective", "") > str(self.date):
            self.announced.append(event)
            self.notice("announced")
        else:
            self.switch(event)
            self.close_windows("a halt", [s for s in self.series.values() if s.is_halted()])
            self.settle()

    def switch(self, event):
        changes = self.switches.switch(event["feature"], scope_of(event), event["on"])
        self.notice(("engaged" if event["on"] else "disengaged") if changes else "unchanged")

    def on_pre_open(self, event):
        scope = scope_of(event)
        self.close_windows("pre_open", self.within(scope))
        self.switches.lift("trading", scope)
        self.before_opening = True
        for series in self.series.values():
            series.before_opening = True
        self.notice("pre_open")
        self.settle()

    def on_open(self, event):
        scope = scope_of(event)
        is_shut = self.before_opening or self.switches.is_off("trading", "class")
        was_shut = scope == "class" and is_shut
        shut = [series for series in self.within(scope) if not series.is_trading()]
        self.switches.lift("trading", scope)
        if covers(scope, "class") and not self.switches.is_off("trading", "class"):
            self.before_opening = False
        due = [series for series in shut if not series.is_halted()]
        self.seen["a halt outlasts an opening"] += due != shut
        self.notice("opened" if due or was_shut or scope == "everywhere" else "unchanged")
        for series in due:
            self.seen["an opening ends a halt"] += not series.before_opening
            plain_opening.open_series(series, event.get("reference", 0))
            plain_turns.settle(series)

    def on_committee(self, event):
        plain_committee.decide(self, event)

    def on_sign_on(self, event):
        if not self.is_killed(event):
            self.wheel.sign(event["member"], True)

    def on_sign_off(self, event):
        self.wheel.sign(event["member"], False)

    def on_mass_cancel(self, event):
        plain_mass_cancel.take_out(self, event, "mass_cancel")

    def on_kill(self, event):
        self.killed.add(event["member"])
        self.notice("killed")
        self.wheel.sign(event["member"], False)
        plain_mass_cancel.take_out(self, event, "killed")

    def on_lift_kill(self, event):
        self.killed.discard(event["member"])
        self.notice("kill_lifted")
