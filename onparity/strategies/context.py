"""One strategy's state at an exchange, replayed or live: its name, position, timers and actions."""

import heapq
from collections import OrderedDict
from collections.abc import Callable, Iterable
from decimal import Decimal
from math import isfinite
from numbers import Real
from random import Random
from typing import Any, NamedTuple

from onparity.strategies.news import Nbbo
from onparity_core.parsing.reading import FIELD_NAMES, parse_event
from onparity_core.protocol import events
from onparity_core.values.errors import BadValueError, InputError, shown
from onparity_core.values.symbols import class_of, is_option, parse_name, parse_symbol, parse_upper
from onparity_core.values.times import DAY, MILLISECOND, NEVER

ORDERS_REMEMBERED = 1_000_000
TIMERS = 100_000
WAIT_AT_MOST_MS = 30 * DAY // MILLISECOND
_OURS = frozenset({"ts", "seq", "source", "member"})


class Action(NamedTuple):
    fields: dict[str, Any]
    event: events.Event


class SharedContext:
    """What all the strategies at one exchange have in common."""

    def __init__(self, home: str, seed: int) -> None:
        self.home, self.seed = home, seed
        self.now = 0
        self.nbbos: dict[str, Nbbo] = {}
        self.is_current: Callable[[str, int], bool] = lambda option_class, now: True
        """Whether the class's day has not ended by then. A live exchange's clock sees to that."""
        self.actions: list[tuple[StrategyContext, Action]] = []
        """In the order made, until whoever runs the strategies takes them."""
        self.timers = Timers()


class Timers:
    def __init__(self) -> None:
        self._heap: list[tuple[int, int, StrategyContext, str]] = []
        self._running: dict[tuple[StrategyContext, str], tuple[int, int]] = {}
        """Each one's number in the heap, and its period if it repeats."""
        self._count = 0

    def start(self, context: "StrategyContext", name: str, due: int, period_ns: int) -> None:
        if len(self._running) >= TIMERS and (context, name) not in self._running:
            raise InputError(f"{context.member}: at most {TIMERS:,} timers run at once")
        self._count += 1
        self._running[context, name] = self._count, period_ns
        heapq.heappush(self._heap, (due, self._count, context, name))

    def stop(self, context: "StrategyContext", name: str) -> None:
        self._running.pop((context, name), None)

    def next_due(self) -> int:
        while self._heap:
            due, number, context, name = self._heap[0]
            if self._running.get((context, name), (0, 0))[0] == number:
                return due
            heapq.heappop(self._heap)
        return NEVER

    def pop(self, now: int) -> tuple["StrategyContext", str]:
        """The one that `next_due` was about."""
        _, _, context, name = heapq.heappop(self._heap)
        if period_ns := self._running.pop((context, name))[1]:
            self.start(context, name, now + period_ns, period_ns)
        return context, name


class StrategyContext:
    def __init__(self, member: str, classes: object, shared: SharedContext, id_prefix: str) -> None:
        self.member, self.shared = member, shared
        self.classes = classes_of(member, classes)
        self.positions: dict[str, int] = {}
        self.random = Random(f"{shared.seed} {member}")
        self._id_prefix = id_prefix
        self._symbols: OrderedDict[str, str] = OrderedDict()
        self._actions = self._orders = 0

    def watches(self, option_class: str) -> bool:
        """An empty class is the whole market, which everybody watches."""
        return self.classes is None or not option_class or option_class in self.classes

    def act(self, kind: str, fields: dict[str, Any]) -> events.Event:
        """Reads the action as any event is read, so that a slip shows on the line that made it."""
        self._actions += 1
        fields = {name: _plain(value) for name, value in fields.items() if value is not None}
        fields["type"], fields["member"] = kind, self.member
        try:
            event = parse_event(fields | {"ts": self.shared.now}, self._actions)
        except BadValueError as error:
            raise InputError(f"{self.member}: {kind}: {error}") from None
        if is_option(name := events.class_named(event)):
            raise InputError(f"{self.member}: {kind} takes a class, such as {class_of(name)}")
        if not self.watches(name):
            raise InputError(f"{self.member} cannot act in {name}, which is not in its classes")
        self.shared.actions.append((self, Action(fields, event)))
        return event

    def order(self, fields: dict[str, Any]) -> str:
        if unknown := [k for k in fields if k in _OURS or k not in FIELD_NAMES["order"]]:
            terms = ", ".join(name for name in FIELD_NAMES["order"] if name not in _OURS)
            raise InputError(f"an order has no term {shown(unknown[0])}; it has {terms}")
        if fields["price"] == "":
            raise InputError(f"{self.member}: order: price is empty; at the market it is None")
        if fields.get("id") is None:
            self._orders += 1
            fields["id"] = f"{self._id_prefix}{self._orders}"
        event = self.act("order", fields)
        assert isinstance(event, events.Order)
        self._symbols[event.id] = event.symbol
        if len(self._symbols) > ORDERS_REMEMBERED:
            self._symbols.popitem(last=False)
        return event.id

    def symbol_of(self, order: object) -> str:
        if (symbol := self._symbols.get(str(order))) is None:
            raise InputError(f"{self.member} has sent no order {shown(order)}: give its symbol")
        return symbol


def series_of(symbol: object) -> str:
    try:
        return parse_symbol(symbol)
    except BadValueError as error:
        raise InputError(f"symbol: {error}") from None


def member_of(name: object) -> str:
    try:
        return parse_name(name)
    except BadValueError as error:
        raise InputError(f"a strategy's name: {error}") from None


def nanoseconds(ms: object, what: str, least_ms: int = 0) -> int:
    is_number = isinstance(ms, Real | Decimal) and not isinstance(ms, bool)
    value = float(ms) if is_number else -1.0  # type: ignore[arg-type]
    if not (isfinite(value) and least_ms <= value <= WAIT_AT_MOST_MS):
        raise InputError(f"{what} must be from {least_ms} ms to 30 days, not {shown(ms)}")
    return round(value * MILLISECOND)


def classes_of(member: str, classes: object) -> frozenset[str] | None:
    if classes is None:
        return None
    listed = (
        classes if isinstance(classes, Iterable) and not isinstance(classes, str) else [classes]
    )
    try:
        names = frozenset(map(parse_upper, listed))
    except BadValueError as error:
        raise InputError(f"{member}'s classes: {error}") from None
    if not names or any(map(is_option, names)):
        raise InputError(f"{member}'s classes must be like ['XYZ'], or None for all of them")
    return names


def _plain(value: Any) -> Any:
    """Of numpy's numbers. Their text is exact, where a float32 made wider is not."""
    return str(value) if hasattr(value, "dtype") else value
