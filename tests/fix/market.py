"""A desk with the five services behind it. QuickFIX, if it is there, validates all that is told."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from onparity.chain import Chain
from onparity_core.membership.logins import Login, hash_of
from onparity_core.parsing.reading import parse_event
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.records import Bbo, Nbbo
from onparity_core.rules.settings import Settings
from onparity_fix.codec import Parser
from onparity_fix.saved import SavedSession
from onparity_fix.session import Session
from tests.fix.desk import NOW, Desk
from tests.fix.wire import brief, tags_of, written


@cache
def validator(version):
    """QuickFIX aborts the process on a message that it refuses, and prints why."""
    if not find_spec("quickfix"):
        return lambda raw: None
    import quickfix

    folder = Path(quickfix.__file__).parents[3] / "share" / "quickfix"
    words = quickfix.DataDictionary(str(folder / f"{version.replace('.', '')}.xml"))
    return lambda raw: words.validate(quickfix.Message(raw.decode(), words, True))


class Market(Desk):
    def __init__(self, version="FIX.4.4", partitions=2):
        super().__init__()
        self.version, self.chain = version, Chain(Settings(), partitions)

    def join(self, name, *may, firm=None, rate=10**9, requests=10**9):
        login = Login(
            name, firm or name, may or ("orders", "quotes"), hash_of(name), rate, requests
        )
        saved = SavedSession(login, len(self.sessions) + 1, self.version)
        session = self.sessions[name] = Session(saved, "PHLX")
        [logon] = Parser().feed(written("A", 1, "98=0|108=30|141=Y", name, NOW, self.version))
        session.log_on(logon, NOW, [])
        self.reporter.set_sessions(list(self.sessions.values()))
        session.out = []
        return session

    def ask(self, name, kind, text):
        number = self.sessions[name].numbers.next_in
        events = self.feed(name, written(kind, number, text, name, NOW, self.version))
        self.run(events)
        return events

    def post(self, kind, ts=NOW, **fields):
        self.run([parse_event({"type": kind, "ts": ts, **fields}, 1)])

    def run(self, events):
        for records in self.chain.run(pack(events)):
            is_tape = isinstance(unpack(records)[0], Nbbo | Bbo)
            if not is_tape:
                self.reporter.take(records, NOW)

    def step(self):
        self.inbound.mass_status.send_pages(self.sessions.values(), NOW)

    def heard(self, name, *tags):
        session = self.sessions[name]
        out, session.out = session.out, []
        for raw in out:
            validator(self.version)(raw)
        return [brief(tags_of(raw), *tags) for raw in out]
