"""Tells which of a live strategy's actions answer its own earlier ones, so that a loop ends.

A replay knows what caused each record. Live, that is told from the record itself, and each order
and series is followed apart, since a busy market's news comes mixed with a loop's.
"""

from collections import OrderedDict, deque
from typing import NamedTuple

from onparity.strategies import news
from onparity.strategies.context import SharedContext
from onparity.strategies.loops import Cause
from onparity_core.protocol import events
from onparity_core.protocol.records import Notice, OrderReport, Trade

ORDERS_FOLLOWED = 100_000
PRICES_REMEMBERED = 64
_AT_REST = "rested", "replaced", "held", "waiting"
"""What becomes of an order after these steps is somebody else's doing."""


class _Round(NamedTuple):
    cause: Cause
    depth: int


class _Series:
    """What the strategy last did in one."""

    def __init__(self, latest: _Round) -> None:
        self.latest = latest
        self.awaits_nbbo = False
        self.quote: object = None
        self.prices: deque[object] = deque(maxlen=PRICES_REMEMBERED)


class Echoes:
    def __init__(self, member: str, shared: SharedContext) -> None:
        self._member, self._shared = member, shared
        self._orders: OrderedDict[str, _Round] = OrderedDict()
        self._series: dict[str, _Series] = {}
        self._nbbos: dict[str, news.Nbbo] = {}
        self._latest: _Round | None = None
        self._answered: _Round | None = None
        """The round that caused what the strategy is being told, if one did."""
        self._counted = 0

    def before(self, told: object = None) -> None:
        """Counts the actions made so far. The next ones answer this record, or else nothing."""
        if actions := self._shared.actions[self._counted :]:
            self._counted += len(actions)
            cause, depth = self._answered or (Cause(self._shared.now), -1)
            cause.count(actions, depth + 1)
            self._latest = _Round(cause, depth + 1)
            for _, action in actions:
                self._follow(action.event, self._latest)
        self._answered = self._cause_of(told)

    def before_sending(self) -> None:
        self.before()
        self._counted = 0

    def _follow(self, event: events.Event, latest: _Round) -> None:
        if isinstance(event, events.Order | events.Cancel | events.Replace):
            self._orders[event.id] = latest
            self._orders.move_to_end(event.id)
            if len(self._orders) > ORDERS_FOLLOWED:
                self._orders.popitem(last=False)
        if not isinstance(event, events.SeriesEvent):
            return
        series = self._series.setdefault(event.symbol, _Series(latest))
        series.latest = latest
        prices: list[int | None] = [getattr(event, "price", None)]
        if isinstance(event, events.Quote):
            quote = event.bid, event.bid_size, event.ask, event.ask_size
            if quote == series.quote:
                return
            series.quote, prices = quote, [event.bid, event.ask]
        series.awaits_nbbo = True
        series.prices += map(news.dollars, filter(None, prices))

    def _cause_of(self, told: object) -> _Round | None:
        if isinstance(told, news.Nbbo):
            return self._cause_of_nbbo(told)
        if not isinstance(told, OrderReport | Trade | events.Reject | Notice):
            return None
        # A trade's `member` is the one whose order or quote came in.
        if told.member != self._member:
            return None
        if isinstance(told, OrderReport):
            cause = self._orders.get(told.order)
            if told.event in _AT_REST:
                self._orders.pop(told.order, None)
            return cause
        if isinstance(told, Trade):
            series = self._series.get(told.symbol)
            return self._orders.get(told.order) or (series.latest if series else None)
        if isinstance(told, events.Reject):
            return self._orders.get(told.order) or self._latest
        return self._latest

    def _cause_of_nbbo(self, new: news.Nbbo) -> _Round | None:
        old, self._nbbos[new.symbol] = self._nbbos.get(new.symbol), new
        series = self._series.get(new.symbol)
        if old is None or series is None or not series.awaits_nbbo:
            return None
        series.awaits_nbbo = False
        for sign, was, now, is_same_size in (
            (1, old.bid, new.bid, old.bid_size == new.bid_size),
            (-1, old.ask, new.ask, old.ask_size == new.ask_size),
        ):
            is_better = now is not None and (was is None or sign * now > sign * was)
            has_changed = was != now or not is_same_size
            if has_changed and (now if is_better else was) in series.prices:
                return series.latest
        return None
