"""The `[classes]` and `[series]` tables that match nothing in an input, as a misspelt one does."""

from collections.abc import Iterable, Iterator, Sequence

from onparity_core.protocol.events import Sent
from onparity_core.protocol.packing.layout import Batch
from onparity_core.rules.roots import by_convention
from onparity_core.rules.settings import Settings
from onparity_core.values.symbols import class_of

TABLES_SHOWN = 8


class UnmatchedTables:
    def __init__(self, settings: Sequence[Settings]) -> None:
        self._settings = settings
        self._classes = {name for each in settings for name in each.classes}
        self._series = {symbol for each in settings for symbol in each.series}

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Passes the input on. It reads only the names that a batch lists, and none of its rows."""
        for batch in batches:
            if self._classes or self._series:
                self._note(batch)
            yield batch

    def cautions(self) -> list[str]:
        tables = [f"classes.{name}" for name in sorted(self._classes)]
        tables += [f"series.{symbol}" for symbol in sorted(self._series)]
        return [f"nothing in the input matches {listing(tables)}"] if tables else []

    def _note(self, batch: Batch) -> None:
        names = set(batch.symbols)
        for message in batch.messages:
            event = message.event if isinstance(message, Sent) else message
            names.update(getattr(event, field, "") or "" for field in ("symbol", "option_class"))
        self._series.difference_update(names, batch.words)
        if not self._classes:
            return
        # An order's symbol is among the words, with ids that are too many to parse each.
        starts = tuple(self._classes)
        names.update(word for word in batch.words if word.startswith(starts))
        for root in set(map(class_of, names - {""})):
            self._classes.discard(root)
            # A root is reviewed by the settings of its underlying.
            for each in self._settings:
                self._classes.discard(each.rules_for(root).underlying or by_convention(root))


def listing(tables: Iterable[str]) -> str:
    names = list(dict.fromkeys(tables))
    more = len(names[TABLES_SHOWN:])
    return ", ".join(names[:TABLES_SHOWN]) + f" and {more:,} more" * bool(more)
