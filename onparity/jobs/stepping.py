"""An exchange that its caller feeds, a few events at a time."""

from collections.abc import Iterable
from decimal import Decimal

from msgspec import Struct

from onparity.chain import Chain
from onparity.output.tables.files import FILES, REVIEWS
from onparity.output.tables.lines import Lines, review_lines
from onparity.output.tables.reading import Row, rows_in
from onparity.simulation.market import OPENING
from onparity.strategies import news
from onparity.strategies.context import nanoseconds, series_of
from onparity.strategies.venue import Participants, Venue
from onparity_core.machine.queries import ShowsBooks
from onparity_core.parsing.json_lines import json_object
from onparity_core.parsing.reading import malformed, parse_event
from onparity_core.parsing.translation import has_name_for
from onparity_core.parsing.unread import Unread
from onparity_core.protocol import views
from onparity_core.protocol.events import Clock, Input, Reject
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import Standing
from onparity_core.rules.settings import Settings
from onparity_core.values import mistyped_dates
from onparity_core.values.errors import BadValueError, InputError
from onparity_core.values.symbols import class_of
from onparity_core.values.times import parse_time

_KINDS = {name.removesuffix(".csv"): (kind, header) for kind, (name, header) in FILES.items()}


class Interest(news.Keyed, frozen=True):
    """An order, a member's quote, or with the id `crowd` a feed's quote for home."""

    id: str
    role: str
    size: int
    member: str


class Level(news.Keyed, frozen=True):
    price: Decimal | None
    """None for market orders that wait for an opening."""
    size: int
    interest: list[Interest]


class Book(news.Keyed, frozen=True):
    """What shows at home, the best price first."""

    symbol: str
    phase: str
    bids: list[Level]
    offers: list[Level]


class Caused(Struct):
    batches: list[Batch]

    def rejects(self) -> list[Reject]:
        return [each for one in self.batches for each in one.messages if isinstance(each, Reject)]

    def rows(self, table: str) -> list[Row]:
        """By way of their lines in the files, so that they are exactly a replay's rows."""
        messages = [each for batch in self.batches for each in batch.messages]
        if table == "reviews":
            reviews = [r for each in messages if isinstance(each, Standing) for r in each.reviews]
            return rows_in(f"{REVIEWS.header}\n{review_lines(reviews)}")
        (kind, header), lines = _KINDS[table], Lines()
        for batch in self.batches:
            lines.add(batch)
        return rows_in(f"{header}\n{lines.by_kind[kind].take()}")


class Stepper:
    def __init__(
        self, settings: Settings, participants: Participants | None, start: object
    ) -> None:
        self._chain = Chain(settings)
        self._venue = Venue(self._chain, settings, participants or Participants({}, 0))
        try:
            self.now = OPENING if start is None else parse_time(start)
        except BadValueError as error:
            raise InputError(
                f"start takes a date with a time, such as '2026-01-05T09:30': {error}"
            ) from None
        self.unread = Unread()
        self._sent = 0
        self._has_time = self._is_broken = False

    def send(self, lines: Iterable[bytes]) -> Caused:
        """Each line is an event in JSON. If one is too far ahead, none is sent."""
        events, now, has_time = list[Input](), self.now, self._has_time
        for number, line in enumerate(lines, self._sent + 1):
            events.append(event := self._event_of(line, number, now))
            if isinstance(event, Reject):
                continue
            if has_time and mistyped_dates.is_year_ahead(event.ts, now):
                fault = mistyped_dates.past_the_exchange(event.ts, now)
                raise InputError(f"{fault}: to begin there, give the Exchange that as its start")
            now, has_time = max(now, event.ts) if has_time else event.ts, True
        self.now, self._has_time, self._sent = now, has_time, self._sent + len(events)
        return self._collect(self._venue.run(pack(events)))

    def _event_of(self, line: bytes, number: int, now: int) -> Input:
        try:
            fields = json_object(line)
            if fields.get("ts") is None and not has_name_for("ts", tuple(fields.keys() - {"ts"})):
                fields["ts"] = now
            return parse_event(fields, number, self.unread)
        except BadValueError as error:
            return malformed(number, "event", error)

    def wait(self, ms: float) -> Caused:
        clocks = [] if self._has_time else [Clock(self.now, 0, "")]
        self.now, self._has_time = self.now + nanoseconds(ms, "a wait"), True
        return self._collect(self._venue.run(pack([*clocks, Clock(self.now, 0, "")])))

    def end(self) -> Caused:
        caused = self._collect(self._venue.finish())
        self.now = max(self.now, self._venue.now)
        return caused

    def _collect(self, records: Iterable[Batch]) -> Caused:
        """A strategy's error leaves a step half done, and its records lost."""
        if self._is_broken:
            raise InputError("an earlier error stopped this exchange: make a new one")
        self._is_broken = True
        caused = Caused(list(records))
        self._is_broken = False
        return caused

    def nbbo(self, symbol: str) -> news.Nbbo | None:
        books = self._books_of(symbol := series_of(symbol))
        view = books.nbbo(symbol) if books else None
        if view is None:
            return None
        bid = _price(view.bid), view.bid_size, view.bid_market or ""
        ask = _price(view.ask), view.ask_size, view.ask_market or ""
        return news.Nbbo(self.now, symbol, *bid, *ask)

    def book(self, symbol: str) -> Book | None:
        books = self._books_of(symbol := series_of(symbol))
        view = books.book(symbol) if books else None
        if view is None:
            return None
        return Book(symbol, view.nbbo.phase, _levels(view.bids), _levels(view.offers))

    def _books_of(self, symbol: str) -> ShowsBooks | None:
        name = class_of(symbol)
        return self._chain.books_of(name) if self._chain.is_current(name, self.now) else None


def _price(text: str | None) -> Decimal | None:
    return None if text in (None, "market") else Decimal(str(text))


def _levels(levels: list[views.PriceLevel]) -> list[Level]:
    return [
        Level(
            _price(level.price),
            level.size,
            [Interest(who.id, str(who.role), who.size, who.member) for who in level.interest],
        )
        for level in levels
    ]
