"""The classes that are roots of each underlying, as SPX and SPXW are of SPX."""

from typing import final

from onparity_core.protocol.events import OccVolume
from onparity_core.rules.roots import by_convention
from onparity_core.rules.settings import Settings
from onparity_core.values import limits


@final
class Roots:
    """A class is a root by the settings, by its name or by OCC's list. Any of them will do."""

    def __init__(self) -> None:
        self._by_rule: dict[str, list[str]] = {}
        self.listed: dict[str, tuple[str, ...]] = {}
        """As the underlying's latest OCC figure with a list had them."""

    def add(self, option_class: str, settings: Settings) -> None:
        plain = by_convention(option_class)
        chosen = settings.rules_for(option_class).underlying
        underlying = chosen or settings.rules_for(plain).underlying or plain
        self._by_rule.setdefault(underlying, []).append(option_class)

    def configure(self, classes: list[str], settings: Settings) -> None:
        self._by_rule = {}
        for option_class in classes:
            self.add(option_class, settings)

    def note(self, figure: OccVolume) -> None:
        has_room = figure.option_class in self.listed or len(self.listed) < limits.CLASSES
        if figure.roots and has_room:
            self.listed[figure.option_class] = figure.roots

    def of(self, underlying: str) -> set[str]:
        return {underlying, *self._by_rule.get(underlying, []), *self.listed.get(underlying, ())}
