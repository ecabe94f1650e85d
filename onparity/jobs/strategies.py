"""Users' strategies as participants in a replay, or one against a live exchange."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing

from onparity.strategies.context import nanoseconds
from onparity.strategies.loading import load, strategies_of, strategy_of
from onparity.strategies.news import Auction, Fill, Nbbo, Notice, OrderReport, Reject, Trade
from onparity.strategies.strategy import Strategy
from onparity.strategies.venue import Participants
from onparity_core.values.errors import InputError, shown

__all__ = [
    "LATENCY_MS",
    "Auction",
    "Fill",
    "Nbbo",
    "Notice",
    "OrderReport",
    "Participants",
    "Reject",
    "Strategy",
    "Trade",
    "load",
    "named",
    "participants_of",
    "trade",
]

LATENCY_MS = 1.0


def participants_of(
    strategies: Mapping[str, object] | None, latency_ms: float
) -> Participants | None:
    latency_ns = nanoseconds(latency_ms, "the latency")
    return Participants(strategies_of(strategies), latency_ns) if strategies else None


def named(specs: Sequence[str]) -> dict[str, Strategy]:
    """From flags such as `BOT=maker.py:Maker`. With no name, the class's is the member's."""
    strategies: dict[str, Strategy] = {}
    for spec in specs:
        name, is_named, place = spec.partition("=")
        strategy = load(place if is_named else spec)
        name = name if is_named else type(strategy).__name__
        if strategies.setdefault(name, strategy) is not strategy:
            raise InputError(f"two strategies are named {shown(name)}: write NAME=FILE")
    return strategies


def trade(
    strategy: object,
    url: str,
    token: str | None,
    member: str | None,
    seconds: float | None,
    seed: int,
) -> dict[str, int]:
    """Gives the strategy's positions when it has stopped."""
    from onparity.strategies.client import GatewayClient
    from onparity.strategies.member import Member

    if seconds is not None and not seconds > 0:
        raise InputError("seconds must be above 0")
    with closing(GatewayClient(url, token or os.environ.get("ONPARITY_TOKEN"))) as client:
        live = Member(strategy_of(strategy), client, member, seed)
        live.run(None if seconds is None else float(seconds))
    return dict(sorted(live.context.positions.items()))
