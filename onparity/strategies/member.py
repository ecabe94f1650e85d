"""One strategy as a member of a live exchange."""

import logging
import signal
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

from onparity.strategies import news
from onparity.strategies.callbacks import CallbackDispatcher
from onparity.strategies.client import GatewayClient, Json
from onparity.strategies.context import SharedContext, member_of
from onparity.strategies.echoes import Echoes
from onparity.strategies.outstanding import Outstanding
from onparity.strategies.strategy import Strategy
from onparity_core.protocol import events
from onparity_core.protocol.records import Nbbo, OrderReport, Trade
from onparity_core.protocol.words import Rejected
from onparity_core.values.errors import InputError, OnparityError
from onparity_core.values.symbols import class_of
from onparity_core.values.times import MILLISECOND, SECOND, parse_time

log = logging.getLogger("onparity")

LAST_REPORTS_S = 0.5
"""How long the stream must have been free of its own reports before it disconnects."""
EVENTS_A_POST = 500
TRADES_REMEMBERED = 200_000
"""The newest of those in the first position. Only a new one can come in the stream too."""
_POLL_S = 0.1
_STOPS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


class Member:
    def __init__(
        self, strategy: Strategy, client: GatewayClient, name: str | None, seed: int
    ) -> None:
        self._client, overview = client, client.overview()
        self.name = _name_of(overview["login"], name)
        self._warned_of: set[str] = set()
        self._shared = SharedContext(overview["home"], seed)
        self._dispatcher = CallbackDispatcher({self.name: strategy}, self._shared, f"{_run_id()}-")
        self.context = self._dispatcher.contexts[self.name]
        self._known_time = parse_time(overview["time"]) if overview["time"] else time.time_ns()
        self._known_at = time.monotonic_ns()
        self._outstanding = Outstanding()
        self._echoes = Echoes(self.name, self._shared)
        self._counted: set[tuple[str, str]] = set()

    def run(self, seconds: float | None) -> None:
        """However it ends, it tries to leave nothing in the market."""
        self._client.listen()
        self._load_positions()
        deadline = time.monotonic() + (inf if seconds is None else seconds)
        try:
            with _asked_to_stop() as stopping:
                self._start()
                while (left_s := deadline - time.monotonic()) > 0 and not stopping.is_set():
                    self._poll(min(left_s, _POLL_S))
            self._dispatcher.call_all("on_end")
            self._send()
        except BaseException:
            try:
                self._withdraw()
            except OnparityError as error:
                log.error("%s", error)
            raise
        self._withdraw()
        # A cancel of ours may cross with a fill.
        self._warned_of.add(Rejected.NOT_RESTING)
        self._read_last_reports()

    def _load_positions(self) -> None:
        """After the stream is open, so that no trade falls between the two."""
        held = Counter[str]()
        for name in sorted(self.context.classes or [""]):
            for number, trade in enumerate(self._client.trades_of(self.name, name)):
                if number < TRADES_REMEMBERED:
                    self._counted.add((trade.symbol, trade.trade))
                for member, fill in news.fills(trade):
                    if member == self.name:
                        held[fill.symbol] += fill.qty if fill.side == "buy" else -fill.qty
        self.context.positions |= {symbol: qty for symbol, qty in held.items() if qty}

    def _start(self) -> None:
        now = self._tick()
        self._dispatcher.start()
        self._send()
        for name in self._client.overview()["classes"]:
            if self.context.watches(name):
                self._tell(self._client.nbbos(name, now))
        self._send()

    def _poll(self, wait_s: float) -> None:
        timers = self._shared.timers
        until_timer_s = max(timers.next_due() - self._tick(), 0) / SECOND
        self._read(min(wait_s, until_timer_s))
        while timers.next_due() <= self._shared.now:
            context, name = timers.pop(self._shared.now)
            self._dispatcher.call(context, "on_timer", name)
        self._send()

    def _read(self, wait_s: float) -> bool:
        """Whether any of it was about its own orders."""
        records, is_own = self._client.read(wait_s, self._tick), False
        for record in records:
            if isinstance(record, OrderReport) and record.member == self.name:
                self._outstanding.follow(record)
                is_own = True
            elif isinstance(record, events.Reject) and record.member == self.name:
                self._outstanding.drop_rejected(record)
                if record.reason not in self._warned_of:
                    self._warned_of.add(record.reason)
                    log.warning("rejected as %s: %s", record.reason, record.detail)
            if not isinstance(record, Nbbo):
                self._learn_time(getattr(record, "ts", 0))
        self._tick()
        self._tell(filter(self._is_news, records))
        return is_own

    def _tell(self, records: Iterable[events.Message]) -> None:
        self._dispatcher.tell(records, before=self._echoes.before)
        self._echoes.before()

    def _is_news(self, record: events.Message) -> bool:
        if isinstance(record, Trade):
            return (record.symbol, record.trade) not in self._counted
        return not isinstance(record, Nbbo) or self.context.watches(class_of(record.symbol))

    def _learn_time(self, ts: int) -> None:
        if ts > self._tick():
            self._known_time, self._known_at = ts, time.monotonic_ns()

    def _tick(self) -> int:
        """The exchange's time as last heard, and the wall clock's since."""
        self._shared.now = self._known_time + time.monotonic_ns() - self._known_at
        return self._shared.now

    def _send(self) -> None:
        self._echoes.before_sending()
        actions, self._shared.actions = self._shared.actions, []
        for first in range(0, len(actions), EVENTS_A_POST):
            some = [action for _, action in actions[first : first + EVENTS_A_POST]]
            may_have_arrived = True
            try:
                self._client.post([action.fields for action in some])
            except InputError:
                may_have_arrived = False
                raise
            finally:
                if may_have_arrived:
                    self._outstanding.add(action.event for action in some)

    def _withdraw(self) -> None:
        undoing = [fields | {"member": self.name} for fields in self._outstanding.undoing()]
        try:
            for first in range(0, len(undoing), EVENTS_A_POST):
                self._client.post(undoing[first : first + EVENTS_A_POST])
        except OnparityError as error:
            raise type(error)(f"{self.name} may still have quotes and orders: {error}") from None

    def _read_last_reports(self) -> None:
        """Fills that beat the cancels still count. Nothing more is sent."""
        give_up, quiet_from = time.monotonic() + 10 * LAST_REPORTS_S, time.monotonic()
        while time.monotonic() < min(quiet_from + LAST_REPORTS_S, give_up):
            if self._read(_POLL_S):
                quiet_from = time.monotonic()
        if unsent := len(self._shared.actions):
            log.info("%d actions after the end were not sent", unsent)


@contextmanager
def _asked_to_stop() -> Iterator[threading.Event]:
    """An interrupt among the callbacks would lose fills, so the first one only sets a flag."""
    stopping, usual = threading.Event(), dict[signal.Signals, Any]()

    def restore() -> None:
        for stop, handler in usual.items():
            signal.signal(stop, handler)

    def on_signal(*_: object) -> None:
        stopping.set()
        restore()

    if threading.current_thread() is threading.main_thread():
        heeded = [stop for stop in _STOPS if signal.getsignal(stop) is not signal.SIG_IGN]
        usual = {stop: signal.signal(stop, on_signal) for stop in heeded}
    try:
        yield stopping
    finally:
        restore()


def _name_of(login: Json | None, given: str | None) -> str:
    if login is None:
        if given is None:
            raise InputError("this exchange has no logins: name the member")
        return member_of(given)
    if given not in (None, login["member"]):
        raise InputError(f"the token is {login['member']}'s, and not {given}'s")
    return member_of(login["member"])


def _run_id() -> str:
    """An order's id must be new within the day, also after a restart."""
    return f"{time.time_ns() // MILLISECOND % 16**7:07x}"
