"""Tells each strategy the records that it may see, whether the exchange is replayed or live."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from inspect import isasyncgenfunction, iscoroutinefunction, isgeneratorfunction
from typing import Any

from msgspec.structs import astuple

from onparity.strategies import news
from onparity.strategies.context import SharedContext, StrategyContext, classes_of, member_of
from onparity.strategies.loading import exit_as_failure
from onparity.strategies.strategy import Strategy
from onparity_core.membership.logins import Login
from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Nbbo, Notice, OrderReport, Trade
from onparity_core.values.errors import InputError, OnparityWarning, suggestion
from onparity_core.values.symbols import class_of
from onparity_core.values.times import format_time

STRATEGIES = 1000
CALLBACKS = tuple(name for name in vars(Strategy) if name.startswith("on_"))

Holds = Callable[[StrategyContext, news.Nbbo], bool]


class CallbackDispatcher:
    def __init__(
        self, strategies: Mapping[str, Strategy], shared: SharedContext, run: str = ""
    ) -> None:
        """`run` goes into the ids of orders, to tell them from an earlier run's."""
        if len(strategies) > STRATEGIES:
            raise InputError(f"at most {STRATEGIES:,} strategies run at once")
        if len({id(each) for each in strategies.values()}) < len(strategies):
            raise InputError("one strategy object cannot be two members: make one for each")
        self.shared = shared
        self._strategies = strategies
        self.contexts: dict[str, StrategyContext] = {}
        self._callbacks: dict[str, dict[StrategyContext, Callable[..., None]]] = {
            k: {} for k in CALLBACKS
        }
        """Only those that a strategy overrides, so that nothing is made for the others."""
        for name, strategy in strategies.items():
            member = member_of(name)
            context = StrategyContext(member, strategy.classes, shared, f"{member[:24]}-{run}")
            self.contexts[member] = strategy._onparity_context = context
            _warn_of_misspellings(strategy)
            for callback, listeners in self._callbacks.items():
                method = getattr(strategy, callback)
                if getattr(method, "__func__", None) is not getattr(Strategy, callback):
                    listeners[context] = _plain_function(method, f"{member}'s {callback}")

    def classes(self) -> frozenset[str] | None:
        """All that somebody watches. None is every class."""
        named = [context.classes for context in self.contexts.values()]
        return None if None in named else frozenset().union(*filter(None, named))

    def call(self, context: StrategyContext, callback: str, *news: Any) -> None:
        if method := self._callbacks[callback].get(context):
            try:
                method(*news)
            except (Exception, SystemExit) as error:
                when = format_time(self.shared.now)
                where = f"in {context.member}'s {callback}{_place_of(error)}, at {when}"
                if isinstance(error, SystemExit):
                    failure = exit_as_failure(error)
                    failure.add_note(where)
                    raise failure from error
                error.add_note(where)
                raise

    def start(self) -> None:
        self.call_all("on_start")
        for context, strategy in zip(self.contexts.values(), self._strategies.values()):
            if classes_of(context.member, strategy.classes) != context.classes:
                raise InputError(f"{context.member} must set its classes before on_start")

    def call_all(self, callback: str) -> None:
        for context in self._callbacks[callback]:
            self.call(context, callback)

    def tell(
        self,
        records: Iterable[Message],
        holds: Holds | None = None,
        before: Callable[[object], None] | None = None,
    ) -> None:
        """Of one instant: order reports, then fills, and last the NBBO that they left.

        One who answered a price that has already gone could set off the same again, for ever.
        `holds` may keep a change of the NBBO from one strategy. `before` is shown each record
        just before the strategies are.
        """
        changes, trades, others = dict[str, news.Nbbo](), [], list[Message]()
        for record in records:
            if isinstance(record, Nbbo):
                changes[record.symbol] = news.nbbo(record)
            elif isinstance(record, Trade):
                trades.append(record)
            else:
                others.append(record)
        known = self.shared.nbbos
        fresh = [nbbo for nbbo in changes.values() if not _is_as(nbbo, known.get(nbbo.symbol))]
        known |= changes
        for record in others:
            if before:
                before(record)
            if isinstance(record, OrderReport):
                self._tell_report(record)
            elif isinstance(record, Notice):
                self._tell_notice(record)
            elif isinstance(record, Reject) and (context := self.contexts.get(record.member)):
                self.call(context, "on_reject", news.reject(record))
        for trade in trades:
            if before:
                before(trade)
            self._tell_trade(trade)
        for nbbo in fresh:
            if before:
                before(nbbo)
            for context in self._watching("on_nbbo", class_of(nbbo.symbol)):
                if not (holds and holds(context, nbbo)):
                    self.call(context, "on_nbbo", nbbo)

    def _watching(self, callback: str, option_class: str) -> list[StrategyContext]:
        return [context for context in self._callbacks[callback] if context.watches(option_class)]

    def _tell_report(self, report: OrderReport) -> None:
        owner, name = self.contexts.get(report.member), class_of(report.symbol)
        if owner in self._callbacks["on_order"] and owner.watches(name):
            self.call(owner, "on_order", news.order_report(report))
        if report.event == "announced":
            for context in self._watching("on_auction", name):
                if context is not owner:
                    self.call(context, "on_auction", news.auction(report))

    def _tell_notice(self, notice: Notice) -> None:
        for context in self._watching("on_notice", notice.option_class):
            viewer = Viewer(Login(context.member, context.member, ("orders", "quotes"), ""))
            for seen in viewer.records([notice]):
                self.call(context, "on_notice", news.notice(seen))

    def _tell_trade(self, trade: Trade) -> None:
        name = class_of(trade.symbol)
        if trade.member in self.contexts or trade.contra_member in self.contexts:
            for member, fill in news.fills(trade):
                if (context := self.contexts.get(member)) and context.watches(name):
                    bought = fill.qty if fill.side == "buy" else -fill.qty
                    context.positions[fill.symbol] = context.positions.get(fill.symbol, 0) + bought
                    self.call(context, "on_fill", fill)
        for context in self._watching("on_trade", name):
            self.call(context, "on_trade", news.trade(trade))


def _is_as(nbbo: news.Nbbo, before: news.Nbbo | None) -> bool:
    return before is not None and astuple(nbbo)[1:] == astuple(before)[1:]


def _plain_function(method: Callable[..., None], name: str) -> Callable[..., None]:
    if isgeneratorfunction(method) or iscoroutinefunction(method) or isasyncgenfunction(method):
        raise InputError(f"{name} would never run: write it with no async and no yield")
    return method


def _place_of(error: BaseException) -> str:
    """The line of the callback, which is the frame after the one that caught it."""
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    return "".join(f", line {frame.lineno} of {frame.filename}" for frame in frames)


def _warn_of_misspellings(strategy: Strategy) -> None:
    kind = type(strategy)
    for name in dir(kind):
        if name.startswith("on_") and name not in CALLBACKS and callable(getattr(kind, name)):
            meant = suggestion(name, CALLBACKS)
            message = f"the exchange never calls {kind.__name__}.{name}; {meant}"
            warnings.warn(message, OnparityWarning, stacklevel=2)
