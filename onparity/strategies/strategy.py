"""The class that users extend. docs/strategies.md describes it."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from random import Random
from typing import Any, Generic, TypeVar

from onparity.strategies import news
from onparity.strategies.context import StrategyContext, nanoseconds, series_of
from onparity_core.protocol.events import MemberRole, Side
from onparity_core.values.errors import InputError
from onparity_core.values.symbols import class_of

Price = Decimal | float | str
T = TypeVar("T")


class _FromContext(Generic[T]):
    """A property that gives way if a subclass keeps something of its own under that name."""

    def __init__(self, ask: Callable[[StrategyContext], T]) -> None:
        self._ask = ask

    def __get__(self, strategy: "Strategy | None", owner: type) -> T:
        return self._ask(strategy._running_context()) if strategy is not None else self  # type: ignore[return-value]


class Strategy:
    """A member of the exchange, in code. Override the callbacks that you need, and act from them.

    An action takes effect a little later, and its outcome comes to a callback.
    """

    classes: Iterable[str] | None = None
    """The option classes that it watches and trades, such as `["XYZ"]`. None is all of them."""
    role: MemberRole = "trader"
    """Of its quotes. The `specialist` setting, and a live exchange with logins, overrule it."""

    member = _FromContext[str](lambda context: context.member)
    """The name that it trades under."""
    home = _FromContext[str](lambda context: context.shared.home)
    """The exchange's name among the markets."""
    now = _FromContext[int](lambda context: context.shared.now)
    """The exchange's time, in nanoseconds since 1970."""
    positions = _FromContext[dict[str, int]](lambda context: dict(context.positions))
    """Contracts held, by series."""
    random = _FromContext[Random](lambda context: context.random)
    """Seeded by the run's seed and the member's name, so that a run repeats."""

    _onparity_context: StrategyContext | None = None

    def on_start(self) -> None:
        """Before the first event."""

    def on_nbbo(self, nbbo: news.Nbbo) -> None:
        """The best bid or offer in a series has changed, perhaps by this strategy's own doing."""

    def on_fill(self, fill: news.Fill) -> None:
        """It has traded. `position` already counts this fill."""

    def on_order(self, report: news.OrderReport) -> None:
        """One of its orders was accepted, rested, traded, was cancelled and so on."""

    def on_auction(self, auction: news.Auction) -> None:
        """An order waits for a better price, which `improve` offers."""

    def on_trade(self, trade: news.Trade) -> None:
        """Anybody has traded at home."""

    def on_reject(self, reject: news.Reject) -> None:
        """The exchange has refused one of its actions."""

    def on_notice(self, notice: news.Notice) -> None:
        """A market is left out, a class opens, its quotes are pulled, and the like."""

    def on_timer(self, name: str) -> None:
        """A timer from `set_timer` is due."""

    def on_end(self) -> None:
        """The input has run out, or the live run is stopping. It can still act."""

    def quote(
        self,
        symbol: str,
        bid: Price | None = None,
        bid_size: int | None = None,
        ask: Price | None = None,
        ask_size: int | None = None,
    ) -> None:
        """Replaces its quote in a series. A side with no price is withdrawn."""
        context = self._running_context()
        for side, price, size in (("bid", bid, bid_size), ("ask", ask, ask_size)):
            if price is not None and size is None:
                raise InputError(f"{context.member}: quote: {side} needs {side}_size")
        fields = {
            "symbol": symbol,
            "market": context.shared.home,
            "role": self.role,
            "bid": 0 if bid is None else bid,
            "bid_size": 0 if bid is None else bid_size,
            "ask": 0 if ask is None else ask,
            "ask_size": 0 if ask is None else ask_size,
        }
        context.act("quote", fields)

    def order(
        self, symbol: str, side: Side, qty: int, price: Price | None = None, **terms: Any
    ) -> str:
        """Sends an order, at the market unless it has a price, and returns its id.

        `terms` are an order event's other fields, such as `tif="ioc"`, `origin="firm"` or `id`.
        """
        fields = {"symbol": symbol, "side": side, "qty": qty, "price": price}
        return self._running_context().order(fields | terms)

    def cancel(self, id: str, *, symbol: str | None = None) -> None:
        """`symbol` is needed only for an order that this strategy did not send."""
        context = self._running_context()
        context.act("cancel", {"symbol": symbol or context.symbol_of(id), "id": id})

    def replace(
        self,
        id: str,
        qty: int | None = None,
        price: Price | None = None,
        *,
        stop: Price | None = None,
        symbol: str | None = None,
    ) -> None:
        """Changes an order's whole size, its price or its stop. The id stays."""
        context, changes = self._running_context(), {"qty": qty, "price": price, "stop": stop}
        context.act("replace", {"symbol": symbol or context.symbol_of(id), "id": id, **changes})

    def improve(self, auction: news.Auction, price: Price, qty: int | None = None) -> None:
        """Offers a better price to an order that was announced, by default for all of it."""
        if not isinstance(auction, news.Auction):
            raise InputError("improve takes the auction that on_auction was given, then a price")
        fields = {"symbol": auction.symbol, "order": auction.order, "price": price}
        self._running_context().act(
            "improve", fields | {"qty": auction.qty if qty is None else qty}
        )

    def sign_on(self, option_class: str) -> None:
        """Joins the class's wheel, which shares out the automatic executions."""
        self._running_context().act("sign_on", {"class": option_class})

    def sign_off(self, option_class: str) -> None:
        self._running_context().act("sign_off", {"class": option_class})

    def set_timer(self, ms: float, name: str = "timer", *, repeat: bool = False) -> None:
        """Calls `on_timer(name)` after so many milliseconds. It replaces a timer of that name."""
        context, wait_ns = self._running_context(), nanoseconds(ms, "a timer", least_ms=1)
        context.shared.timers.start(
            context, name, context.shared.now + wait_ns, wait_ns if repeat else 0
        )

    def cancel_timer(self, name: str = "timer") -> None:
        context = self._running_context()
        context.shared.timers.stop(context, name)

    def position(self, symbol: str) -> int:
        """Contracts bought less contracts sold: in this replay, or live by its member so far."""
        return self._running_context().positions.get(series_of(symbol), 0)

    def nbbo(self, symbol: str) -> news.Nbbo | None:
        """The latest of the day in a series that it watches, if there has been one."""
        shared, symbol = self._running_context().shared, series_of(symbol)
        return shared.nbbos.get(symbol) if shared.is_current(class_of(symbol), shared.now) else None

    def __getstate__(self) -> dict[str, Any]:
        """A copy is not running."""
        return {name: kept for name, kept in vars(self).items() if name != "_onparity_context"}

    def _running_context(self) -> StrategyContext:
        if self._onparity_context is None:
            raise InputError("a strategy can act only once it runs: begin in on_start")
        return self._onparity_context
