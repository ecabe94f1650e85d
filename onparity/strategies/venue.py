"""The five services in one process, with strategies taking part in event time.

Input goes in up to each event that somebody watches, and the strategies hear of that event before
the next is read, so they cannot see ahead. What they do joins the input `latency_ns` later, ahead
of any event of that same instant.
"""

import heapq
import warnings
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from onparity.chain import Chain
from onparity.strategies import news
from onparity.strategies.callbacks import CallbackDispatcher
from onparity.strategies.context import Action, SharedContext, StrategyContext
from onparity.strategies.loops import Cause
from onparity.strategies.strategy import Strategy
from onparity.strategies.subscriptions import WHOLE_MARKET, SubscriptionFilter
from onparity_core.protocol.events import Clock, EndOfInput, Message, Quote, class_named
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import OrderReport
from onparity_core.rules.settings import Settings
from onparity_core.values import mistyped_dates
from onparity_core.values.errors import OnparityWarning
from onparity_core.values.times import NEVER

_ANY_NUMBER = 1 << 62

_Quoted = Collection[tuple[StrategyContext, str]]
"""Who quotes in which series, among the events of one step."""


@dataclass(frozen=True)
class Participants:
    strategies: Mapping[str, Strategy]
    latency_ns: int
    observer: Callable[[Batch], None] | None = None
    """Is shown the strategies' events, before the exchange takes them."""


class _Round(NamedTuple):
    """What the strategies did on hearing of one instant."""

    due: int
    actions: list[tuple[StrategyContext, Action]]
    cause: Cause
    depth: int


