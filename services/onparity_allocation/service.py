"""Takes the away market, home's quotes, orders and controls. Gives fills, reports and the NBBO.

It promises that no order trades at a price worse than a reliable away quote, unless it is a sweep
or an auction's, that an open book is never left crossed, and that every contract of an accepted
order is accounted for in reports.
"""

from datetime import date
from typing import Any, ClassVar, cast, final

from mypy_extensions import i64

from onparity_allocation.auctions import windows
from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.partition_state import PartitionState
from onparity_allocation.book.roots import Roots
from onparity_allocation.book.series import Series
from onparity_allocation.book.switches import class_and_symbol
from onparity_allocation.saved import SavedAllocation, upgrade
from onparity_allocation.sessions import committee, switching, timers
from onparity_allocation.snapshot import load_class, save_class, save_order
from onparity_allocation.trading import kill_switch, mass_cancel, quote_pulls, turns
from onparity_allocation.views import book_of, held_in, live_in, nbbo_of, order_of
from onparity_core.machine.base import Handlers, Partition
from onparity_core.machine.measures import Measure
from onparity_core.machine.queries import ShowsBooks
from onparity_core.protocol import events, views
from onparity_core.protocol.events import Message
from onparity_core.protocol.messages import DayChange, HomeFlag, RollCall
from onparity_core.protocol.packing import order_objects
from onparity_core.protocol.packing.objects import quote_of
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import BestRow, Name, QuoteRow
from onparity_core.protocol.words import Cancelled, NoticeKind
from onparity_core.rules.settings import Settings
from onparity_core.values.paging import Key, Paging
from onparity_core.values.times import NEVER


