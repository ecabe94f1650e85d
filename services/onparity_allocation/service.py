"""Takes the away market, home's quotes, orders and controls. Gives fills, reports and the NBBO.

It promises that no order trades at a price worse than a reliable away quote, unless it is a sweep
or an auction's, that an open book is never left crossed, and that every contract of an accepted
order is accounted for in reports.
"""

from datetime import date
from typing import Any, ClassVar, cast, final

from onparity_allocation.auctions import windows
from onparity_allocation.book.floor import Floor
from onparity_allocation.book.post import Post
from onparity_allocation.book.register import Register
from onparity_allocation.book.series import Series
from onparity_allocation.book.switches import class_and_symbol
from onparity_allocation.book.window import Request
from onparity_allocation.saved import State
from onparity_allocation.sessions import committee, switching, timers
from onparity_allocation.snapshot import load_post, save_post
from onparity_allocation.trading import kill_switch, mass_cancel, quote_pulls, turns
from onparity_allocation.views import book_of, nbbo_of, order_of
from onparity_core.machine.base import Handlers, Partition
from onparity_core.machine.measures import Measure
from onparity_core.machine.queries import ShowsBooks
from onparity_core.protocol import events, views
from onparity_core.protocol.events import Message
from onparity_core.protocol.messages import DayChange, HomeFlag
from onparity_core.protocol.packing.objects import quote_of
from onparity_core.protocol.packing.rows import BestRow, Name, QuoteRow
from onparity_core.protocol.words import Cancelled, OrderState
from onparity_core.rules.settings import Settings
from onparity_core.values.times import NEVER

LISTED_AT_MOST = 500


