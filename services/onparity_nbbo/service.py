"""Takes every market's quotes. Gives the best reliable away bid and offer whenever they change.

Home's quotes, orders and controls pass through in their places, so that each meets exactly the
away market that stood when it arrived. The last comparison, home against the best of the rest,
is the allocation service's, which alone knows the home book.
"""

from typing import Any, ClassVar, cast, final

from mypy_extensions import i64

from onparity_core.machine.base import Handlers, Partition
from onparity_core.machine.measures import Measure
from onparity_core.machine.queries import ShowsMarkets
from onparity_core.protocol import events, views
from onparity_core.protocol.events import Clock, Message, Reject, Reliability
from onparity_core.protocol.messages import DayChange, HomeFlag
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Name, QuoteRow
from onparity_core.protocol.records import Notice
from onparity_core.protocol.words import NoticeKind, Rejected
from onparity_core.rules.committee import by_whom
from onparity_core.rules.settings import Settings
from onparity_core.values import limits
from onparity_core.values.deadlines import Deadlines
from onparity_core.values.symbols import class_of
from onparity_core.values.times import MILLISECOND
from onparity_nbbo import snapshot
from onparity_nbbo.board import Board, Market
from onparity_nbbo.flags import Flags
from onparity_nbbo.saved import SavedBoards, SavedFlags
from onparity_nbbo.watch import Silence, Watch


