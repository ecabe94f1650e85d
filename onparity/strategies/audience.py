"""Tells each strategy the records that it may see, whether the exchange is replayed or live."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from inspect import isasyncgenfunction, iscoroutinefunction, isgeneratorfunction
from typing import Any

from msgspec.structs import astuple

from onparity.strategies import news
from onparity.strategies.seat import Scene, Seat, classes_of, member_of
from onparity.strategies.strategy import Strategy
from onparity_core.membership.logins import Login
from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Nbbo, Notice, OrderReport, Trade
from onparity_core.values.errors import InputError, OnparityWarning, nearest
from onparity_core.values.symbols import class_of
from onparity_core.values.times import format_time

STRATEGIES = 1000
CALLBACKS = tuple(name for name in vars(Strategy) if name.startswith("on_"))

Holds = Callable[[Seat, news.Nbbo], bool]


class Audience:
    def __init__(self, strategies: Mapping[str, Strategy], scene: Scene, run: str = "") -> None:
        """`run` goes into the ids of orders, to tell them from an earlier run's."""
        if len(strategies) > STRATEGIES:
            raise InputError(f"at most {STRATEGIES:,} strategies run at once")
        if len({id(each) for each in strategies.values()}) < len(strategies):
            raise InputError("one strategy object cannot be two members: make one for each")
        self.scene = scene
        self._strategies = strategies
        self.seats: dict[str, Seat] = {}
        self._callbacks: dict[str, dict[Seat, Callable[..., None]]] = {k: {} for k in CALLBACKS}
        """Only those that a strategy overrides, so that nothing is made for the others."""
        for name, strategy in strategies.items():
            member = member_of(name)
            seat = Seat(member, strategy.classes, scene, f"{member[:24]}-{run}")
            self.seats[member] = strategy._onparity_seat = seat
            _warn_of_misspellings(strategy)
            for callback, listeners in self._callbacks.items():
                method = getattr(strategy, callback)
                if getattr(method, "__func__", None) is not getattr(Strategy, callback):
                    listeners[seat] = _plain_function(method, f"{member}'s {callback}")

    def classes(self) -> frozenset[str] | None:
        """All that somebody watches. None is every class."""
        named = [seat.classes for seat in self.seats.values()]
        return None if None in named else frozenset().union(*filter(None, named))

    def call(self, seat: Seat, callback: str, *news: Any) -> None:
        if method := self._callbacks[callback].get(seat):
            try:
                method(*news)
            except Exception as error:
                when = format_time(self.scene.now)
                error.add_note(f"in {seat.member}'s {callback}{_place_of(error)}, at {when}")
                raise

    def start(self) -> None:
        self.call_all("on_start")
        for seat, strategy in zip(self.seats.values(), self._strategies.values()):
            if classes_of(seat.member, strategy.classes) != seat.classes:
                raise InputError(f"{seat.member} must set its classes before on_start")

    def call_all(self, callback: str) -> None:
        for seat in self._callbacks[callback]:
            self.call(seat, callback)

    def tell(self, records: Iterable[Message], holds: Holds | None = None) -> None:
        """Of one instant: order reports, then fills, and last the NBBO that they left.

        One who answered a price that has already gone could set off the same again, for ever.
        `holds` may keep a change of the NBBO from one strategy.
        """
        changes, trades, others = dict[str, news.Nbbo](), [], list[Message]()
        for record in records:
            if isinstance(record, Nbbo):
                changes[record.symbol] = news.nbbo(record)
            elif isinstance(record, Trade):
                trades.append(record)
            else:
                others.append(record)
        known = self.scene.nbbos
        fresh = [nbbo for nbbo in changes.values() if not _is_as(nbbo, known.get(nbbo.symbol))]
        known |= changes
        for record in others:
            if isinstance(record, OrderReport):
                self._tell_report(record)
            elif isinstance(record, Notice):
                self._tell_notice(record)
            elif isinstance(record, Reject) and (seat := self.seats.get(record.member)):
                self.call(seat, "on_reject", news.reject(record))
        for trade in trades:
            self._tell_trade(trade)
        for nbbo in fresh:
            for seat in self._watching("on_nbbo", class_of(nbbo.symbol)):
                if not (holds and holds(seat, nbbo)):
                    self.call(seat, "on_nbbo", nbbo)

    def _watching(self, callback: str, option_class: str) -> list[Seat]:
        return [seat for seat in self._callbacks[callback] if seat.watches(option_class)]

    def _tell_report(self, report: OrderReport) -> None:
        owner, name = self.seats.get(report.member), class_of(report.symbol)
        if owner in self._callbacks["on_order"] and owner.watches(name):
            self.call(owner, "on_order", news.order_report(report))
        if report.event == "announced":
            for seat in self._watching("on_auction", name):
                if seat is not owner:
                    self.call(seat, "on_auction", news.auction(report))

    def _tell_notice(self, notice: Notice) -> None:
        for seat in self._watching("on_notice", notice.option_class):
            viewer = Viewer(Login(seat.member, seat.member, ("orders", "quotes"), ""))
            for seen in viewer.records([notice]):
                self.call(seat, "on_notice", news.notice(seen))

    def _tell_trade(self, trade: Trade) -> None:
        name = class_of(trade.symbol)
        if trade.member in self.seats or trade.contra_member in self.seats:
            for member, fill in news.fills(trade):
                if (seat := self.seats.get(member)) and seat.watches(name):
                    bought = fill.qty if fill.side == "buy" else -fill.qty
                    seat.positions[fill.symbol] = seat.positions.get(fill.symbol, 0) + bought
                    self.call(seat, "on_fill", fill)
        for seat in self._watching("on_trade", name):
            self.call(seat, "on_trade", news.trade(trade))


def _is_as(nbbo: news.Nbbo, before: news.Nbbo | None) -> bool:
    return before is not None and astuple(nbbo)[1:] == astuple(before)[1:]


def _plain_function(method: Callable[..., None], name: str) -> Callable[..., None]:
    if isgeneratorfunction(method) or iscoroutinefunction(method) or isasyncgenfunction(method):
        raise InputError(f"{name} would never run: write it with no async and no yield")
    return method


def _place_of(error: Exception) -> str:
    """The line of the callback, which is the frame after the one that caught it."""
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    return "".join(f", line {frame.lineno} of {frame.filename}" for frame in frames)


def _warn_of_misspellings(strategy: Strategy) -> None:
    kind = type(strategy)
    for name in dir(kind):
        if name.startswith("on_") and name not in CALLBACKS and callable(getattr(kind, name)):
            meant = nearest(name, CALLBACKS)
            message = f"the exchange never calls {kind.__name__}.{name}; the nearest is {meant}"
            warnings.warn(message, OnparityWarning, stacklevel=2)