class Venue:
    def __init__(self, chain: Chain, settings: Settings, participants: Participants) -> None:
        self._chain, self._participants = chain, participants
        self._shared = SharedContext(settings.home, settings.seed)
        self._shared.is_current = chain.is_current
        self._dispatcher = CallbackDispatcher(participants.strategies, self._shared)
        self._subscriptions = SubscriptionFilter(self._dispatcher.classes())
        self._rounds: deque[_Round] = deque()
        self._quotes_on_the_way: Counter[tuple[StrategyContext, str]] = Counter()
        self._held: dict[tuple[StrategyContext, str], news.Nbbo] = {}
        self._wakeups: list[tuple[int, str]] = []
        """When an auction, a window or a pause may end in a class."""
        self._wakeup_of: dict[str, int] = {}
        """For each watched class that has had an event."""
        self._awaits_confirming = False

    @property
    def now(self) -> int:
        return self._shared.now

    def run(self, *batches: Batch) -> Iterator[Batch]:
        """As `Chain.run`."""
        subscriptions, shared = self._subscriptions, self._shared
        for batch in batches:
            subscriptions.open(batch)
            while subscriptions.left:
                if self._awaits_confirming:
                    self._awaits_confirming = False
                    yield from self._take(subscriptions.cut(NEVER, 1))
                elif len(piece := subscriptions.cut(self._horizon(), _ANY_NUMBER)):
                    yield from self._take(piece)
                elif not shared.now:
                    shared.now = subscriptions.upcoming
                    self._dispatcher.start()
                    self._dispatch()
                elif mistyped_dates.is_year_ahead(subscriptions.upcoming, shared.now):
                    yield from self._take_unconfirmed()
                else:
                    yield from self._do_next()
                while self._next_due() <= shared.now and not self._awaits_confirming:
                    yield from self._do_next()

    def finish(self) -> Iterator[Batch]:
        """Ends the input. Actions on their way still arrive, but no timer fires after it."""
        yield from self._settle()
        if self._shared.now:
            self._dispatcher.call_all("on_end")
            self._dispatch()
        if self._rounds:
            yield from self._settle()
        for context in self._dispatcher.contexts.values():
            if unseen := sorted((context.classes or set()) - self._wakeup_of.keys()):
                message = f"{context.member} watches {', '.join(unseen)}, which the input never has"
                warnings.warn(message, OnparityWarning, stacklevel=2)

    def _settle(self) -> Iterator[Batch]:
        """An auction that an action starts must end too, and may be answered in turn."""
        cause, depth = Cause(self._shared.now), 0
        while True:
            yield from self._deliver_all()
            watched: list[Message] = []
            yield from self._exchange(pack([EndOfInput()]), watched)
            closes = [each.ts for each in watched if isinstance(each, OrderReport)]
            self._shared.now = max([self._shared.now, *closes])
            self._dispatcher.tell(watched)
            self._dispatch(cause, depth := depth + 1)
            if not self._rounds:
                return

    def _deliver_all(self) -> Iterator[Batch]:
        while self._rounds:
            wakes_first = self._wakeups and self._wakeups[0][0] <= self._rounds[0].due
            yield from self._wake_class() if wakes_first else self._deliver()

    def _horizon(self) -> int:
        """Input before this time needs nothing done first."""
        now = self._shared.now
        return min(self._next_due(), mistyped_dates.first_year_ahead(now)) if now else 1

    def _next_due(self) -> int:
        return min(
            self._wakeups[0][0] if self._wakeups else NEVER,
            self._rounds[0].due if self._rounds else NEVER,
            self._shared.timers.next_due(),
        )

    def _do_next(self) -> Iterator[Batch]:
        due, shared = self._next_due(), self._shared
        if self._wakeups and self._wakeups[0][0] == due:
            yield from self._wake_class()
        elif self._rounds and self._rounds[0].due == due:
            yield from self._deliver()
        else:
            shared.now = max(shared.now, due)
            context, name = shared.timers.pop(shared.now)
            self._dispatcher.call(context, "on_timer", name)
            self._dispatch()

    def _take(self, piece: Batch) -> Iterator[Batch]:
        self._shared.now = max(self._shared.now, self._subscriptions.latest)
        yield from self._step(piece)
        if self._subscriptions.ended_in is not None:
            self._schedule_wakeup(self._subscriptions.ended_in)
        self._dispatch()

    def _take_unconfirmed(self) -> Iterator[Batch]:
        """The exchange believes so late a time only if the very next event bears it out."""
        yield from self._deliver_all()
        latest, piece = self._subscriptions.latest, self._subscriptions.cut(NEVER, 1)
        self._subscriptions.latest, self._awaits_confirming = latest, True
        yield from self._take(piece)

    def _deliver(self) -> Iterator[Batch]:
        due, actions, cause, depth = self._rounds.popleft()
        now = self._shared.now = max(self._shared.now, due)
        quoted: dict[tuple[StrategyContext, str], None] = {}
        for context, (_, event) in actions:
            event.ts = now
            if isinstance(event, Quote):
                quoted[context, event.symbol] = None
                self._quotes_on_the_way[context, event.symbol] -= 1
        names = dict.fromkeys(class_named(event) for _, (_, event) in actions)
        batch = pack(event for _, (_, event) in actions)
        if self._participants.observer:
            self._participants.observer(batch)
        yield from self._step(batch, quoted)
        for key in quoted:
            if not self._quotes_on_the_way[key] and (nbbo := self._held.pop(key, None)):
                self._dispatcher.call(key[0], "on_nbbo", nbbo)
        for name in names:
            self._schedule_wakeup(name)
        self._dispatch(cause, depth + 1)

    def _holds(self, quoted: _Quoted, context: StrategyContext, nbbo: news.Nbbo) -> bool:
        """A strategy is not shown the echo of a quote that it has already replaced.

        One that joins the NBBO would join that echo, and its two quotes would take turns for ever.
        """
        key = context, nbbo.symbol
        if key in quoted and self._quotes_on_the_way[key]:
            self._held[key] = nbbo
            return True
        self._held.pop(key, None)
        return False

    def _step(self, events: Batch, quoted: _Quoted = ()) -> Iterator[Batch]:
        watched: list[Message] = []
        yield from self._exchange(events, watched)
        if watched:
            holds = partial(self._holds, quoted) if quoted or self._held else None
            self._dispatcher.tell(watched, holds)

    def _exchange(self, events: Batch, watched: list[Message]) -> Iterator[Batch]:
        for records in self._chain.run(events):
            self._subscriptions.pick(records, watched)
            yield records

    def _dispatch(self, cause: Cause | None = None, depth: int = 0) -> None:
        """Sends off what the strategies have just done."""
        shared = self._shared
        if not (actions := shared.actions):
            return
        shared.actions, cause = [], cause or Cause(shared.now)
        cause.count(actions, depth)
        for context, (_, event) in actions:
            if isinstance(event, Quote):
                self._quotes_on_the_way[context, event.symbol] += 1
        self._rounds.append(
            _Round(shared.now + self._participants.latency_ns, actions, cause, depth)
        )

    def _schedule_wakeup(self, name: str) -> None:
        for each in list(self._wakeup_of) if name == WHOLE_MARKET else [name]:
            due = self._chain.books_of(each).due(each)
            if due < self._wakeup_of.setdefault(each, NEVER):
                self._wakeup_of[each] = due
                heapq.heappush(self._wakeups, (due, each))

    def _wake_class(self) -> Iterator[Batch]:
        """Left alone, the exchange would notice the time only at the class's next event."""
        due, name = heapq.heappop(self._wakeups)
        if self._wakeup_of[name] != due:
            return
        self._wakeup_of[name] = NEVER
        if self._chain.books_of(name).due(name) <= due:
            now = self._shared.now = max(self._shared.now, due)
            yield from self._step(pack([Clock(now, 0, name)]))
            self._dispatch()
        self._schedule_wakeup(name)
