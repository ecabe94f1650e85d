"""Who stood in the crowd. Only the input can tell, since the trades omit those who got nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from onparity.output.tables.reading import Row
from onparity_core.protocol.events import Cross, Improve, Message, Sent, SignOn
from onparity_core.protocol.packing.layout import MESSAGE, QUOTE, Batch
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.rules.settings import Settings
from onparity_core.values.symbols import class_of
from onparity_core.values.times import NEVER, parse_time


@dataclass
class _Member:
    since: int
    role: str
    """That in which they last quoted."""
    is_stand_in: bool = False
    """The modelled specialist, who is gone once the class has another."""


class CrowdRoster:
    def __init__(self, settings: Settings, strategies: Iterable[str] = ()) -> None:
        self.auctions: set[tuple[str, str, str, str]] = set()
        """Symbol, member, id and side of each firm's cross, whose fills look like eQPriority's."""
        self.strategies = set(strategies)
        self._settings = settings
        self._members: dict[tuple[str, str], _Member] = {}
        self._reallocations: dict[str, list[tuple[int, str]]] = {}
        self._classes: dict[str, str] = {}
        self._modelled: set[str] = set()
        self._reader = Reader(Names())

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Passes the input on, noting whoever quotes at home, signs on or offers to improve."""
        for batch in batches:
            self.note(batch)
            yield batch

    def note(self, batch: Batch) -> None:
        reader, home = self._reader, self._settings.home
        reader.open(batch)
        while kind := reader.next():
            if kind == MESSAGE:
                self._note_message(reader.message)
            elif kind == QUOTE and reader.quote.market.text == home:
                self._note_quote(reader.quote)

    def note_reallocations(self, notices: Iterable[Row]) -> None:
        """From the run's notices, since a decision in the input may have been rejected."""
        for notice in notices:
            if notice["kind"] == "committee" and notice["member"]:
                change = parse_time(notice["ts"]), notice["member"]
                self._reallocations.setdefault(notice["class"], []).append(change)

    def crowd(self) -> set[tuple[str, str]]:
        """Each member, with each role that they had in some class at some time."""
        crowd = set()
        for (name, id), member in self._members.items():
            specialists = self._specialists(name)
            for (_, specialist), (until, _) in zip(specialists, [*specialists[1:], (NEVER, "")]):
                if specialist:
                    crowd.add((specialist, "specialist"))
                if member.since < until and (role := self._role(name, id, specialist)):
                    crowd.add((id, role))
        return crowd

    def has(self, name: str, id: str) -> bool:
        return (name, id) in self._members or any(id == who for _, who in self._specialists(name))

    def role_at(self, name: str, id: str, ts: str) -> str | None:
        """Of a member of this class's crowd. Anyone else has none."""
        specialists = self._specialists(name)
        now = parse_time(ts) if len(specialists) > 1 else 0
        return self._role(name, id, [who for since, who in specialists if since <= now][-1])

    def _specialists(self, name: str) -> list[tuple[int, str]]:
        """From when on who is the class's specialist, whatever role the quotes name."""
        first = self._settings.rules_for(name).specialist or ""
        return [(0, first), *self._reallocations.get(name, ())]

    def _role(self, name: str, id: str, specialist: str) -> str | None:
        member = self._members.get((name, id))
        if not specialist:
            return member.role if member else None
        if id == specialist:
            return "specialist"
        return "trader" if member and not member.is_stand_in else None

    def _note_quote(self, quote: QuoteRow) -> None:
        symbol = quote.series.text
        name = self._classes.get(symbol) or self._classes.setdefault(symbol, class_of(symbol))
        if quote.member:
            member = self._note_member(name, quote.member, quote.ts)
            member.role = "specialist" if quote.specialist else "trader"
        elif name not in self._modelled:
            self._modelled.add(name)
            crowd = self._settings.rules_for(name).crowd
            stand_in = _Member(quote.ts, "specialist", is_stand_in=True)
            self._members.setdefault((name, crowd.specialist), stand_in)
            for trader in crowd.trader_names():
                self._note_member(name, trader, quote.ts)

    def _note_message(self, message: Message) -> None:
        event = message.event if isinstance(message, Sent) else message
        if isinstance(event, SignOn):
            self._note_member(event.option_class, event.member, event.ts)
        elif isinstance(event, Improve):
            self._note_member(class_of(event.symbol), event.member, event.ts)
        elif isinstance(event, Cross) and event.contra_origin == "firm":
            self.auctions.add((event.symbol, event.member, event.id, event.side))

    def _note_member(self, name: str, id: str, ts: int) -> _Member:
        member = self._members.get((name, id))
        if member is None:
            is_specialist = id == self._settings.rules_for(name).crowd.specialist
            member = _Member(ts, "specialist" if is_specialist else "trader")
            self._members[name, id] = member
        member.is_stand_in = False
        return member
