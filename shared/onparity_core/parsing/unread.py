"""What the input held and no event took, kept so that it can be said once."""

from collections.abc import Iterable

from onparity_core.values import limits
from onparity_core.values.errors import shown

_NAMES_KEPT = 100


class Unread:
    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.has_more = False
        """Whether there were more names than are kept."""
        self.no_values = 0
        """How many values such as `n/a` were taken as empty."""
        self._told = 0

    def add(self, names: Iterable[str]) -> None:
        for name in names:
            kept = name.strip()[: limits.NAME_LENGTH]
            if len(self.names) < _NAMES_KEPT:
                self.names[kept] = None
            elif kept not in self.names:
                self.has_more = True

    def new_names(self) -> str:
        """Those that no earlier call gave, as they stand in a message."""
        if len(self.names) == self._told:
            return ""
        names = list(self.names)
        fresh, self._told = names[self._told :], len(names)
        return ", ".join(map(shown, fresh))

    def notes(self) -> list[str]:
        """For the end of a run."""
        names, more = self.new_names(), ", and more" if self.has_more else ""
        notes = [f"fields or columns not read: {names}{more}"] if names else []
        if count := self.no_values:
            cells = "1 cell" if count == 1 else f"{count:,} cells"
            notes.append(f"took {cells} of 'n/a' or the like as empty")
        return notes
