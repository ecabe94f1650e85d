"""Takes events as they were sent. Gives each one on, fit for use, or a reject in its place.

It promises the services behind it that a class's time never goes back, that a `DayChange` comes
before the first event of each date, and that no quote is late, repeated or crossed in itself.
"""

from datetime import date
from typing import Any, ClassVar, cast, final

import msgspec
from mypy_extensions import i64

from onparity_core.machine.base import Handlers, Machine, Partition
from onparity_core.machine.measures import Measure
from onparity_core.protocol import events
from onparity_core.protocol.events import Message, Reject, Sent, about
from onparity_core.protocol.messages import DayChange
from onparity_core.protocol.packing import earlier
from onparity_core.protocol.packing.objects import fill_row, quote_of
from onparity_core.protocol.packing.order_objects import fill_order, order_of
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Name, QuoteRow
from onparity_core.protocol.records import Notice
from onparity_core.protocol.views import Tally
from onparity_core.protocol.words import NoticeKind, Rejected
from onparity_core.rules.settings import Settings
from onparity_core.values import limits, mistyped_dates
from onparity_core.values.prices import format_price
from onparity_core.values.times import SECOND
from onparity_core.values.trading_days import SHORT_NOTICE
from onparity_quote import checks, future_timestamps, snapshot
from onparity_quote.admitted import Admitted
from onparity_quote.clocks import ClassClock
from onparity_quote.saved import SavedClocks, SavedSender
from onparity_quote.senders import Sender, Senders
from onparity_quote.stamps import HeardMarket, StampedSeries


