"""Which markets the officials have left out, where, and why (Phlx 1080(c)(i)(D) and (E))."""

from typing import Final, final

NO_MARKETS: Final[frozenset[str]] = frozenset()
Scope = tuple[str, str]
"""A class and a symbol, either of which may be empty."""


@final
class Flags:
    def __init__(self, scopes: dict[Scope, dict[str, str]]) -> None:
        self.scopes = scopes
        """Each flag's reason, by scope and then by market."""
        self.count = sum(map(len, scopes.values()))

    def is_set(self, scope: Scope, market: str) -> bool:
        return scope in self.scopes and market in self.scopes[scope]

    def set(self, scope: Scope, market: str, reason: str) -> None:
        self.scopes.setdefault(scope, {})[market] = reason
        self.count += 1

    def lift(self, scope: Scope, market: str) -> None:
        del self.scopes[scope][market]
        self.count -= 1
        if not self.scopes[scope]:
            del self.scopes[scope]

    def excluded(self, option_class: str, symbol: str) -> frozenset[str]:
        if not self.scopes:
            return NO_MARKETS
        scopes = [("", ""), (option_class, ""), (option_class, symbol)]
        return frozenset(market for scope in scopes for market in self.scopes.get(scope, {}))
