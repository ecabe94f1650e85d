"""Takes every market's quotes. Gives the best reliable away bid and offer whenever they change.

Home's quotes, orders and controls pass through in their places, so that each meets exactly the
away market that stood when it arrived. The last comparison, home against the best of the rest,
is the allocation service's, which alone knows the home book.
"""

from collections.abc import Iterable, Sequence
from sys import intern

from msgspec import Struct

from onparity_core import events, limits, views
from onparity_core.events import Message, Quote, Reject, Reliability
from onparity_core.machine import Handlers, Machine, Measure, Partition
from onparity_core.messages import AwayBest, DayChange, HomeFlag
from onparity_core.records import Notice
from onparity_core.settings import Settings
from onparity_core.symbols import class_of
from onparity_core.times import SECOND
from onparity_nbbo.board import Board, unpack
from onparity_nbbo.flags import Flags, Silence


class ClassBoards(Struct, array_like=True):
    name: str
    boards: dict[str, Board] = {}
    silence: Silence | None = None
    timed: bool = False
    """Whether a timer runs in the class, here or in allocation, so that every event counts."""


class State(Struct):
    arrivals: int
    markets: dict[str, None]
    flags: Flags
    classes: dict[str, ClassBoards]


class NbboService(Machine[State]):
    name = "nbbo"
    reads = "quotes"
    writes = ("markets",)
    state_type = State
    _arrivals: int

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._send = self.outbox["markets"].append
        self.load(State(0, {}, Flags(), {}))

    def handlers(self) -> Handlers:
        return {
            Quote: self._on_quote,
            events.MemberQuote: self._on_quote,
            events.Order: self._on_arrival,
            events.Replace: self._on_arrival,
            events.Resolve: self._on_arrival,
            events.Cancel: self._on_timed_event,
            events.Improve: self._on_timed_event,
            events.SignOn: self._on_timed_event,
            events.SignOff: self._on_timed_event,
            events.Engage: self._on_timed_event,
            events.Clock: self._on_timed_event,
            Reliability: self._on_reliability,
            DayChange: self._on_day_change,
        }

    def process(self, messages: Sequence[Message]) -> None:
        """Goes the short way for a market's further quotes in a class without timers."""
        untimed, send, home = self._untimed.get, self._send, self.settings.home
        for quote in messages:
            if type(quote) is Quote and (board := untimed(quote.symbol)):
                market = quote.market
                if market in board.quotes:
                    self._arrivals += 1
                    if best := board.post(quote, market, self._arrivals):
                        send(best)
                    continue
                if market == home and home in self._markets:
                    quote.arrival = self._arrivals = self._arrivals + 1
                    send(quote)
                    continue
            self._handlers.get(type(quote), self.otherwise)(quote)

    def otherwise(self, message: Message) -> None:
        self._send(message)

    def _on_quote(self, quote: Quote) -> None:
        group, market = self._classes[class_of(quote.symbol)], intern(quote.market)
        self._markets[market] = None
        self._find_stale(group, quote)
        returns = group.silence is not None and group.silence.hear(market, quote.ts)
        quote.arrival = self._arrivals = self._arrivals + 1
        board = group.boards.get(quote.symbol) or self._open_board(group, quote)
        if market == self.settings.home:
            self._send(quote)
        elif best := board.post(quote, market, quote.arrival):
            self._send(best)
        elif group.timed:
            self._send(events.Clock(quote.ts, quote.seq, group.name))
        if returns:
            self._send(Notice(quote.ts, "restored", market, group.name, "it quotes again"))
            self._apply_stale(group, market, quote.ts, quote.seq, excluded=False)

    def _open_board(self, group: ClassBoards, quote: Quote) -> Board:
        board = Board(AwayBest(quote.ts, quote.seq, quote.symbol))
        board.excluded = self._excluded(group, quote.symbol)
        group.boards[quote.symbol] = board
        if not group.timed:
            self._untimed[quote.symbol] = board
        return board

    def _on_arrival(self, event: events.Order | events.Replace | events.Resolve) -> None:
        event.arrival = self._arrivals = self._arrivals + 1
        self._on_timed_event(event)

    def _on_timed_event(self, event: events.Event) -> None:
        self._pass_time(event)
        self._send(event)

    def _pass_time(self, event: events.Event) -> None:
        if self._watching:
            for group in self._groups(events.class_named(event)):
                self._find_stale(group, event)

    def _groups(self, option_class: str) -> Iterable[ClassBoards]:
        return [self._classes[option_class]] if option_class else self._classes.values()

    def _find_stale(self, group: ClassBoards, event: events.Event) -> None:
        if group.silence is None:
            return
        rules = self.settings.rules_for(group.name)
        while rules.stale_after_seconds and (
            overdue := group.silence.overdue(event.ts, rules.stale_after_seconds * SECOND)
        ):
            (market, ts), left_out = overdue, rules.on_stale == "exclude"
            group.silence.mark(market, left_out)
            detail = f"no quote for {rules.stale_after_seconds} s"
            detail += "; left out until it quotes again" if left_out else ""
            self._send(events.Clock(ts, event.seq, group.name))
            self._send(Notice(ts, "stale", market, group.name, detail))
            if left_out:
                self._apply_stale(group, market, ts, event.seq, excluded=True)

    def _apply_stale(
        self, group: ClassBoards, market: str, ts: int, seq: int, excluded: bool
    ) -> None:
        if market == self.settings.home:
            self._send(HomeFlag(ts, seq, group.name, "", "stale", excluded))
        self._review_boards(group, group.boards, ts, seq)

    def _on_reliability(self, flag: Reliability) -> None:
        self._pass_time(flag)
        self._send(events.Clock(flag.ts, flag.seq, flag.option_class))
        scope = flag.option_class, flag.symbol
        where = f"in {flag.symbol or flag.option_class}" if flag.option_class else "everywhere"
        if flag.reliable != self._flags.is_set(scope, flag.market):
            state = "has no flag" if flag.reliable else "is already excluded"
            self._announce(flag, Notice(0, "unchanged", "", "", f"{state} {where}"))
            return
        if flag.reliable:
            self._flags.lift(scope, flag.market)
        elif len(self._flags) >= limits.FLAGS:
            self._announce(flag, Reject(flag.seq, "limit", f"{limits.FLAGS:,} flags are set"))
            return
        else:
            self._flags.set(scope, flag.market, flag.reason)
        detail = f"{where}: {flag.reason}, by {' and '.join(flag.by)}"
        self._announce(flag, Notice(0, "restored" if flag.reliable else "excluded", "", "", detail))
        if flag.market == self.settings.home:
            self._send(HomeFlag(flag.ts, flag.seq, *scope, "official", not flag.reliable))
        for group in self._groups(flag.option_class):
            symbols = group.boards.keys() & {flag.symbol} if flag.symbol else group.boards
            self._review_boards(group, symbols, flag.ts, flag.seq)

    def _announce(self, flag: Reliability, outcome: Notice | Reject) -> None:
        if isinstance(outcome, Notice):
            outcome.ts, outcome.market = flag.ts, flag.market
            outcome.option_class = flag.option_class
        if flag.option_class or self.partition.leads:
            self._send(outcome)

    def _review_boards(self, group: ClassBoards, symbols: Iterable[str], ts: int, seq: int) -> None:
        for symbol in symbols:
            if best := group.boards[symbol].exclude(ts, seq, self._excluded(group, symbol)):
                self._send(best)

    def _excluded(self, group: ClassBoards, symbol: str) -> frozenset[str]:
        flagged = self._flags.excluded(group.name, symbol)
        stale = group.silence.left_out() if group.silence else ()
        return flagged.union(stale) if stale else flagged

    def _on_day_change(self, change: DayChange) -> None:
        """A day starts with no quotes, and so with nobody stale. Officials' flags stay."""
        old = self._classes.get(change.option_class)
        for symbol in old.boards if old else ():
            self._untimed.pop(symbol, None)
        self._classes[change.option_class] = self._set_timers(ClassBoards(change.option_class))
        self._send(change)

    def _set_timers(self, group: ClassBoards) -> ClassBoards:
        rules = self.settings.rules_for(group.name)
        if rules.stale_after_seconds and group.silence is None:
            group.silence, self._watching = Silence(), True
        group.timed = bool(group.silence or rules.eq_priority_ms or rules.autox_limit)
        return group

    def reconfigured(self) -> None:
        for group in self._classes.values():
            self._set_timers(group)
        self._index()

    def save(self) -> State:
        return State(self._arrivals, self._markets, self._flags, self._classes)

    def load(self, state: State) -> None:
        self._arrivals = state.arrivals
        self._markets: dict[str, None] = state.markets
        self._flags, self._classes = state.flags, state.classes
        self._untimed: dict[str, Board] = {}
        self._index()

    def _index(self) -> None:
        groups = self._classes.values()
        self._watching = any(group.silence for group in groups)
        self._untimed.clear()
        for group in groups:
            self._untimed.update({} if group.timed else group.boards)

    def _all_flags(self) -> list[views.Flag]:
        return [
            views.Flag(market, *scope, reason)
            for scope, markets in self._flags.scopes.items()
            for market, reason in markets.items()
        ] + [
            views.Flag(market, group.name, "", "stale")
            for group in self._classes.values()
            if group.silence
            for market in group.silence.left_out()
        ]

    def gauges(self) -> Iterable[Measure]:
        flagged = {flag.subject for flag in self._all_flags()}
        for market in self._markets:
            yield Measure("market_reliable", (market,), market not in flagged)

    def view(self, topic: str, key: str) -> object:
        if topic == "flags":
            return self._all_flags()
        group = self._classes.get(class_of(key))
        board = group.boards.get(key) if group else None
        if board is None:
            return []
        shown = []
        for market, posted in board.quotes.items():
            bid, bid_size, ask, ask_size, _ = unpack(posted)
            sides = views.price_or_none(bid), bid_size, views.price_or_none(ask), ask_size
            shown.append(views.MarketQuote(*sides, market, reliable=market not in board.excluded))
        return shown
