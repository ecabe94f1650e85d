"""Holds the names in the operator's settings and feeds against the exchange's members."""

import logging
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from onparity_core.membership.file import read_logins
from onparity_core.membership.names import KnownMembers, names_in
from onparity_core.parsing.reading import malformed
from onparity_core.protocol.events import Event, MemberQuote, Message, Sent
from onparity_core.protocol.packing.layout import ORDER, QUOTE, Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.rules.settings import Settings
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.member_record import MemberRecord
from onparity_core.values.errors import BadValueError, InputError

if TYPE_CHECKING:
    from onparity_gateway.mirrors import Mirrors

log = logging.getLogger("onparity")


def check_at_start(exchange: Exchange, given: Settings | None, members: Path) -> None:
    """Call it before `given` is recorded. Settings that are on record must not stop a start."""
    record, logins = MemberRecord(exchange), read_logins(members)
    recorded, in_force = record.read(), exchange.settings()
    known = KnownMembers(in_force or given or Settings(), recorded.members, logins)
    _refuse_new_names(known, in_force)
    record.add(logins, recorded)


def check_change(exchange: Exchange, old: Settings | None, new: Settings) -> None:
    recorded = MemberRecord(exchange).read()
    if recorded.in_use:
        _refuse_new_names(KnownMembers(new, recorded.members), old)


def _refuse_new_names(known: KnownMembers, in_force: Settings | None) -> None:
    """An unknown name that the settings in force have in the same place is only warned of."""
    before = KnownMembers(in_force, ()).unknown_in_settings() if in_force else {}
    unknown = known.unknown_in_settings()
    for place, fault in unknown.items():
        if place not in before:
            raise InputError(f"in the settings, {fault}")
    for fault in unknown.values():
        log.warning("in the recorded settings, which `onparity configure` changes, %s", fault)


class FedNames:
    """Puts a reject in the place of each fed event that names somebody who is no member."""

    def __init__(self, exchange: Exchange, settings: Settings) -> None:
        self._exchange, self._settings = exchange, settings
        self._known = self._read()
        self.refused = 0

    def _read(self) -> KnownMembers | None:
        recorded = MemberRecord(self._exchange).read()
        settings = self._exchange.settings() or self._settings
        return KnownMembers(settings, recorded.members) if recorded.in_use else None

    def checked(self, batch: Batch) -> Batch:
        known = self._known
        if known is None or all(name in known for name in self._names_in(batch)):
            return batch
        # A live feed may be older than the member.
        self._known = self._read()
        return pack(self._with_rejects(batch, self._known)) if self._known else batch

    def _names_in(self, batch: Batch) -> set[str]:
        names = {name for message in batch.messages for _, name in names_in(message)}
        reader = Reader(Names())
        reader.open(batch)
        while kind := reader.next():
            if kind == ORDER:
                names.add(reader.order.member)
            elif kind == QUOTE and reader.quote.market.text == self._settings.home:
                names.add(reader.quote.member)
        return names - {""}

    def _with_rejects(self, batch: Batch, known: KnownMembers) -> Iterator[Message]:
        from onparity_gateway.holdings import Holdings

        holdings = Holdings(self._mirrors)
        for sent in unpack(batch):
            event = sent.event if isinstance(sent, Sent) else sent
            is_away = isinstance(event, MemberQuote) and event.market != self._settings.home
            if isinstance(event, Event) and not is_away:
                try:
                    known.check(event, holdings.undoes)
                except BadValueError as error:
                    self.refused += 1
                    sent = malformed(event.seq, "fed event", error)
            yield sent

    @cached_property
    def _mirrors(self) -> "Mirrors":
        """Imported late, as few feeds need the services."""
        from onparity.chain import SERVICES
        from onparity_gateway.mirrors import Mirrors

        return Mirrors(self._exchange, SERVICES)
