"""The acceptor's parts that have no I/O, wired as it wires them, with a clock that stands still."""

from msgspec import msgpack

from onparity_core.membership.logins import Login, hash_of
from onparity_core.membership.rates import Rates
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.packing.stored import encode_batch
from onparity_core.rules.settings import Settings
from onparity_core.values.times import SECOND
from onparity_fix.blotter import Blotter
from onparity_fix.codec import Parser
from onparity_fix.inbound import InboundTranslator
from onparity_fix.reporting import Reporter
from onparity_fix.saved import SavedSession
from onparity_fix.session import Session
from tests.fix.wire import tags_of, written

NOW = 1_800_000_000 * SECOND


class Desk:
    def __init__(self, orders=()):
        self.blotter, self.sessions = Blotter(orders), {}
        self.reporter = Reporter(self.blotter, 0)
        self.inbound = InboundTranslator(self.blotter, self.reporter, Rates(lambda: 0), Settings())
        self.inbound.now = self.inbound.exchange_time = NOW

    def log_on(self, name, more="", rate=10**9, version="FIX.4.4"):
        login = Login(name, name, ("orders", "quotes"), hash_of(name), rate)
        fresh = Session(SavedSession(login, len(self.sessions) + 1, version), "PHLX")
        session = self.sessions.setdefault(name, fresh)
        [logon] = Parser().feed(written("A", 1, f"98=0|108=30|141=Y{more}", name, NOW, version))
        session.log_on(logon, NOW, [])
        self.reporter.set_sessions(list(self.sessions.values()))
        self.told(name)
        return session

    def send(self, name, kind, text):
        """Gives the events that it brings."""
        numbers = self.sessions[name].numbers
        return self.feed(name, written(kind, numbers.next_in, text, name, NOW, numbers.version))

    def feed(self, name, data):
        self.inbound.take(self.sessions[name], Parser().feed(data), NOW)
        events, self.inbound.events = self.inbound.events, []
        return events

    def told(self, name):
        session = self.sessions[name]
        out, session.out = session.out, []
        return [tags_of(raw.decode(errors="replace").encode()) for raw in out]

    def stored_bytes(self, events):
        """Packs all that a commit would."""
        self.blotter.changes(fields := [])
        for session in self.sessions.values():
            fields.append(msgpack.encode([session.numbers, session.fresh]))
            session.fresh = []
        return sum(map(len, fields)) + len(encode_batch(pack(events)))
