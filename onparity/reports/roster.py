"""Who stood in the crowd. Only the input can tell, since a ledger omits those who got nothing."""

from collections.abc import Iterable, Iterator

from onparity_core.events import Improve, Message, Sent, SignOn
from onparity_core.packing.codec import QUOTE, Batch, Reader
from onparity_core.packing.rows import Names, QuoteRow
from onparity_core.settings import Settings
from onparity_core.symbols import class_of


class Roster:
    def __init__(self, settings: Settings) -> None:
        self.roles: dict[tuple[str, str], str] = {}
        """By class and member: the role in which they last quoted there."""
        self._settings = settings
        self._classes: dict[str, str] = {}
        self._modelled: set[str] = set()

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Passes the input on, noting whoever quotes at home, signs on or offers to improve."""
        reader, home = Reader(Names()), self._settings.home
        for batch in batches:
            reader.open(batch)
            while kind := reader.next():
                if kind != QUOTE:
                    self._note_message(reader.message)
                elif reader.quote.market.text == home:
                    self._note_quote(reader.quote)
            yield batch

    def _note_quote(self, quote: QuoteRow) -> None:
        symbol = quote.series.text
        name = self._classes.get(symbol) or self._classes.setdefault(symbol, class_of(symbol))
        if quote.member:
            self.roles[name, quote.member] = "specialist" if quote.specialist else "trader"
        elif name not in self._modelled:
            self._modelled.add(name)
            crowd = self._settings.rules_for(name).crowd
            for member in (crowd.specialist, *crowd.trader_names()):
                self._note_member(name, member)

    def _note_message(self, message: Message) -> None:
        event = message.event if isinstance(message, Sent) else message
        if isinstance(event, SignOn):
            self._note_member(event.option_class, event.member)
        elif isinstance(event, Improve):
            self._note_member(class_of(event.symbol), event.member)

    def _note_member(self, name: str, member: str) -> None:
        is_specialist = member == self._settings.rules_for(name).crowd.specialist
        self.roles.setdefault((name, member), "specialist" if is_specialist else "trader")
