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
        self.reopened: dict[str, None] = {}
        """Scopes that an opening has taken out of a wider halt."""
        self.pre_open = False
        """Whether a class that is yet to be heard of will be before its opening."""

    def is_off(self, feature: str, option_class: str, symbol: str = "") -> bool:
        if not self.off:
            return False
        for scope in (scope_of(option_class, symbol), option_class, ""):
            if (feature, scope) in self.off:
                return True
            if feature == "trading" and scope in self.reopened:
                return False
        return False

    def turn(self, feature: str, scope: str, on: bool, reason: str) -> bool:
        """Gives whether that changed anything. A halt takes in all that had reopened within it."""
        was_off, exempt = (feature, scope) in self.off, len(self.reopened)
        if on:
            self.off.pop((feature, scope), None)
            return was_off
        self.off.setdefault((feature, scope), reason)
        if feature == "trading":
            within = [
                each for each in self.reopened if scope in ("", each, class_and_symbol(each)[0])
            ]
            for each in within:
                del self.reopened[each]
        return not was_off or len(self.reopened) < exempt

    def end_halt(self, option_class: str, symbol: str) -> None:
        """In this scope, though a wider halt goes on elsewhere. A narrower halt stays."""
        scope = scope_of(option_class, symbol)
        self.off.pop(("trading", scope), None)
        if self.is_off("trading", option_class, symbol):
            self.reopened[scope] = None
