"""Which markets are left out, where, and why (Phlx 1080(c)(i)(D) and (E))."""

from msgspec import Struct

from onparity_nbbo.board import NO_MARKETS


class Flags(Struct):
    """Officials' flags: by class and symbol, either of which may be empty, then by market."""

    scopes: dict[tuple[str, str], dict[str, str]] = {}

    def __len__(self) -> int:
        return sum(map(len, self.scopes.values()))

    def is_set(self, scope: tuple[str, str], market: str) -> bool:
        return market in self.scopes.get(scope, ())

    def set(self, scope: tuple[str, str], market: str, reason: str) -> None:
        self.scopes.setdefault(scope, {})[market] = reason

    def lift(self, scope: tuple[str, str], market: str) -> None:
        del self.scopes[scope][market]
        if not self.scopes[scope]:
            del self.scopes[scope]

    def excluded(self, option_class: str, symbol: str) -> frozenset[str]:
        if not self.scopes:
            return NO_MARKETS
        scopes = ("", ""), (option_class, ""), (option_class, symbol)
        return frozenset(market for scope in scopes for market in self.scopes.get(scope, ()))


class Silence(Struct, array_like=True):
    """Watches one class for markets that have stopped quoting."""

    heard: dict[str, int] = {}
    """The markets not yet stale, the longest silent first."""
    stale: dict[str, bool] = {}
    """The stale ones, and whether each is left out for it."""

    def hear(self, market: str, ts: int) -> bool:
        """Notes a quote. True if that brings back a market that was left out."""
        self.heard.pop(market, None)
        self.heard[market] = ts
        return self.stale.pop(market, False)

    def overdue(self, now: int, limit_ns: int) -> tuple[str, int] | None:
        """The first market to have been silent for the limit, and when that was."""
        for market, last in self.heard.items():
            return (market, last + limit_ns) if now - last >= limit_ns else None
        return None

    def mark(self, market: str, left_out: bool) -> None:
        del self.heard[market]
        self.stale[market] = left_out

    def left_out(self) -> list[str]:
        return [market for market, left_out in self.stale.items() if left_out]