@final
class AllocationService(ShowsBooks):
    name: ClassVar[str] = "allocation"
    reads: ClassVar[str] = "markets"
    writes: ClassVar[tuple[str, ...]] = ("fills", "reports", "tape")
    state_type: ClassVar[Any] = SavedAllocation

    def __init__(self, settings: Settings, partition: Partition) -> None:
        self._listings, self._roots = Listings(), Roots()
        super().__init__(settings, partition)
        self._state = PartitionState(self)

    def handlers(self) -> Handlers:
        return {
            events.Order: self._on_unpacked_order,
            events.Cross: self._on_cross,
            events.Cancel: self._on_unpacked_order,
            events.Replace: self._on_replace,
            events.Resolve: self._on_resolve,
            events.MassCancel: self._on_mass_cancel,
            events.Kill: self._on_kill,
            events.LiftKill: self._on_lift_kill,
            events.Improve: self._on_improve,
            events.SignOn: self._on_sign,
            events.SignOff: self._on_sign,
            events.Clock: self._on_clock,
            events.Engage: self._on_engage,
            events.PreOpen: self._on_pre_open,
            events.Open: self._on_open,
            events.Committee: self._on_committee,
            events.EndOfInput: self._on_end_of_input,
            events.Reject: lambda reject: self._state.reject(reject),
            events.OccVolume: self._on_figure,
            RollCall: self._on_figure,
            HomeFlag: self._on_home_flag,
            DayChange: self._on_day_change,
        }

    def series_named(self, symbol: str) -> Name:
        return self._listings.listed(symbol)

    def series_count(self) -> int:
        return len(self._listings.series)

    def fetch(self, reader: Reader, count: i64) -> i64:
        named, total = reader.series_ahead(count), i64(0)
        for series in named:
            if isinstance(series, Series):
                total += series.away.ask_arrival ^ series.bbo.ask ^ series.nbbo.ask_arrival
                total += series.bids.best_order ^ series.offers.best_order ^ series.last_price
                total += len(series.text) + series.number
        for series in named:
            if isinstance(series, Series):
                total += series.bids.best_quote() ^ series.offers.best_quote()
        return total

    def otherwise(self, message: Message) -> None:
        self._state.fills.send(message)

    def on_away(self, away: BestRow) -> None:
        series = cast(Series, away.series)
        timers.advance(self._listings, series.klass, away.ts, away.seq)
        turns.take_away(series, away.best)
        self._pull_quotes()

    def on_quote(self, quote: QuoteRow) -> None:
        series = cast(Series, quote.series)
        timers.advance(self._listings, series.klass, quote.ts, quote.seq)
        if self._state.killed and quote.member in self._state.killed:
            series.klass.rejects_killed(quote_of(quote), quote.member)
        else:
            turns.take_quote(series, quote)
            self._pull_quotes()

    def on_order(self, order: OrderRow) -> None:
        listings, killed = self._listings, self._state.killed
        series = listings.find(order.symbol) if order.is_cancel else listings.listed(order.symbol)
        timers.advance(listings, series.klass, order.ts, order.seq)
        if order.is_cancel:
            turns.take_cancel(series, order)
        elif killed and (member := _trades_for(order)) in killed:
            series.klass.rejects_killed(order_objects.order_of(order), member)
        else:
            turns.take_order(series, order)
        self._pull_quotes()

    def on_message(self, message: Message) -> None:
        super().on_message(message)
        self._pull_quotes()

    def _pull_quotes(self) -> None:
        if self._state.pulls_due:
            quote_pulls.pull(self._listings, self._state)

    def _on_unpacked_order(self, order: events.Order | events.Cancel) -> None:
        self.on_order(order_objects.fill_order(OrderRow(), order))

    def _on_cross(self, cross: events.Cross) -> None:
        series = self._reach(self._listings.listed(cross.symbol), cross)
        if not series.klass.rejects_killed(cross, cross.member):
            turns.take_request(series, cross)

    def _on_replace(self, request: events.Replace) -> None:
        series = self._reach(self._listings.find(request.symbol), request)
        if not series.klass.rejects_killed(request, request.member):
            turns.take_request(series, request)

    def _on_resolve(self, request: events.Resolve) -> None:
        turns.take_request(self._reach(self._listings.find(request.symbol), request), request)

    def _on_mass_cancel(self, request: events.MassCancel) -> None:
        reason = Cancelled.DISCONNECT if request.disconnect else Cancelled.MASS_CANCEL
        classes = self._reach_holdings(request, request.member, request.underlying)
        if request.disconnect and request.what != "orders":
            # An order's report says why it ended, but a quote has none.
            detail = f"{request.member}: {reason}"
            self._state.announce(self._state.notice_of(request, NoticeKind.QUOTES_PULLED, detail))
        for klass in classes:
            mass_cancel.take_out(self._listings, klass, request, reason)

    def _on_improve(self, offer: events.Improve) -> None:
        series = self._reach(self._listings.find(offer.symbol), offer)
        if not series.klass.rejects_killed(offer, offer.member):
            windows.improve(series, offer)

    def _on_kill(self, act: events.Kill) -> None:
        kill_switch.pull(self._listings, self._state, self._reach_holdings(act, act.member), act)

    def _on_lift_kill(self, act: events.LiftKill) -> None:
        timers.advance_everywhere(self._listings, self._state, act.ts, act.seq)
        kill_switch.lift(self._state, act)

    def _reach(self, series: Series, event: events.Event) -> Series:
        """The series, with its class brought up to the event's time."""
        timers.advance(self._listings, series.klass, event.ts, event.seq)
        return series

    def _reach_classes(self, event: events.ClassEvent) -> list[ClassState]:
        listings, name = self._listings, event.option_class
        classes = [listings.classes[name]] if name else list(listings.classes.values())
        for klass in classes:
            timers.advance(listings, klass, event.ts, event.seq)
        return classes

    def _reach_holdings(
        self, event: events.ClassEvent, member: str, underlying: str = ""
    ) -> list[ClassState]:
        """The class that is named, or else only those in which the member has anything."""
        if event.option_class:
            return self._reach_classes(event)
        timers.advance_everywhere(self._listings, self._state, event.ts, event.seq)
        held = self._state.classes_of.get(member, {})
        names = (
            [name for name in self._roots.of(underlying) if name in held] if underlying else held
        )
        classes = self._listings.classes_named(list(names))
        for klass in classes:
            timers.advance(self._listings, klass, event.ts, event.seq)
        return classes

    def _on_figure(self, message: events.OccVolume | RollCall) -> None:
        self._roots.note(message.figure if isinstance(message, RollCall) else message)
        self.otherwise(message)

    def _on_sign(self, sign: events.SignOn | events.SignOff) -> None:
        [klass] = self._reach_classes(sign)
        if isinstance(sign, events.SignOff) or not klass.rejects_killed(sign, sign.member):
            self.otherwise(sign)

    def _on_clock(self, clock: events.Clock) -> None:
        if clock.option_class:
            self._reach_classes(clock)
        else:
            timers.advance_everywhere(self._listings, self._state, clock.ts, clock.seq)
            self.otherwise(clock)

    def _on_engage(self, engage: events.Engage) -> None:
        switching.engage(self._listings, self._state, self._reach_classes(engage), engage)

    def _on_pre_open(self, act: events.PreOpen) -> None:
        switching.pre_open(self._listings, self._state, self._reach_classes(act), act)

    def _on_open(self, act: events.Open) -> None:
        switching.open_trading(self._listings, self._state, self._reach_classes(act), act)

    def _on_committee(self, decision: events.Committee) -> None:
        [klass] = self._reach_classes(decision)
        self.obey(decision)
        self.otherwise(decision)
        klass.configure(self.settings)
        committee.announce(klass, decision)
        committee.reseat(self._listings, klass)

    def _on_home_flag(self, flag: HomeFlag) -> None:
        partition, classes = self._state, self._reach_classes(flag)
        scope = flag.option_class, flag.symbol, flag.cause
        if flag.excluded:
            partition.home_flags[scope] = None
        else:
            partition.home_flags.pop(scope, None)
        for klass in classes:
            for series in self._listings.series_in(klass, flag.symbol):
                series.quotes_count = partition.quotes_count(klass.name, series.text)
                turns.settle(series)

    def _on_day_change(self, change: DayChange) -> None:
        listings, name = self._listings, change.option_class
        if name not in listings.classes:
            self._add_class(name, change.day)
        [klass] = self._reach_classes(change)
        timers.end_day(listings, klass, change.day)
        klass.configure(self.settings)
        self.otherwise(change)
        switching.apply_announced(listings, klass)

    def _add_class(self, name: str, day: date) -> ClassState:
        klass = ClassState(self._state, self.settings, name, day)
        self._listings.add_class(klass)
        self._roots.add(name, self.settings)
        return klass

    def _on_end_of_input(self, end: events.EndOfInput) -> None:
        timers.catch_up(self._listings, self._state)
        for klass in self._listings.classes.values():
            timers.run_out_windows(self._listings, klass)
        self.otherwise(end)

    def reconfigured(self) -> None:
        timers.catch_up(self._listings, self._state)
        self._roots.configure(list(self._listings.classes), self.settings)
        for klass in self._listings.classes.values():
            klass.configure(self.settings)
            committee.reseat(self._listings, klass)

    def save(self) -> Any:
        timers.catch_up(self._listings, self._state)
        switches = self._state.switches
        return SavedAllocation(
            disengaged=switches.off,
            reopened=switches.reopened(),
            roots=self._roots.listed,
            pre_open=switches.pre_open,
            killed=list(self._state.killed),
            home_flags=list(self._state.home_flags),
            classes=[
                save_class(self._listings, klass) for klass in self._listings.classes.values()
            ],
        )

    def stored_form(self, item: Any) -> object:
        return save_order(item)

    def upgrade(self, state: SavedAllocation) -> None:
        upgrade(state)

    def load(self, state: SavedAllocation) -> None:
        switches = self._state.switches
        switches.pre_open, self._roots.listed = state.pre_open, state.roots
        for (feature, scope), reason in state.disengaged.items():
            switches.turn(feature, scope, on=False, reason=reason)
        for scope in state.reopened:
            switches.reopen(scope)
        self._state.home_flags = dict.fromkeys(state.home_flags)
        self._state.killed = dict.fromkeys(state.killed)
        for saved in state.classes:
            load_class(self._listings, self._add_class(saved.name, saved.day), saved, self)

    def due(self, option_class: str) -> int:
        klass = self._listings.classes.get(option_class)
        return NEVER if klass is None else klass.due

    def day_of(self, option_class: str) -> date | None:
        klass = self._listings.classes.get(option_class)
        return None if klass is None else klass.day

    def gauges(self) -> list[Measure]:
        live = sum(len(klass.orders) for klass in self._listings.classes.values())
        return [Measure("live_orders", (), live)]

    def nbbo(self, symbol: str) -> views.NbboView | None:
        series = self._listings.series.get(symbol)
        return None if series is None else nbbo_of(series)

    def book(self, symbol: str, limit: int | None = None, after: str = "") -> views.Book | None:
        series = self._listings.series.get(symbol)
        return None if series is None else book_of(series, limit, after)

    def classes(self) -> list[str]:
        listings = self._listings
        return [name for name, klass in listings.classes.items() if listings.series_at(klass)]

    def series(self, option_class: str, paging: Paging) -> list[tuple[Key, views.NbboView]]:
        klass = self._listings.classes.get(option_class)
        listed = [] if klass is None else self._listings.series_at(klass)
        keyed: list[tuple[Key, Series]] = [(((), series.text), series) for series in listed]
        return [(key, nbbo_of(series)) for key, series in paging.candidates(keyed)]

    def live_orders(self, order_id: str) -> list[views.OrderView]:
        classes = self._listings.classes.values()
        return [order_of(order) for klass in classes for order in klass.orders_named(order_id)]

    def members(self) -> list[str]:
        classes = self._listings.classes.values()
        names = {order.member for klass in classes for order in klass.orders.values()}
        for series in self._listings.series.values():
            for book in (series.bids, series.offers):
                names.update([quote.id for quote in book.quotes if not quote.is_crowd])
        return sorted(names)

    def is_halted(self, option_class: str, symbol: str) -> bool:
        return self._state.switches.is_off("trading", option_class, symbol)

    def held(
        self, member: str, option_class: str, paging: Paging
    ) -> list[tuple[Key, views.OrderView]]:
        found = paging.candidates(held_in(self._classes_named(option_class), member))
        return [(key, order_of(order)) for key, order in found]

    def live(
        self, member: str, option_class: str, paging: Paging
    ) -> list[tuple[Key, views.OrderView]]:
        found = paging.candidates(live_in(self._classes_named(option_class), member))
        return [(key, order_of(order)) for key, order in found]

    def _classes_named(self, name: str) -> list[ClassState]:
        return [klass for klass in self._listings.classes.values() if name in ("", klass.name)]

    def flags(self) -> list[views.Flag]:
        classes = self._listings.classes.values()
        flags = [
            views.Flag(feature, *class_and_symbol(scope), reason)
            for (feature, scope), reason in self._state.switches.off.items()
        ]
        flags += [
            views.Flag("autox", klass.name, "", "limit") for klass in classes if klass.is_paused()
        ]
        return flags + [views.Flag("kill", "", "", "", member) for member in self._state.killed]


def _trades_for(order: OrderRow) -> str:
    """With no member on the order, its facilitator trades under its own name."""
    return order.member or ("" if order.terms is None else order.terms.facilitator)
