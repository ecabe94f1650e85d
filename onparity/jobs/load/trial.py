"""One run at one rate, and the ramp that looks for the highest rate held."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from math import ceil

from msgspec import Struct

from onparity.jobs.load.schedule import send_on_schedule
from onparity.live.draining import wait_until_processed
from onparity.simulation.workload import Workload
from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import unpack
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.streams import intake
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Exchange

PERCENTILES = (0, 10, 25, 50, 75, 90, 95, 99, 99.5, 99.9, 99.95, 99.99)
HELD_P99_MS, HELD_SHARE_OF_RATE = 250, 0.97
LAG_EVERY_S = 0.1
PATIENCE_S = 30
REFINEMENTS = 3


class Latency(Struct):
    """Milliseconds from when an order was due to be sent."""

    count: int
    p50: float
    p99: float
    p99_9: float
    max: float
    percentiles: dict[str, float]

    @classmethod
    def of(cls, nanoseconds: Iterable[int]) -> "Latency":
        """A percentile is the sample that so many are at or under."""
        ms = sorted(max(each // 1000, 1) / 1000 for each in nanoseconds)
        at = {str(p): ms[max(ceil(p * len(ms) / 100) - 1, 0)] if ms else 0.0 for p in PERCENTILES}
        return cls(len(ms), at["50"], at["99"], at["99.9"], max(ms, default=0.0), at)


class Trial(Struct):
    target_rate: int
    rate: int
    """Events a second, from the first one sent until the last was through every service."""
    events: int
    orders: int
    unanswered: int
    answered_twice: int
    max_lag_events: int
    order_to_report_ms: Latency
    order_to_trade_ms: Latency
    held: bool


class _Listener:
    """Notes when each of our orders is answered, and when it first trades."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange, self.finished = exchange, threading.Event()
        self.due: dict[str, int] = {}
        self.answers: Counter[str] = Counter()
        self.reported: dict[str, int] = {}
        self.traded: dict[str, int] = {}
        self.trades_at_once: dict[str, bool] = {}

    def cursors(self, partition: int) -> dict[str, bytes]:
        keys = map(self._exchange.keys(partition), ("reports", "trades"))
        lasts = {key: self._exchange.server.call("xrevrange", key, count=1) for key in keys}
        return {key: last[0][0] if last else b"0-0" for key, last in lasts.items()}

    def listen(self, cursors: dict[str, bytes]) -> None:
        while True:
            was_finished = self.finished.is_set()
            read = self._exchange.server.call("xread", cursors, 100, 100)
            now = time.time_ns()
            for key, entries in read:
                cursors[key.decode()] = entries[-1][0]
                for entry in entries:
                    self._note(unpack(decode_entry(entry, "records", 0).batch), now)
            if was_finished and not read:
                return

    def _note(self, records: Sequence[Message], now: int) -> None:
        for record in records:
            if isinstance(record, Trade | OrderReport) and (due := self.due.get(record.order)):
                if isinstance(record, Trade):
                    self.traded.setdefault(record.order, now - due)
                elif record.event == "accepted":
                    self.answers[record.order] += 1
                    self.reported[record.order] = now - due
                elif record.event != "manual":
                    self.trades_at_once.setdefault(record.order, record.event == "traded")


def run_trial(
    exchange: Exchange, workload: Workload, rate: int, seconds: float, check: Callable[[], None]
) -> Trial:
    listener, lags, checked_at = _Listener(exchange), [0], time.monotonic()

    def send(batch: Batch) -> bool:
        nonlocal checked_at
        intake.send(exchange, batch)
        if time.monotonic() - checked_at > LAG_EVERY_S:
            checked_at = time.monotonic()
            lags.append(max(checkpoints.backlog() for checkpoints in exchange.all_checkpoints()))
            check()
        return lags[-1] < intake.BACKLOG_EVENTS

    with ThreadPoolExecutor(exchange.partitions) as pool:
        numbers = range(exchange.partitions)
        listening = [pool.submit(listener.listen, listener.cursors(number)) for number in numbers]
        try:
            began = time.monotonic()
            sent = send_on_schedule(workload, rate, seconds, send, listener.due)
            wait_until_processed(exchange, PATIENCE_S, check)
            achieved = sent / max(time.monotonic() - began, sent / rate)
        finally:
            listener.finished.set()
        for each in listening:
            each.result()
    at_once = listener.trades_at_once
    trades = Latency.of(ns for order, ns in listener.traded.items() if at_once.get(order))
    unanswered = len(listener.due.keys() - (listener.answers.keys() & at_once.keys()))
    twice = sum(count > 1 for count in listener.answers.values())
    keeps_up = achieved >= HELD_SHARE_OF_RATE * rate and trades.p99 <= HELD_P99_MS
    return Trial(
        rate,
        round(achieved),
        sent,
        len(listener.due),
        unanswered,
        twice,
        max(lags),
        Latency.of(listener.reported.values()),
        trades,
        held=keeps_up and not (unanswered or twice),
    )


def ramp(try_rate: Callable[[int], Trial], rate: int) -> Iterator[Trial]:
    """Doubles the rate until it is not held, then halves the gap a few times."""
    held = 0
    while (trial := try_rate(rate)).held:
        yield trial
        held, rate = rate, 2 * rate
    yield trial
    failed = rate
    for _ in range(REFINEMENTS):
        rate = max((held + failed) // 2, 1)
        yield (trial := try_rate(rate))
        held, failed = (rate, failed) if trial.held else (held, rate)
