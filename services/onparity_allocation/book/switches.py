"""What officials have switched off: everywhere, in a class, or in one series."""

from typing import Final, final

from onparity_core.values.symbols import class_of

_SERIES: Final = "series "


def scope_of(option_class: str, symbol: str) -> str:
    """A stock's symbol is also its class, so a series is marked. Everywhere is the empty scope."""
    return _SERIES + symbol if symbol else option_class


def class_and_symbol(scope: str) -> tuple[str, str]:
    if scope.startswith(_SERIES):
        return class_of(symbol := scope.removeprefix(_SERIES)), symbol
    return scope, ""


@final
class Switches:
    def __init__(self) -> None:
        self.off: dict[tuple[str, str], str] = {}
        """The reason, by feature and scope."""
        self._reopened: dict[str, dict[str, None]] = {}
        """By class, the scopes that an opening has taken out of a wider halt."""
        self._halted: dict[str, dict[str, None]] = {}
        """By class, the series with a halt of their own."""
        self.pre_open = False
        """Whether a class that is yet to be heard of will be before its opening."""

    def is_off(self, feature: str, option_class: str, symbol: str = "") -> bool:
        if not self.off:
            return False
        for scope in (scope_of(option_class, symbol), option_class, ""):
            if (feature, scope) in self.off:
                return True
            if feature == "trading" and scope in self._reopened.get(option_class, {}):
                return False
        return False

    def turn(self, feature: str, scope: str, on: bool, reason: str) -> bool:
        """Gives whether that changed anything. A halt takes in all that had reopened within it."""
        was_off = (feature, scope) in self.off
        if on:
            self.off.pop((feature, scope), None)
        else:
            self.off.setdefault((feature, scope), reason)
        if feature != "trading":
            return was_off == on
        option_class, symbol = class_and_symbol(scope)
        if on:
            self._halted.get(option_class, {}).pop(symbol, None)
            return was_off
        if symbol:
            self._halted.setdefault(option_class, {})[symbol] = None
        return self._close_again(option_class, scope) or not was_off

    def _close_again(self, option_class: str, scope: str) -> bool:
        """Gives whether anything within the scope had reopened."""
        if scope != option_class:
            scopes = self._reopened.get(option_class, {})
            had_reopened = scope in scopes
            scopes.pop(scope, None)
            return had_reopened
        names = [option_class] if option_class else list(self._reopened)
        return sum([len(self._reopened.pop(name, {})) for name in names]) > 0

    def end_halt(self, option_class: str, symbol: str) -> None:
        """In this scope, though a wider halt goes on elsewhere. A narrower halt stays."""
        scope = scope_of(option_class, symbol)
        self.turn("trading", scope, on=True, reason="")
        if self.is_off("trading", option_class, symbol):
            self.reopen(scope)

    def reopen(self, scope: str) -> None:
        self._reopened.setdefault(class_and_symbol(scope)[0], {})[scope] = None

    def reopened(self) -> list[str]:
        return sorted([scope for scopes in self._reopened.values() for scope in scopes])

    def halted_series(self, option_class: str) -> list[str]:
        return list(self._halted.get(option_class, {}))