@final
class NbboService(ShowsMarkets):
    name: ClassVar[str] = "nbbo"
    reads: ClassVar[str] = "quotes"
    writes: ClassVar[tuple[str, ...]] = ("markets",)
    state_type: ClassVar[Any] = SavedBoards

    def __init__(self, settings: Settings, partition: Partition) -> None:
        self._arrivals: i64 = 0
        self._markets: dict[str, Market] = {}
        self._classes: dict[str, Watch] = {}
        self._boards: dict[str, Board] = {}
        self._flags = Flags({})
        self._watching = False
        """Whether any class looks out for stale markets."""
        self._stale_from = Deadlines()
        """By class, a time before which none of its markets is stale."""
        super().__init__(settings, partition)
        self._out = self.outputs["markets"]

    def handlers(self) -> Handlers:
        return {
            **dict.fromkeys(events.DECLARED, self._on_timed_event),
            events.Order: self._on_arrival,
            events.Replace: self._on_arrival,
            events.Resolve: self._on_arrival,
            events.Cross: self._on_cross,
            events.OccVolume: self.otherwise,  # It moves no clock.
            Reliability: self._on_reliability,
            DayChange: self._on_day_change,
        }

    def series_named(self, symbol: str) -> Name:
        return self._boards.get(symbol) or Board(symbol, self._classes[class_of(symbol)])

    def market_named(self, market: str) -> Name:
        if market not in self._markets:
            is_home = market == self.settings.home
            self._markets[market] = Market(market, index=len(self._markets), is_home=is_home)
        return self._markets[market]

    def series_count(self) -> int:
        return len(self._boards)

    def fetch(self, reader: Reader, count: i64) -> i64:
        boards, total = reader.series_ahead(count), i64(0)
        for each in boards:
            if isinstance(each, Board):
                total += each.best.bid ^ each.best.ask_arrival ^ len(each.quotes) ^ each.number
        for each in boards:
            if isinstance(each, Board):
                for posted in each.quotes:
                    if posted is not None:
                        total += posted.arrival
        return total

    def otherwise(self, message: Message) -> None:
        self._out.send(message)

    def on_quote(self, quote: QuoteRow) -> None:
        board, market = cast(Board, quote.series), cast(Market, quote.market)
        watch, returns = board.watch, False
        if watch.silence is not None:
            self._find_stale(watch, watch.silence, quote.ts, quote.seq)
            was_silent = not watch.silence.heard
            returns = watch.silence.hear(market.text, quote.ts)
            if was_silent:
                self._expect_stale(watch)
        if not board.listed:
            self._list(board)
        quote.arrival = self._arrivals = self._arrivals + 1
        if market.is_home:
            self._out.quote(quote)
        elif board.post(market, quote):
            self._out.away(quote.ts, quote.seq, board, board.best)
        elif watch.timed or watch.is_in_auction(quote.ts):
            self._out.send(Clock(quote.ts, quote.seq, watch.name))
        if returns:
            self._out.send(
                Notice(quote.ts, NoticeKind.RESTORED, market.text, watch.name, "it quotes again")
            )
            self._apply_stale(watch, market.text, quote.ts, quote.seq, excluded=False)

    def on_order(self, order: OrderRow) -> None:
        if not order.is_cancel:
            order.arrival = self._arrivals = self._arrivals + 1
        if self._watching:
            self._pass_time_in(class_of(order.symbol), order.ts, order.seq)
        self._out.order(order)

    def _list(self, board: Board) -> None:
        board.listed, board.excluded = True, self._excluded(board)
        board.watch.symbols.append(board.text)
        self._boards[board.text] = board

    def _on_arrival(
        self, event: events.Order | events.Replace | events.Resolve | events.Cross
    ) -> None:
        event.arrival = self._arrivals = self._arrivals + 1
        self._on_timed_event(event)

    def _on_cross(self, cross: events.Cross) -> None:
        if cross.contra_origin == "firm":
            watch = self._classes[class_of(cross.symbol)]
            ends = cross.ts + watch.rules.auction_ms * MILLISECOND
            watch.auctions_end = max(watch.auctions_end, ends)
        self._on_arrival(cross)

    def _on_timed_event(self, event: events.Event) -> None:
        self._pass_time(event)
        self._out.send(event)

    def _pass_time(self, event: events.Event) -> None:
        if self._watching:
            self._pass_time_in(events.class_named(event), event.ts, event.seq)

    def _pass_time_in(self, option_class: str, ts: int, seq: int) -> None:
        if option_class:
            watch = self._classes[option_class]
            if watch.silence is not None:
                self._find_stale(watch, watch.silence, ts, seq)
            return
        due = [self._classes[name] for name in self._stale_from.take_due(ts)]
        for watch in sorted(due, key=lambda each: each.number):
            self._pass_time_in(watch.name, ts, seq)
            self._expect_stale(watch)

    def _expect_stale(self, watch: Watch) -> None:
        if watch.silence is not None:
            _, due = watch.silence.next_stale(watch.rules.stale_after_seconds)
            self._stale_from.set(watch.name, due)

    def _watches(self, option_class: str) -> list[Watch]:
        return [self._classes[option_class]] if option_class else list(self._classes.values())

    def _find_stale(self, watch: Watch, silence: Silence, now: int, seq: int) -> None:
        seconds = watch.rules.stale_after_seconds
        while (stale := silence.next_stale(seconds))[1] <= now:
            market, ts = stale
            left_out = watch.rules.on_stale == "exclude"
            silence.mark(market, left_out)
            detail = f"no quote for {seconds} s"
            detail += "; left out until it quotes again" if left_out else ""
            self._out.send(Clock(ts, seq, watch.name))
            self._out.send(Notice(ts, NoticeKind.STALE, market, watch.name, detail))
            if left_out:
                self._apply_stale(watch, market, ts, seq, excluded=True)

    def _apply_stale(self, watch: Watch, market: str, ts: int, seq: int, excluded: bool) -> None:
        if market == self.settings.home:
            self._out.send(
                HomeFlag(ts, seq, watch.name, symbol="", cause="stale", excluded=excluded)
            )
        self._review(watch.symbols, ts, seq)

    def _on_reliability(self, flag: Reliability) -> None:
        self._pass_time(flag)
        self._out.send(Clock(flag.ts, flag.seq, flag.option_class))
        if not self._change_flags(flag):
            return
        if flag.market == self.settings.home:
            self._out.send(
                HomeFlag(
                    ts=flag.ts,
                    seq=flag.seq,
                    option_class=flag.option_class,
                    symbol=flag.symbol,
                    cause="official",
                    excluded=not flag.reliable,
                )
            )
        if flag.symbol:
            self._review([flag.symbol] if flag.symbol in self._boards else [], flag.ts, flag.seq)
        else:
            for watch in self._watches(flag.option_class):
                self._review(watch.symbols, flag.ts, flag.seq)

    def _change_flags(self, flag: Reliability) -> bool:
        """Sets or lifts the flag and says so, or says why not."""
        scope = flag.option_class, flag.symbol
        where = f"in {flag.symbol or flag.option_class}" if flag.option_class else "everywhere"
        if flag.reliable != self._flags.is_set(scope, flag.market):
            state = "has no flag" if flag.reliable else "is already excluded"
            self._answer(flag, _notice(flag, NoticeKind.UNCHANGED, f"{state} {where}"))
            return False
        if flag.reliable:
            self._flags.lift(scope, flag.market)
        elif self._flags.count < limits.FLAGS:
            self._flags.set(scope, flag.market, flag.reason)
        else:
            self._answer(
                flag, Reject(flag.seq, Rejected.LIMIT, f"{limits.FLAGS:,} flags are set", flag.ts)
            )
            return False
        kind = NoticeKind.RESTORED if flag.reliable else NoticeKind.EXCLUDED
        notice = _notice(flag, kind, f"{where}: {flag.reason}")
        self._answer(flag, notice.signed(flag.by, f", {by_whom(flag.by)}"))
        return True

    def _answer(self, flag: Reliability, answer: Message) -> None:
        if flag.option_class or self.partition.leads:
            self._out.send(answer)

    def _review(self, symbols: list[str], ts: int, seq: int) -> None:
        for symbol in symbols:
            board = self._boards[symbol]
            if board.exclude(self._excluded(board)):
                self._out.away(ts, seq, board, board.best)

    def _excluded(self, board: Board) -> frozenset[str]:
        flagged = self._flags.excluded(board.watch.name, board.text)
        stale = board.watch.left_out()
        return flagged.union(stale) if stale else flagged

    def _on_day_change(self, change: DayChange) -> None:
        """A day starts with no quotes, and so with nobody stale. Officials' flags stay."""
        ended = self._classes.get(change.option_class)
        if ended is not None and ended.symbols:
            for symbol in ended.symbols:
                self._boards.pop(symbol).listed = False
            self.renumber()
        self._start_watch(change.option_class, None)
        self._out.send(change)

    def _start_watch(self, name: str, silence: Silence | None) -> Watch:
        number = self._classes[name].number if name in self._classes else len(self._classes)
        watch = self._classes[name] = Watch(name, number, self.settings.rules_for(name))
        watch.silence = silence
        self._configure(watch)
        return watch

    def _configure(self, watch: Watch) -> None:
        watch.configure(self.settings.rules_for(watch.name))
        self._watching = self._watching or watch.silence is not None
        self._expect_stale(watch)

    def reconfigured(self) -> None:
        for watch in self._classes.values():
            self._configure(watch)

    def save(self) -> Any:
        return SavedBoards(
            arrivals=self._arrivals,
            markets=dict.fromkeys(self._markets),
            flags=SavedFlags(self._flags.scopes),
            classes={
                name: snapshot.save_class(watch, self._boards)
                for name, watch in self._classes.items()
            },
        )

    def load(self, state: SavedBoards) -> None:
        self._arrivals, self._flags = state.arrivals, Flags(state.flags.scopes)
        for market in state.markets:
            self.market_named(market)
        for name, saved in state.classes.items():
            silence = saved.silence
            watch = self._start_watch(
                name, Silence(silence.heard, silence.stale) if silence else None
            )
            watch.auctions_end = saved.auctions_end
            for symbol, saved_board in saved.boards.items():
                board = Board(symbol, watch)
                self._list(board)
                snapshot.load_board(board, saved_board, self)

    def gauges(self) -> list[Measure]:
        flagged = {flag.subject for flag in self.flags()}
        return [Measure("market_reliable", (name,), name not in flagged) for name in self._markets]

    def flags(self) -> list[views.Flag]:
        return [
            views.Flag(market, option_class, symbol, reason)
            for (option_class, symbol), markets in self._flags.scopes.items()
            for market, reason in markets.items()
        ] + [
            views.Flag(market, watch.name, "", "stale")
            for watch in self._classes.values()
            for market in watch.left_out()
        ]

    def markets(self, symbol: str) -> list[views.MarketQuote]:
        if symbol not in self._boards:
            return []
        return [
            views.MarketQuote(
                bid=views.side_price(posted.bid, posted.bid_size),
                bid_size=posted.bid_size,
                ask=views.side_price(posted.ask, posted.ask_size),
                ask_size=posted.ask_size,
                market=posted.market.text,
                reliable=posted.counts,
            )
            for posted in self._boards[symbol].quotes
            if posted is not None
        ]


def _notice(flag: Reliability, kind: NoticeKind, detail: str) -> Notice:
    return Notice(flag.ts, kind, flag.market, flag.option_class, detail, flag.symbol)
