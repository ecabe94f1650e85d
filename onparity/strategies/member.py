"""One strategy as a member of a live exchange."""

import logging
import time
from collections import Counter
from math import inf

from onparity.strategies.audience import Audience
from onparity.strategies.seat import Scene, member_of
from onparity.strategies.strategy import Strategy
from onparity.strategies.wire import Json, Wire
from onparity_core import events
from onparity_core.errors import InputError, OnparityError
from onparity_core.records import Nbbo, OrderReport
from onparity_core.symbols import class_of
from onparity_core.times import MILLISECOND, SECOND, parse_time

log = logging.getLogger("onparity")

LAST_REPORTS_S = 0.5
"""How long the stream must have been free of its own reports before it hangs up."""
_POLL_S = 0.1


class Member:
    def __init__(self, strategy: Strategy, wire: Wire, name: str | None, seed: int) -> None:
        self._wire, overview = wire, wire.overview()
        self.name = _name_of(overview["login"], name)
        self.rejects: Counter[str] = Counter()
        self._scene = Scene(overview["home"], seed)
        self._audience = Audience({self.name: strategy}, self._scene, f"{_run_id()}-")
        self.seat = self._audience.seats[self.name]
        self._known_time = parse_time(overview["time"]) if overview["time"] else time.time_ns()
        self._known_at = time.monotonic_ns()
        self._quoted: dict[str, None] = {}
        self._wheels: dict[str, None] = {}
        self._working: dict[tuple[str, str], tuple[int, int]] = {}
        """By series and id, each live order's size and how much of it has traded."""

    def run(self, seconds: float | None) -> None:
        """However it ends, it tries to leave nothing in the market."""
        deadline = time.monotonic() + (inf if seconds is None else seconds)
        self._wire.listen()
        try:
            try:
                self._start()
                while (left_s := deadline - time.monotonic()) > 0:
                    self._turn(min(left_s, _POLL_S))
            except KeyboardInterrupt:
                log.info("stopping")
            self._audience.call_all("on_end")
            self._send()
        finally:
            self._withdraw()
        self._hear_out()

    def _start(self) -> None:
        now = self._tick()
        self._audience.call_all("on_start")
        self._send()
        for name in self._wire.overview()["classes"]:
            if self.seat.watches(name):
                self._audience.tell(self._wire.nbbos(name, now))
        self._send()

    def _turn(self, wait_s: float) -> None:
        timers = self._scene.timers
        until_timer_s = max(timers.next_due() - self._tick(), 0) / SECOND
        self._hear(min(wait_s, until_timer_s))
        while timers.next_due() <= self._scene.now:
            seat, name = timers.pop(self._scene.now)
            self._audience.call(seat, "on_timer", name)
        self._send()

    def _hear(self, wait_s: float) -> bool:
        """Whether any of it was about its own orders."""
        records, is_own = self._wire.read(wait_s, self._tick), False
        for record in records:
            if isinstance(record, OrderReport) and record.member == self.name:
                self._follow(record)
                is_own = True
            elif isinstance(record, events.Reject) and record.member == self.name:
                self.rejects[record.reason] += 1
                if self.rejects[record.reason] == 1:
                    log.warning("rejected as %s: %s", record.reason, record.detail)
            if not isinstance(record, Nbbo):
                self._learn_time(getattr(record, "ts", 0))
        self._tick()
        self._audience.tell(each for each in records if self._is_watched(each))
        return is_own

    def _is_watched(self, record: events.Message) -> bool:
        return not isinstance(record, Nbbo) or self.seat.watches(class_of(record.symbol))

    def _learn_time(self, ts: int) -> None:
        if ts > self._tick():
            self._known_time, self._known_at = ts, time.monotonic_ns()

    def _tick(self) -> int:
        """The exchange's time as last heard, and the wall clock's since."""
        self._scene.now = self._known_time + time.monotonic_ns() - self._known_at
        return self._scene.now

    def _follow(self, report: OrderReport) -> None:
        key = report.symbol, report.order
        if key not in self._working:
            return
        size, traded = self._working[key]
        size = report.qty if report.event == "replaced" else size
        traded += report.qty if report.event == "traded" else 0
        self._working[key] = size, traded
        if traded >= size or report.event in ("cancelled", "routed"):
            del self._working[key]

    def _send(self) -> None:
        actions, self._scene.actions = self._scene.actions, []
        for _, (_, event) in actions:
            if isinstance(event, events.Quote):
                self._quoted[event.symbol] = None
            elif isinstance(event, events.Order):
                self._working.setdefault((event.symbol, event.id), (event.qty, 0))
            elif isinstance(event, events.SignOn):
                self._wheels[event.option_class] = None
            elif isinstance(event, events.SignOff):
                self._wheels.pop(event.option_class, None)
        self._wire.post([action.fields for _, action in actions])

    def _withdraw(self) -> None:
        """Only what it sent itself: the member's other logins keep their orders."""
        quotes = {"type": "mass_cancel", "what": "quotes"}
        undoing: list[Json] = [
            *(quotes | {"symbol": symbol} for symbol in self._quoted),
            *({"type": "sign_off", "class": name} for name in self._wheels),
            *({"type": "cancel", "symbol": symbol, "id": id} for symbol, id in self._working),
        ]
        try:
            self._wire.post([fields | {"member": self.name} for fields in undoing])
        except OnparityError as error:
            raise type(error)(f"{error}; {self.name} may still have quotes and orders") from None

    def _hear_out(self) -> None:
        """Fills that beat the cancels still count. Nothing more is sent."""
        give_up, quiet_from = time.monotonic() + 10 * LAST_REPORTS_S, time.monotonic()
        while time.monotonic() < min(quiet_from + LAST_REPORTS_S, give_up):
            if self._hear(_POLL_S):
                quiet_from = time.monotonic()
        if unsent := len(self._scene.actions):
            log.info("%d actions after the end were not sent", unsent)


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