@final
class AllocationService(ShowsBooks):
    name: ClassVar[str] = "allocation"
    reads: ClassVar[str] = "markets"
    writes: ClassVar[tuple[str, ...]] = ("fills", "reports", "tape")
    state_type: ClassVar[Any] = State

    def __init__(self, settings: Settings, partition: Partition) -> None:
        self._register = Register()
        super().__init__(settings, partition)
        self._floor = Floor(self)

    def handlers(self) -> Handlers:
        return {
            events.Order: self._on_order,
            events.Cross: self._on_cross,
            events.Cancel: self._on_request,
            events.Replace: self._on_replace,
            events.Resolve: self._on_request,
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
            events.Reject: lambda reject: self._floor.reject(reject),
            HomeFlag: self._on_home_flag,
            DayChange: self._on_day_change,
        }

    def series_named(self, symbol: str) -> Name:
        return self._register.listed(symbol)

    def otherwise(self, message: Message) -> None:
        self._floor.fills.send(message)

    def on_away(self, away: BestRow) -> None:
        series = cast(Series, away.series)
        timers.advance(self._register, series.post, away.ts, away.seq)
        turns.take_away(series, away.best)
        self._pull_quotes()

    def on_quote(self, quote: QuoteRow) -> None:
        series = cast(Series, quote.series)
        timers.advance(self._register, series.post, quote.ts, quote.seq)
        if self._floor.killed and quote.member in self._floor.killed:
            kill_switch.stops(series.post, quote_of(quote), quote.member)
        else:
            turns.take_quote(series, quote)
            self._pull_quotes()

    def on_message(self, message: Message) -> None:
        super().on_message(message)
        self._pull_quotes()

    def _pull_quotes(self) -> None:
        if self._floor.pulls_due:
            quote_pulls.pull(self._register, self._floor)

    def _on_order(self, order: events.Order) -> None:
        series = self._reach(self._register.listed(order.symbol), order)
        if not kill_switch.stops(series.post, order, order.member):
            turns.take_order(series, order)

    def _on_cross(self, cross: events.Cross) -> None:
        series = self._reach(self._register.listed(cross.symbol), cross)
        if not kill_switch.stops(series.post, cross, cross.member):
            turns.take_request(series, cross)

    def _on_replace(self, request: events.Replace) -> None:
        series = self._reach(self._register.find(request.symbol), request)
        if not kill_switch.stops(series.post, request, request.member):
            turns.take_request(series, request)

    def _on_request(self, request: Request) -> None:
        turns.take_request(self._reach(self._register.find(request.symbol), request), request)

    def _on_mass_cancel(self, request: events.MassCancel) -> None:
        for post in self._reach_posts(request):
            mass_cancel.take_out(self._register, post, request, Cancelled.MASS_CANCEL)

    def _on_improve(self, offer: events.Improve) -> None:
        series = self._reach(self._register.find(offer.symbol), offer)
        if not kill_switch.stops(series.post, offer, offer.member):
            windows.improve(series, offer)

    def _on_kill(self, act: events.Kill) -> None:
        kill_switch.pull(self._register, self._floor, self._reach_posts(act), act)

    def _on_lift_kill(self, act: events.LiftKill) -> None:
        self._reach_posts(act)
        kill_switch.lift(self._floor, act)

    def _reach(self, series: Series, event: events.Event) -> Series:
        """The series, with its class brought up to the event's time."""
        timers.advance(self._register, series.post, event.ts, event.seq)
        return series

    def _reach_posts(self, event: events.ClassEvent) -> list[Post]:
        register, name = self._register, event.option_class
        posts = [register.posts[name]] if name else list(register.posts.values())
        for post in posts:
            timers.advance(register, post, event.ts, event.seq)
        return posts

    def _on_sign(self, sign: events.SignOn | events.SignOff) -> None:
        [post] = self._reach_posts(sign)
        if isinstance(sign, events.SignOff) or not kill_switch.stops(post, sign, sign.member):
            self.otherwise(sign)

    def _on_clock(self, clock: events.Clock) -> None:
        self._reach_posts(clock)
        if not clock.option_class:
            self.otherwise(clock)

    def _on_engage(self, engage: events.Engage) -> None:
        switching.engage(self._register, self._floor, self._reach_posts(engage), engage)

    def _on_pre_open(self, act: events.PreOpen) -> None:
        switching.pre_open(self._register, self._floor, self._reach_posts(act), act)

    def _on_open(self, act: events.Open) -> None:
        switching.open_trading(self._register, self._floor, self._reach_posts(act), act)

    def _on_committee(self, decision: events.Committee) -> None:
        [post] = self._reach_posts(decision)
        self.obey(decision)
        self.otherwise(decision)
        post.configure(self.settings)
        committee.announce(post, decision)
        committee.reseat(self._register, post)

    def _on_home_flag(self, flag: HomeFlag) -> None:
        floor, posts = self._floor, self._reach_posts(flag)
        scope = flag.option_class, flag.symbol, flag.cause
        if flag.excluded:
            floor.home_flags[scope] = None
        else:
            floor.home_flags.pop(scope, None)
        for post in posts:
            for series in self._register.series_at(post):
                series.quotes_count = floor.quotes_count(post.name, series.text)
                turns.settle(series)

    def _on_day_change(self, change: DayChange) -> None:
        register, name = self._register, change.option_class
        if name not in register.posts:
            register.open_post(Post(self._floor, self.settings, name, change.day))
        [post] = self._reach_posts(change)
        timers.end_day(register, post, change.day)
        post.configure(self.settings)
        self.otherwise(change)
        switching.apply_announced(register, post)

    def _on_end_of_input(self, end: events.EndOfInput) -> None:
        for post in self._register.posts.values():
            timers.run_out_windows(self._register, post)
        self.otherwise(end)

    def reconfigured(self) -> None:
        for post in self._register.posts.values():
            post.configure(self.settings)
            committee.reseat(self._register, post)

    def save(self) -> Any:
        switches = self._floor.switches
        return State(
            disengaged=switches.off,
            reopened=list(switches.reopened),
            pre_open=switches.pre_open,
            killed=list(self._floor.killed),
            home_flags=list(self._floor.home_flags),
            posts=[save_post(self._register, post) for post in self._register.posts.values()],
        )

    def load(self, state: State) -> None:
        switches = self._floor.switches
        switches.off, switches.pre_open = state.disengaged, state.pre_open
        switches.reopened = dict.fromkeys(state.reopened)
        self._floor.home_flags = dict.fromkeys(state.home_flags)
        self._floor.killed = dict.fromkeys(state.killed)
        for saved in state.posts:
            post = Post(self._floor, self.settings, saved.name, saved.day)
            self._register.open_post(post)
            load_post(self._register, post, saved, self)

    def due(self, option_class: str) -> int:
        post = self._register.posts.get(option_class)
        return NEVER if post is None else post.due

    def day_of(self, option_class: str) -> date | None:
        post = self._register.posts.get(option_class)
        return None if post is None else post.day

    def gauges(self) -> list[Measure]:
        live = sum(len(post.tickets) for post in self._register.posts.values())
        return [Measure("live_orders", (), live)]

    def nbbo(self, symbol: str) -> views.NbboView | None:
        series = self._register.series.get(symbol)
        return None if series is None else nbbo_of(series)

    def book(self, symbol: str) -> views.Book | None:
        series = self._register.series.get(symbol)
        return None if series is None else book_of(series)

    def classes(self) -> list[str]:
        register = self._register
        return [name for name, post in register.posts.items() if register.series_at(post)]

    def series(self, option_class: str) -> list[views.NbboView]:
        post = self._register.posts.get(option_class)
        listed = [] if post is None else self._register.series_at(post)
        first = sorted(listed, key=lambda series: series.text)[:LISTED_AT_MOST]
        return [nbbo_of(series) for series in first]

    def live_orders(self, order_id: str) -> list[views.LiveOrder]:
        posts = self._register.posts.values()
        return [order_of(ticket) for post in posts for ticket in post.tickets_named(order_id)]

    def held(self) -> list[views.LiveOrder]:
        held = [
            ticket
            for post in self._register.posts.values()
            for ticket in post.tickets.values()
            if ticket.state is OrderState.HELD
        ]
        return [order_of(ticket) for ticket in held[:LISTED_AT_MOST]]

    def flags(self) -> list[views.Flag]:
        posts = self._register.posts.values()
        flags = [
            views.Flag(feature, *class_and_symbol(scope), reason)
            for (feature, scope), reason in self._floor.switches.off.items()
        ]
        flags += [views.Flag("autox", post.name, "", "limit") for post in posts if post.is_paused()]
        return flags + [views.Flag("kill", "", "", "", member) for member in self._floor.killed]
