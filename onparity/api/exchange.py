"""The exchange step by step, and a strategy against a live one."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from onparity.api.arguments import Config, Strategies, config_of, lines_of
from onparity.api.checks import checked
from onparity.api.results import Records
from onparity.jobs import strategies as job
from onparity.jobs.stepping import Book, Caused, Stepper
from onparity.jobs.strategies import LATENCY_MS, Nbbo, Strategy, participants_of
from onparity_core.parsing.settings_file import load_settings
from onparity_core.values.errors import InputError, OnparityWarning

Event = Mapping[str, Any]


class Exchange:
    """An exchange in this process, which takes events as you send them.

    Its time is that of the latest event. Until one has a `ts` it is `start`, by default 09:30 in
    New York on 5 January 2026.
    """

    @checked
    def __init__(
        self,
        config: Config = None,
        *,
        home: str | None = None,
        program: str | None = None,
        seed: int | None = None,
        start: str | int | datetime | None = None,
        strategies: Strategies | None = None,
        latency_ms: float = LATENCY_MS,
    ) -> None:
        settings = load_settings(config_of(config), home=home, program=program, seed=seed)
        self._stepper = Stepper(settings, participants_of(strategies, latency_ms), start)

    @property
    def now(self) -> int:
        """In nanoseconds since 1970."""
        return self._stepper.now

    def send(self, event: Event | Iterable[Event] | None = None, /, **fields: Any) -> Records:
        """Takes an event, a list of them in order, or one event's fields as keywords."""
        if isinstance(event, Mapping) or (event is None and fields):
            events: list[Event] = [{**(event or {}), **fields}]
        elif fields or not isinstance(event, Iterable) or isinstance(event, str | bytes):
            raise InputError("send takes a dict, a list of dicts, or an event's fields as keywords")
        else:
            events = list(event)
        if not all(isinstance(each, Mapping) for each in events):
            raise InputError("send takes a list of dicts; give a table or a file to replay")
        return self._records(self._stepper.send(list(lines_of(events))))

    def wait(self, ms: float) -> Records:
        """Lets time pass, so that auctions end, timers fire and strategies' actions arrive."""
        return self._records(self._stepper.wait(ms))

    def end(self) -> Records:
        """As at the end of a replay: auctions run out, and strategies hear `on_end`."""
        return self._records(self._stepper.end())

    def nbbo(self, symbol: str) -> Nbbo | None:
        """None for an unknown series, or if its class has had no event today."""
        return self._stepper.nbbo(symbol)

    def book(self, symbol: str) -> Book | None:
        """The best 20 prices on each side, with the first 50 in line at each."""
        return self._stepper.book(symbol)

    def _records(self, caused: Caused) -> Records:
        if names := self._stepper.unread.new_names():
            warnings.warn(f"fields not read: {names}", OnparityWarning, stacklevel=3)
        if rejects := caused.rejects():
            more = f", and {len(rejects) - 1:,} more" if len(rejects) > 1 else ""
            message = f"rejected as {rejects[0].reason}: {rejects[0].detail}{more}"
            warnings.warn(message, OnparityWarning, stacklevel=3)
        return Records(caused.rows)


@checked
def trade(
    strategy: Strategy | type[Strategy],
    /,
    *,
    url: str = "http://127.0.0.1:8700",
    token: str | None = None,
    member: str | None = None,
    seconds: float | None = None,
    seed: int = 0,
) -> dict[str, int]:
    """Runs a strategy against a live exchange, as `onparity trade` does, and gives its positions.

    It runs for `seconds`, or until it is interrupted. `token` is by default `ONPARITY_TOKEN`.
    """
    return job.trade(strategy, url, token, member, seconds, seed)