@final
class QuoteService(Machine):
    name: ClassVar[str] = "quote"
    reads: ClassVar[str] = "input"
    writes: ClassVar[tuple[str, ...]] = ("quotes",)
    state_type: ClassVar[Any] = SavedClocks

    def __init__(self, settings: Settings, partition: Partition) -> None:
        self._admitted = Admitted(settings, partition)
        self._senders = Senders()
        self._events = self._quotes = self._orders = 0
        self._now: i64 = 0
        """The time of the latest event in any class."""
        self._held: events.Event | None = None
        """An event so far ahead that it waits for the next."""
        self._is_direct = False
        """Whether the event in hand was written straight to the input."""
        self._timed = self._timed_handlers()
        super().__init__(settings, partition)
        self._out = self.outputs["quotes"]

    def handlers(self) -> Handlers:
        return {
            events.Direct: self._on_direct,
            Sent: self._on_sent,
            Reject: self._on_reject,
            **dict.fromkeys(self._timed, self._on_timed),
            events.OccVolume: self._on_occ_volume,
        }

    def _timed_handlers(self) -> Handlers:
        by_scope: Handlers = {
            event: self._on_request if issubclass(event, events.SeriesEvent) else self._on_control
            for event in events.DECLARED
        }
        return by_scope | {
            events.Quote: self._on_unpacked_quote,
            events.MemberQuote: self._on_unpacked_quote,
            events.Order: self._on_unpacked_order,
            events.Cross: self._on_cross,
            events.Cancel: self._on_unpacked_order,
            events.Replace: self._on_replace,
            events.Improve: self._on_improve,
            events.SignOn: self._on_sign,
            events.SignOff: self._on_sign,
            events.Committee: self._on_committee,
            events.EndOfDay: self._on_end_of_day,
        }

    def series_named(self, symbol: str) -> Name:
        return self._admitted.series_of(symbol)

    def market_named(self, market: str) -> Name:
        return self._admitted.market_of(market)

    def series_count(self) -> int:
        return len(self._admitted.series)

    def fetch(self, reader: Reader, count: i64) -> i64:
        """Each batch of its input names its own series."""
        known, total = self._admitted.series, i64(0)
        for series in [known.get(reader.symbols[number]) for number in reader.numbers_ahead(count)]:
            if series is not None and len(series.times):
                total += series.times[0]
        return total

    def otherwise(self, message: Message) -> None:
        if self._held is not None and isinstance(message, events.EndOfInput | events.Configure):
            self._release(future_timestamps.stands_alone(self._held, self._now))
        self._out.send(message)

    def on_quote(self, quote: QuoteRow) -> None:
        if quote.source and (repeat := self._check_sender(quote.source, quote.seq, quote.ts)):
            self._on_reject(about(quote_of(quote), repeat))
        elif mistyped_dates.is_year_ahead(quote.ts, self._now) or self._held is not None:
            self._on_timed(quote_of(quote))
        else:
            self._take_quote(quote)

    def on_order(self, order: OrderRow) -> None:
        if mistyped_dates.is_year_ahead(order.ts, self._now) or self._held is not None:
            self._on_timed(order_of(order))
        else:
            self._take_order(order)

    def _on_direct(self, direct: events.Direct) -> None:
        sent = direct.event
        if fault := future_timestamps.check_direct(sent, self._now, self.received):
            self._refuse(sent, fault)
            return
        self._is_direct = True
        self.on_message(sent)
        self._is_direct = False

    def _on_timed(self, event: events.Event) -> None:
        now, held = self._now, self._held
        if held is not None:
            believed = future_timestamps.bears_out(held, event)
            self._release(believed)
            now = held.ts if believed else now
        by_month = self._is_direct and not future_timestamps.only_tells_time(event)
        is_ahead = mistyped_dates.is_month_ahead(event.ts, now)
        if is_ahead and mistyped_dates.is_doubted(event.ts, now, self.received, by_month):
            self._held = event
        else:
            self._timed[type(event)](event)

    def _release(self, believed: bool) -> None:
        held, self._held = self._held, None
        assert held is not None
        if believed:
            self._timed[type(held)](held)
        else:
            self._refuse(held, future_timestamps.refusal(held, self._now or self.received))

    def _refuse(self, sent: events.Event, reject: Reject) -> None:
        """Every partition has a market-wide event, and only one answers it."""
        event = (sent.event or sent) if isinstance(sent, Sent) else sent
        if self.partition.leads or events.class_named(event):
            self._on_reject(about(sent, reject))

    def _take_quote(self, quote: QuoteRow) -> None:
        self._quotes += 1
        admitted, series = self._admitted, cast(StampedSeries, quote.series)
        clock, market = series.clock, cast(HeardMarket, quote.market)
        quote.source = ""
        if quote.member and market.text != self.settings.home:
            quote.member = ""
        fault = (
            (checks.check_member_quote(quote, clock) if quote.member else None)
            or admitted.check_series(series, quote.seq, quote.member)
            or admitted.check_market(market, quote.seq)
            or series.check_stamp(quote, series.slot_of(market, quote.member))
        )
        if reject := self._count(clock, quote.seq, quote.member, fault):
            self._out.send(about(quote_of(quote), reject))
            return
        self._advance(clock, quote.ts, quote.seq)
        admitted.list_series(series, quote.member)
        admitted.list_market(market)
        slot = series.slot_of(market, quote.member)
        series.stamp(slot, quote.member, quote.ts)
        if quote.numbered:
            series.numbers[slot] = quote.seq
        market.heard = quote.ts = clock.now
        if quote.bid > quote.ask and quote.bid_size and quote.ask_size:
            self._withdraw_crossed(quote, clock)
        self._out.quote(quote)

    def _withdraw_crossed(self, quote: QuoteRow, clock: ClassClock) -> None:
        detail = f"{quote.series.text}: {format_price(quote.bid)} over {format_price(quote.ask)}"
        self._out.send(
            Notice(
                quote.ts,
                NoticeKind.CROSSED_QUOTE,
                quote.market.text,
                clock.name,
                detail,
                quote.series.text,
            )
        )
        quote.bid = quote.ask = 0
        quote.bid_size = quote.ask_size = 0

    def _on_unpacked_quote(self, quote: events.Quote) -> None:
        self._take_quote(fill_row(QuoteRow(), quote, self))

    def _on_reject(self, reject: Reject) -> None:
        self._events += 1
        self._out.send(reject)

    def _on_sent(self, sent: Sent) -> None:
        repeat = self._check_sender(sent.source, sent.seq, sent.ts)
        if sent.event is None:
            return
        if repeat is None:
            self.on_message(sent.event)
        else:
            self._refuse(sent, repeat)

    def _check_sender(self, source: str, seq: int, ts: int) -> Reject | None:
        """Moves the sender on to this number, unless it has been there."""
        sender = self._senders.sender_of(source, seq, ts)
        if sender is None:
            detail = f"{source} is one sender more than {limits.SENDERS:,}"
            return Reject(seq, Rejected.LIMIT, detail, source=source)
        if sender.is_repeat(seq, ts):
            detail = f"{source} has already sent up to {sender.seq}"
            return Reject(seq, Rejected.DUPLICATE, detail, source=source)
        if seq > sender.seq + 1 and self.partition.leads:
            detail = f"{source} skipped {sender.seq + 1} to {seq - 1}"
            self._out.send(Notice(ts, NoticeKind.GAP, "", "", detail, source=source))
        doubted = not sender.day_ends and mistyped_dates.is_doubted(ts, self._now, self.received)
        sender.accept(seq, ts, self.settings.day_starts, doubted)
        return None

    def _on_unpacked_order(self, order: events.Order | events.Cancel) -> None:
        self._take_order(fill_order(OrderRow(), order))

    def _take_order(self, order: OrderRow) -> None:
        series = self._admitted.series_of(order.symbol)
        if order.is_cancel:
            reject = self._count(series.clock, order.seq, order.member, None)
        else:
            fault = checks.check_order(order, series.clock)
            reject = self._enter(series, order.ts, order.seq, order.member, fault)
        if reject is not None:
            self._out.send(about(order_of(order), reject))
            return
        self._advance(series.clock, order.ts, order.seq)
        order.ts = series.clock.now
        self._out.order(order)

    def _on_cross(self, cross: events.Cross) -> None:
        series = self._admitted.series_of(cross.symbol)
        fault = checks.check_cross(cross, series.clock)
        if reject := self._enter(series, cross.ts, cross.seq, cross.member, fault):
            self._out.send(about(cross, reject))
        else:
            self._pass_on(series.clock, cross)

    def _enter(
        self, series: StampedSeries, ts: i64, seq: i64, member: str, fault: Reject | None
    ) -> Reject | None:
        """Counts an order or a cross, and lists its series. Gives its reject, if it has one."""
        self._orders += 1
        clock = series.clock
        fault = fault or self._admitted.check_series(series, seq, member)
        if reject := self._count(clock, seq, member, fault):
            return reject
        self._advance(clock, ts, seq)
        if expired := series.check_expiry(seq):
            self._pass_on(clock, events.Clock(ts, seq, clock.name))
            return expired
        self._admitted.list_series(series, member)
        return None

    def _on_request(self, request: events.SeriesEvent) -> None:
        clock = self._admitted.series_of(request.symbol).clock
        if self._admit(clock, request, None):
            self._pass_on(clock, request)

    def _on_replace(self, replace: events.Replace) -> None:
        clock = self._admitted.series_of(replace.symbol).clock
        if self._admit(clock, replace, checks.check_prices(replace, clock)):
            self._pass_on(clock, replace)

    def _on_improve(self, offer: events.Improve) -> None:
        clock = self._admitted.series_of(offer.symbol).clock
        if self._admit(clock, offer, checks.check_improve(offer, clock)):
            self._pass_on(clock, offer)

    def _on_control(self, control: events.ClassEvent) -> None:
        fault = checks.check_control(control)
        if control.option_class:
            clock = self._admitted.clock_of(control.option_class)
            if self._admit(clock, control, fault):
                self._pass_on(clock, control)
        elif self._admit_everywhere(control, fault):
            self._out.send(control)

    def _on_committee(self, decision: events.Committee) -> None:
        clock = self._admitted.clock_of(decision.option_class)
        if self._admit(clock, decision, checks.check_control(decision)):
            self._advance(clock, decision.ts, decision.seq)
            decision.day = clock.day
            self._pass_on(clock, decision)

    def _on_sign(self, sign: events.SignOn | events.SignOff) -> None:
        clock = self._admitted.clock_of(sign.option_class)
        if not self._admit(clock, sign, None):
            return
        if isinstance(sign, events.SignOff):
            clock.signed_on.pop(sign.member, None)
        elif sign.member in clock.signed_on or len(clock.signed_on) < limits.TRADERS:
            clock.signed_on[sign.member] = None
        else:
            detail = f"{limits.TRADERS:,} traders are signed on"
            self._out.send(about(sign, Reject(sign.seq, Rejected.LIMIT, detail)))
            return
        self._pass_on(clock, sign)

    def _on_occ_volume(self, figure: events.OccVolume) -> None:
        """OCC's figure is about a day and no part of one, so it moves no clock."""
        if self._held is not None and future_timestamps.bears_out(self._held, figure):
            self._release(True)
        clock = self._admitted.clock_of(figure.option_class)
        if self._admit(clock, figure, future_timestamps.check_figure(figure)):
            self._out.send(figure)

    def _on_end_of_day(self, end: events.EndOfDay) -> None:
        self._admit_everywhere(end, None)
        for clock in self._admitted.classes.values():
            self._advance(clock, end.ts, end.seq)
            if clock.rules.stale_after_seconds:  # A change of day alone finds no market stale.
                self._out.send(events.Clock(clock.now, end.seq, clock.name))
            self._change_day(clock, end.seq, clock.day)
        if self.partition.leads:
            self._out.send(end)

    def _admit(self, clock: ClassClock, event: events.Event, fault: Reject | None) -> bool:
        reject = self._count(clock, event.seq, getattr(event, "member", ""), fault)
        if reject is not None:
            self._out.send(about(event, reject))
        return reject is None

    def _count(
        self, clock: ClassClock, seq: i64, member: str, fault: Reject | None
    ) -> Reject | None:
        """Counts an event of this class. One that is rejected does nothing else."""
        self._events += 1
        reject = self._admitted.check_class(clock, seq, member) or fault
        if reject is None:
            self._admitted.list_class(clock, member)
        return reject

    def _admit_everywhere(self, event: events.Event, fault: Reject | None) -> bool:
        if self.partition.leads:
            self._events += 1
            if fault is not None:
                self._out.send(about(event, fault))
        if fault is not None:
            return False
        admitted = self._admitted
        if event.ts > admitted.floor:
            admitted.floor = event.ts
        event.ts = admitted.floor
        self._now = max(self._now, admitted.floor)
        for clock in admitted.take_ended():
            self._advance(clock, admitted.floor, event.seq)
        return True

    def _pass_on(self, clock: ClassClock, event: events.Event) -> None:
        """An event stamped before its class's time takes that time."""
        ts: i64 = event.ts
        self._advance(clock, ts, event.seq)
        if ts < clock.now:
            event.ts = clock.now
        self._out.send(event)

    def _advance(self, clock: ClassClock, ts: i64, seq: i64) -> None:
        if ts < self._admitted.floor:
            ts = self._admitted.floor
        if ts > clock.now:
            clock.now = ts
            if ts > self._now:
                self._now = ts
        if clock.now >= clock.day_ends:
            self._change_day(clock, seq, clock.today())

    def _change_day(self, clock: ClassClock, seq: int, day: date) -> None:
        if clock.symbols:
            self._admitted.forget_series(clock)
            self.renumber()
        clock.start_day(day)
        self._admitted.watch_day(clock)
        self._out.send(DayChange(ts=clock.now, seq=seq, option_class=clock.name, day=day))

    def reconfigured(self) -> None:
        changes_step_up = self.settings.steps_up_otherwise_than(self._admitted.settings)
        self._admitted.configure(self.settings)
        if self.partition.leads and self._now:
            detail = "new settings hold from here on"
            if changes_step_up:
                detail += f"; the step-up classes change, {SHORT_NOTICE}"
            self._out.send(Notice(self._now, NoticeKind.CONFIGURED, "", "", detail))

    def _tally(self) -> Tally:
        return Tally(
            events=self._events,
            quotes=self._quotes,
            orders=self._orders,
            now=self._now,
            heard={name: market.heard for name, market in self._admitted.markets.items()},
        )

    def tally(self) -> bytes:
        return msgspec.msgpack.encode(self._tally())

    def gauges(self) -> list[Measure]:
        return [
            Measure("quote_age_seconds", (name,), int(self._now - market.heard) / SECOND)
            for name, market in self._admitted.markets.items()
        ]

    def save(self) -> Any:
        admitted = self._admitted
        return SavedClocks(
            tally=self._tally(),
            floor=admitted.floor,
            classes={
                name: snapshot.save_class(admitted, clock)
                for name, clock in admitted.classes.items()
            },
            senders={
                name: SavedSender(each.seq, each.day_ends, each.restarted, each.doubted_seq)
                for name, each in self._senders.by_source.items()
            },
            held=cast(events.PlainEvent | None, self._held),
        )

    def upgrade(self, state: SavedClocks) -> None:
        earlier.upgrade(state.held)

    def load(self, state: SavedClocks) -> None:
        tally, admitted = state.tally, self._admitted
        self._events, self._quotes, self._orders = tally.events, tally.quotes, tally.orders
        self._now, admitted.floor = tally.latest(), state.floor
        for name, ts in tally.heard.items():
            market = admitted.market_of(name)
            market.heard = ts
            admitted.list_market(market)
        for saved in state.classes.values():
            snapshot.load_class(admitted, saved)
        for name, each in state.senders.items():
            self._senders.add(name, Sender(each.seq, each.day_ends, each.restarted, each.leapt))
        self._held = state.held
