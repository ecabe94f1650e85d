"""Takes the away market, home's quotes, orders and controls. Gives fills, reports and the NBBO.

It promises that no order trades at a price worse than a reliable away quote, that the home book
is never left crossed, and that every contract of an accepted order is accounted for in reports.
"""

from collections.abc import Iterable, Sequence
from itertools import islice

from onparity_allocation import eq_priority, matching, quoting, showing, turns
from onparity_allocation.post import Floor, Post
from onparity_allocation.saved import State, load_post, save_post
from onparity_allocation.series import Delayed, Series
from onparity_core import events, views
from onparity_core.events import Message, Quote
from onparity_core.machine import Handlers, Machine, Measure, Partition
from onparity_core.messages import AwayBest, DayChange, HomeFlag
from onparity_core.records import Notice
from onparity_core.settings import Settings
from onparity_core.symbols import class_of
from onparity_core.times import NEVER

LISTED_AT_MOST = 500


class AllocationService(Machine[State]):
    name = "allocation"
    reads = "markets"
    writes = ("fills", "reports", "tape")
    state_type = State

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._floor = Floor(self.outbox, self.counts)
        self._posts: dict[str, Post] = {}
        self._series: dict[str, Series] = {}

    def handlers(self) -> Handlers:
        return {
            AwayBest: self._on_away,
            Quote: self._on_quote,
            events.MemberQuote: self._on_quote,
            events.Order: self._on_order,
            events.Cancel: self._on_change,
            events.Replace: self._on_change,
            events.Resolve: self._on_change,
            events.Improve: self._on_improve,
            events.SignOn: self._on_timed,
            events.SignOff: self._on_timed,
            events.Clock: self._on_clock,
            events.Engage: self._on_engage,
            events.EndOfInput: self._on_end_of_input,
            events.Reject: lambda reject: self._floor.reject(reject),
            HomeFlag: self._on_home_flag,
            DayChange: self._on_day_change,
        }

    def process(self, messages: Sequence[Message]) -> None:
        """Goes the short way for quotes that find no timer due and no order to wake."""
        known = self._series.get
        for event in messages:
            if type(event) is AwayBest and (series := known(event.symbol)):
                post, bids, offers = series.post, series.bids.ranks, series.offers.ranks
                wakes = (bids and -bids[0] >= event.ask) or (offers and offers[0] <= event.bid)
                if post.now <= event.ts < post.due and not wakes:
                    post.now, post.seq, series.away = event.ts, event.seq, event
                    series.publish_nbbo()
                    continue
            elif type(event) is Quote and (series := known(event.symbol)):
                post = series.post
                if post.now <= event.ts < post.due:
                    post.now, post.seq = event.ts, event.seq
                    if quoting.take_lone_feed_quote(series, event):
                        continue
            self._handlers.get(type(event), self.otherwise)(event)

    def otherwise(self, message: Message) -> None:
        self._floor.fill(message)

    def _reach(self, event: events.SeriesEvent, listing: bool = True) -> Series:
        """The event's series, with its class brought up to the event's time."""
        series = self._series.get(event.symbol)
        if series is None:
            series = Series(self._posts[class_of(event.symbol)], event.symbol)
            if listing:
                self._series[event.symbol] = series.post.series[event.symbol] = series
        turns.advance(series.post, event.ts, event.seq)
        return series

    def _reach_posts(self, event: events.ClassEvent) -> Iterable[Post]:
        name = event.option_class
        posts = [self._posts[name]] if name else self._posts.values()
        for post in posts:
            turns.advance(post, event.ts, event.seq)
        return posts

    def _on_away(self, best: AwayBest) -> None:
        series = self._reach(best)
        series.away = best
        matching.wake(series)
        series.publish()

    def _on_quote(self, quote: Quote) -> None:
        turns.take(self._reach(quote), quote)

    def _on_order(self, order: events.Order) -> None:
        turns.take_order(self._reach(order), order)

    def _on_change(self, change: Delayed) -> None:
        turns.take(self._reach(change, listing=False), change)

    def _on_improve(self, offer: events.Improve) -> None:
        series = self._reach(offer, listing=False)
        if series.window and series.window.order == offer.order:
            eq_priority.improve(series, series.window, offer)
        else:
            series.post.reject(offer.seq, "no_window", f"order {offer.order} has no open window")

    def _on_timed(self, event: events.ClassEvent) -> None:
        self._reach_posts(event)
        self._floor.fill(event)

    def _on_clock(self, clock: events.Clock) -> None:
        self._reach_posts(clock)
        if not clock.option_class:
            self._floor.fill(clock)

    def _on_engage(self, engage: events.Engage) -> None:
        posts, switches = self._reach_posts(engage), self._floor.disengaged
        switch = engage.feature, engage.option_class
        unchanged = engage.on != (switch in switches)
        if engage.on:
            switches.pop(switch, None)
        else:
            switches.setdefault(switch, engage.reason)
        if engage.option_class or self.partition.leads:
            kind = "unchanged" if unchanged else "engaged" if engage.on else "disengaged"
            why = ", ".join(filter(None, [engage.reason, f"by {' and '.join(engage.by)}"]))
            detail = f"{engage.feature} {'on' if engage.on else 'off'}: {why}"
            self.otherwise(Notice(engage.ts, kind, self.settings.home, engage.option_class, detail))
        for post in posts:
            post.read_switches()
            if engage.feature == "trading":
                if post.halted:
                    turns.close_windows_now(post)
                for series in post.series.values():
                    quoting.settle(series)

    def _on_home_flag(self, flag: HomeFlag) -> None:
        posts, scope = self._reach_posts(flag), (flag.option_class, flag.symbol, flag.cause)
        if flag.excluded:
            self._floor.home_flags[scope] = None
        else:
            self._floor.home_flags.pop(scope, None)
        for post in posts:
            for series in post.series.values():
                series.quotes_count = post.quotes_count_in(series.symbol)
                quoting.settle(series)

    def _on_day_change(self, change: DayChange) -> None:
        name = change.option_class
        if name not in self._posts:
            self._posts[name] = Post(self._floor, self.settings, name, change.day)
        [post] = self._reach_posts(change)
        turns.end_day(post, change.day)
        post.configure(self.settings)
        carried_over = {ticket.symbol for ticket in post.tickets.values()}
        for symbol in post.series.keys() - carried_over:
            del post.series[symbol], self._series[symbol]
        self.otherwise(change)

    def _on_end_of_input(self, end: events.EndOfInput) -> None:
        for post in self._posts.values():
            turns.run_out_windows(post)
        self.otherwise(end)

    def reconfigured(self) -> None:
        for post in self._posts.values():
            post.configure(self.settings)
            if post.modelled is not None:
                old, post.modelled = post.modelled, post.rules.crowd.trader_names()
                for name in old[len(post.modelled) :]:
                    self.otherwise(events.SignOff(post.now, post.seq, post.name, name))
                for name in post.modelled[len(old) :]:
                    self.otherwise(events.SignOn(post.now, post.seq, post.name, name))

    def save(self) -> State:
        posts = [save_post(post) for post in self._posts.values()]
        return State(self._floor.disengaged, list(self._floor.home_flags), posts)

    def load(self, state: State) -> None:
        self._floor.disengaged = state.disengaged
        self._floor.home_flags = dict.fromkeys(state.home_flags)
        for saved in state.posts:
            post = self._posts[saved.name] = load_post(self._floor, self.settings, saved)
            self._series.update(post.series)

    def gauges(self) -> Iterable[Measure]:
        yield Measure("live_orders", (), sum(len(post.tickets) for post in self._posts.values()))

    def view(self, topic: str, key: str) -> object:
        posts = self._posts.values()
        if topic in ("nbbo", "book"):
            series = self._series.get(key)
            return series and (showing.book_of if topic == "book" else showing.nbbo_of)(series)
        if topic == "classes":
            return [post.name for post in posts if post.series]
        if topic == "series":
            listed = self._posts[key].series if key in self._posts else {}
            return [showing.nbbo_of(listed[s]) for s in sorted(listed)[:LISTED_AT_MOST]]
        if topic == "order":
            return [showing.order_of(post.tickets[key]) for post in posts if key in post.tickets]
        if topic == "held":
            held = (t for post in posts for t in post.tickets.values() if t.state == "held")
            return [showing.order_of(ticket) for ticket in islice(held, LISTED_AT_MOST)]
        return [
            *(views.Flag(*switch, "", why) for switch, why in self._floor.disengaged.items()),
            *(views.Flag("autox", p.name, "", "limit") for p in posts if p.paused_until != NEVER),
        ]
