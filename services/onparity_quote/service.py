"""Takes events as they were sent. Gives each one on, fit for use, or a reject in its place.

It promises the services behind it that a class's time never goes back, that a `DayChange` comes
before the first event of each date, and that no quote is late, repeated or crossed in itself.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from sys import intern
from typing import Any

import msgspec
from msgspec import Struct

from onparity_core import events, limits
from onparity_core.events import MemberQuote, Message, Quote, Reject, Sent
from onparity_core.machine import Handlers, Machine, Measure, Partition
from onparity_core.messages import DayChange
from onparity_core.prices import format_price
from onparity_core.records import Notice
from onparity_core.routing import partition_of
from onparity_core.settings import Rules, Settings
from onparity_core.symbols import class_of
from onparity_core.times import SECOND, day_bounds, trading_date
from onparity_core.views import Tally
from onparity_quote import checks
from onparity_quote.clocks import ClassClock, Stamps
from onparity_quote.senders import Sender

CHECKS: dict[type[Message], Callable[[Any, Rules], checks.Refusal]] = {
    MemberQuote: checks.check_member_quote,
    events.Order: checks.check_order,
    events.Replace: checks.check_replace,
    events.Improve: checks.check_improve,
    events.Reliability: checks.check_reliability,
    events.Engage: checks.check_engage,
}


class State(Struct):
    tally: Tally
    floor: int
    classes: dict[str, ClassClock]
    senders: dict[str, Sender]


class QuoteService(Machine[State]):
    name = "quote"
    reads = "input"
    writes = ("quotes",)
    state_type = State
    _floor: int
    """The time of the last market-wide event, at which a new class starts."""

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._send = self.outbox["quotes"].append
        self.load(State(Tally(), 0, {}, {}))

    def handlers(self) -> Handlers:
        return {
            Sent: self._on_sent,
            Reject: self._on_reject,
            Quote: self._on_quote,
            MemberQuote: self._on_quote,
            events.Order: self._on_order,
            events.Cancel: self._on_series_event,
            events.Replace: self._on_series_event,
            events.Improve: self._on_series_event,
            events.Resolve: self._on_series_event,
            events.SignOn: self._on_sign,
            events.SignOff: self._on_sign,
            events.Reliability: self._on_class_event,
            events.Engage: self._on_class_event,
            events.Clock: self._on_class_event,
            events.OccVolume: self._on_occ_volume,
            events.EndOfDay: self._on_end_of_day,
        }

    def process(self, messages: Sequence[Message]) -> None:
        """Lets the commonest event by far, a sound feed quote in time order, straight through."""
        known, heard, send, passed = self._series.get, self._tally.heard, self._send, 0
        for quote in messages:
            if type(quote) is Quote and (series := known(quote.symbol)):
                clock, stamps = series
                ts, market = quote.ts, quote.market
                if (
                    clock.now <= ts < clock.day_ends
                    and not quote.bid > quote.ask > 0
                    and (last := stamps.times.get(market))
                    and (last < ts or quote.seq >= stamps.numbers.get(market, 0))
                ):
                    clock.now = stamps.times[market] = heard[market] = ts
                    if quote.numbered:
                        stamps.numbers[market] = quote.seq
                    passed += 1
                    send(quote)
                    continue
            self._handlers.get(type(quote), self.otherwise)(quote)
        self._tally.events += passed
        self._tally.quotes += passed

    def otherwise(self, message: Message) -> None:
        self._send(message)

    def _on_reject(self, reject: Reject) -> None:
        self._tally.events += 1
        self._send(reject)

    def _on_sent(self, sent: Sent) -> None:
        sender = self._senders.get(sent.source)
        if sender is None:
            if not self._room_for_sender(sent.ts):
                self._refuse_sent(sent, "limit", f"is one sender more than {limits.SENDERS:,}")
                return
            sender = self._senders[sent.source] = Sender(sent.seq - 1)
        if sender.is_repeat(sent.seq, sent.ts):
            self._refuse_sent(sent, "duplicate", f"has already sent up to {sender.seq}")
            return
        if (skipped := sender.accept(sent.seq, sent.ts)) and self.partition.leads:
            detail = f"{sent.source} skipped {skipped.start} to {skipped.stop - 1}"
            self._send(Notice(sent.ts, "gap", "", "", detail))
        if sent.event:
            self.process([sent.event])

    def _room_for_sender(self, now: int) -> bool:
        """Makes room by forgetting the sender heard from longest ago, if that is a week."""
        if len(self._senders) < limits.SENDERS:
            return True
        name = min(self._senders, key=lambda name: self._senders[name].day_ends)
        return self._senders[name].is_idle(now) and bool(self._senders.pop(name))

    def _refuse_sent(self, sent: Sent, reason: str, why: str) -> None:
        if sent.event and (self.partition.leads or events.class_named(sent.event)):
            self._on_reject(Reject(sent.seq, reason, f"{sent.source} {why}"))

    def _on_quote(self, quote: Quote) -> None:
        self._tally.quotes += 1
        quoter = quote.market
        if isinstance(quote, MemberQuote):
            if quote.market == self.settings.home:
                quoter = f"{quote.market}\t{quote.member}"
            else:
                quote = Quote(*msgspec.structs.astuple(quote)[: len(Quote.__struct_fields__)])
        clock = self._admit(quote, class_of(quote.symbol), quoter)
        if clock is None:
            return
        stamped = quote.ts
        self._pass_time(clock, quote)
        stamps = self._list(clock, quote.symbol)
        stamps.times[intern(quoter)] = stamped
        if quote.numbered:
            stamps.numbers[intern(quoter)] = quote.seq
        self._tally.heard[quote.market] = quote.ts
        if quote.bid > quote.ask > 0:
            detail = f"{quote.symbol}: {format_price(quote.bid)} over {format_price(quote.ask)}"
            self._send(Notice(quote.ts, "crossed_quote", quote.market, clock.name, detail))
            quote.bid = quote.bid_size = quote.ask = quote.ask_size = 0
        self._send(quote)

    def _on_order(self, order: events.Order) -> None:
        self._tally.orders += 1
        if clock := self._admit(order, class_of(order.symbol)):
            self._pass_time(clock, order)
            self._list(clock, order.symbol)
            self._send(order)

    def _on_series_event(self, event: events.SeriesEvent) -> None:
        if clock := self._admit(event, class_of(event.symbol)):
            self._pass_time(clock, event)
            self._send(event)

    def _on_class_event(self, event: events.ClassEvent) -> None:
        if event.option_class:
            if clock := self._admit(event, event.option_class):
                self._pass_time(clock, event)
                self._send(event)
        elif self._admit_everywhere(event):
            self._send(event)

    def _on_sign(self, sign: events.SignOn | events.SignOff) -> None:
        clock = self._admit(sign, sign.option_class)
        if clock is None:
            return
        if isinstance(sign, events.SignOff):
            clock.signed_on.pop(sign.member, None)
        elif sign.member in clock.signed_on or len(clock.signed_on) < limits.TRADERS:
            clock.signed_on[sign.member] = None
        else:
            self._send(Reject(sign.seq, "limit", f"{limits.TRADERS:,} traders are signed on"))
            return
        self._pass_time(clock, sign)
        self._send(sign)

    def _on_occ_volume(self, figure: events.OccVolume) -> None:
        """OCC's figure is about a day and no part of one, so it moves no clock."""
        if self._admit(figure, figure.option_class):
            self._send(figure)

    def _on_end_of_day(self, end: events.EndOfDay) -> None:
        self._admit_everywhere(end)
        for clock in self._classes.values():
            self._change_day(clock, end.seq, clock.day)

    def _admit(self, event: events.Event, name: str, quoter: str = "") -> ClassClock | None:
        """The clock of the event's class, or None if the event is rejected, and so does nothing."""
        self._tally.events += 1
        clock = self._classes.get(name) or ClassClock(name, self._floor)
        refusal = None if name in self._classes else self._check_new_class(name)
        if not refusal and (check := CHECKS.get(type(event))):
            refusal = check(event, self.settings.rules_for(name))
        if not refusal and isinstance(event, Quote | events.Order):
            refusal = self._check_room(event.symbol) or (
                self._check_quoter(clock, event, quoter) if isinstance(event, Quote) else None
            )
        if refusal:
            self._send(Reject(event.seq, *refusal))
            return None
        self._classes[name] = clock
        return clock

    def _admit_everywhere(self, event: events.Event) -> bool:
        self._tally.events += self.partition.leads
        check = CHECKS.get(type(event))
        if refusal := check and check(event, self.settings.defaults):
            if self.partition.leads:
                self._send(Reject(event.seq, *refusal))
            return False
        ts = self._floor = event.ts = max(self._floor, event.ts)
        self._tally.now = max(self._tally.now, ts)
        for clock in self._classes.values():
            self._advance(clock, ts, event.seq)
        return True

    def _check_new_class(self, name: str) -> checks.Refusal:
        if (home := partition_of(name, self.partition.of)) != self.partition.number:
            return "wrong_partition", f"class {name} belongs in partition {home}"
        if len(self._classes) >= limits.CLASSES:
            return "limit", f"class {name} is one more than {limits.CLASSES:,}"
        return None

    def _check_room(self, symbol: str) -> checks.Refusal:
        if symbol not in self._series and len(self._series) >= self.settings.max_series:
            return "limit", f"{symbol} is one series more than {self.settings.max_series:,}"
        return None

    def _check_quoter(self, clock: ClassClock, quote: Quote, quoter: str) -> checks.Refusal:
        if quote.market not in self._tally.heard and len(self._tally.heard) >= limits.MARKETS:
            return "limit", f"{quote.market} is one market more than {limits.MARKETS}"
        return clock.check_stamp(quote, quoter)

    def _pass_time(self, clock: ClassClock, event: events.Event) -> None:
        self._advance(clock, event.ts, event.seq)
        event.ts = clock.now

    def _advance(self, clock: ClassClock, ts: int, seq: int) -> None:
        clock.now = max(clock.now, ts)
        self._tally.now = max(self._tally.now, ts)
        if clock.now >= clock.day_ends:
            self._change_day(clock, seq, trading_date(clock.now))

    def _change_day(self, clock: ClassClock, seq: int, day: date) -> None:
        clock.day, clock.day_ends = day, day_bounds(day)[1]
        for symbol in clock.series:
            del self._series[symbol]
        clock.series.clear()
        self._send(DayChange(clock.now, seq, clock.name, day))

    def _list(self, clock: ClassClock, symbol: str) -> Stamps:
        if symbol not in clock.series:
            clock.series[symbol] = Stamps()
            self._series[symbol] = clock, clock.series[symbol]
        return clock.series[symbol]

    def tally(self) -> bytes:
        return msgspec.msgpack.encode(self._tally)

    def gauges(self) -> Iterable[Measure]:
        now = self._tally.latest()
        for market, ts in self._tally.heard.items():
            yield Measure("quote_age_seconds", (market,), (now - ts) / SECOND)

    def reconfigured(self) -> None:
        """Rules are looked up event by event, so there is only the change to announce."""
        if self.partition.leads and (now := self._tally.latest()):
            self._send(Notice(now, "configured", "", "", "new settings hold from here on"))

    def save(self) -> State:
        return State(self._tally, self._floor, self._classes, self._senders)

    def load(self, state: State) -> None:
        self._tally, self._senders = state.tally, state.senders
        self._floor = state.floor
        self._classes: dict[str, ClassClock] = state.classes
        self._series = {
            symbol: (clock, stamps)
            for clock in state.classes.values()
            for symbol, stamps in clock.series.items()
        }
