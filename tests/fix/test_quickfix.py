"""An independent engine, which validates all that it is sent, trades with a firm on HTTP."""

import os
import queue
import signal
from pathlib import Path

import pytest

from onparity_fix import bodies
from onparity_fix.orders import FixOrder
from tests.commands import service_pid
from tests.fix.test_trading import REPORT, by_http, order, series
from tests.fix.wire import brief, framed, stamp, tags_of

fix = pytest.importorskip("quickfix")

DICTIONARIES = Path(fix.__file__).parents[3] / "share" / "quickfix"
SETTINGS = """[DEFAULT]
ConnectionType=initiator
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=1
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
UseDataDictionary=Y
DataDictionary={dictionary}
[SESSION]
BeginString={version}
SenderCompID={name}
TargetCompID=PHLX
"""


class Firm(fix.Application):
    def __init__(self, name, on_disconnect="N"):
        super().__init__()
        self.name, self.on_disconnect, self.heard = name, on_disconnect, queue.Queue()

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        self.heard.put({35: "A"})

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        tags = tags_of(message.toString().encode())
        if tags[35] == "A":
            message.setField(95, str(len(self.name) + 6))
            message.setField(96, f"{self.name}-token")
            message.setField(8013, self.on_disconnect)
        elif tags[35] == "3":
            self.heard.put(tags | {35: f"invalid: {tags}"})

    def fromAdmin(self, message, session):
        if (tags := tags_of(message.toString().encode()))[35] in "35":
            self.heard.put(tags)

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        self.heard.put(tags_of(message.toString().encode()))


def client(venue, folder, name, digits, on_disconnect="N", rate=10**6):
    version, dictionary = f"FIX.4.{digits[1]}", DICTIONARIES / f"FIX{digits}.xml"
    venue.add(name, "orders", "quotes", rate=rate)
    (folder / "fix.cfg").write_text(
        SETTINGS.format(port=venue.port, dictionary=dictionary, version=version, name=name)
    )
    firm, words = Firm(name, on_disconnect), fix.DataDictionary(str(dictionary))
    settings, store = fix.SessionSettings(str(folder / "fix.cfg")), fix.MemoryStoreFactory()
    firm.needed = settings, store

    def hear(*tags):
        return brief(firm.heard.get(timeout=30), *tags or REPORT)

    def ask(kind, text, *tags):
        message = fix.Message(framed(f"35={kind}|{text}", version).decode(), words, False)
        fix.Session.sendToTarget(message, firm.session)
        return hear(*tags)

    return fix.SocketInitiator(firm, store, settings), hear, ask


@pytest.mark.parametrize("digits", ["42", "44"])
def test_a_day_by_quickfix(venue, tmp_path, digits):
    name = "QFB" if digits == "42" else "QFD"
    initiator, hear, ask = client(venue, tmp_path, name, digits)
    when, fill = ("200=203001|205=18", "1") if digits == "42" else ("541=20300118", "F")
    parts, whole = f"55={name}|167=OPT|{when}|201=1|202=50", f"55={series(name)}"
    initiator.start()
    try:
        assert hear() == "35=A"
        told = ask("D", f"11=A|{parts}|54=2|38=10|40=2|44=2.20", 35, 39, 55, 202)
        assert told == f"35=8 39=0 55={name} 202=50.00"
        by_http(venue, name, "1", "buy", 4, "2.20")
        assert hear() == f"35=8 11=A 150={fill} 39=1 32=4 31=2.20 14=4 151=6"
        again = f"11=A|{parts}|54=2|38=10|40=2|44=2.20"
        told = ask("D", again, 150, 39, 14, 103, 40, 59, 77, 47 if digits == "42" else 528)
        assert told == f"150=8 39=1 14=4 103=6 40=2 59=0 77=O {47 if digits == '42' else 528}=A"
        assert ask("D", f"97=Y|{again}", 39, 14, 103) == "39=1 14=4"
        assert ask("D", f"11=S|{whole}|54=3|38=1|40=1", 39, 54) == "39=8 54=3"
        venue.post(name, type="replace", symbol=series(name), id="A", qty=9)
        assert hear(150, 378, 38) == "150=D 378=2 38=9"
        told = ask("G", f"11=B|41=A|{parts}|54=2|38=8|40=2|44=2.30")
        assert told == "35=8 11=B 41=A 150=5 39=1 14=4 151=4"
        assert ask("H", f"11=B|{parts}|54=2", 35, 39, 151) == "35=8 39=1 151=4"
        assert ask("F", f"11=C|41=B|{parts}|54=2") == "35=8 11=C 41=B 150=4 39=4 14=4 151=0"
        assert ask("F", f"11=D|41=C|{parts}|54=2") == "35=9 11=D 41=C 39=4 102=0"
        assert ask("D", f"11=E|{whole}|54=1|38=1|40=2|44=2|18=M", 35, 39) == "35=8 39=8"
        assert ask("D", f"11=E|{whole}|54=1|38=1|40=2|44=2|18=6|59=3", 35, 39) == "35=8 39=8"
        assert ask("E", "66=1", 35, 380) == "35=j 380=3"
        quote = (
            f"117=Q|296=1|302=1|311={name}|304=1|295=1|299=1|{whole}|132=2|133=2.4|134=20|135=20"
        )
        assert ask("i", quote, 35, 297) == "35=b 297=0"
        by_http(venue, name, "2", "buy", 3, "2.40")
        assert hear(35, 37, 11, 54, 32, 31) == f"35=8 37={name}-2 11=Q 54=2 32=3 31=2.40"
        assert ask("Z", f"117=R|298=1|295=1|{whole}", 35, 297) == "35=b 297=1"
        assert ask("D", f"11=F|{whole}|54=1|38=1|40=2|44=2.40", 35, 39) == "35=8 39=0"
        if digits == "44":
            assert ask("q", f"11=M|530=2|311={name}", 35, 531) == "35=r 531=2"
            assert hear() == "35=8 11=F 150=4 39=4 14=0 151=0"
            sides = "552=2|54=1|11=X|38=5|54=2|11=Y|38=5"
            told = [ask("s", f"548=1|549=1|550=0|{sides}|{whole}|40=2|44=2.2", 35, 11, 39)]
            told += [hear(35, 11, 39) for _ in range(3)]
            assert told == [f"35=8 11={side} 39={status}" for status in "02" for side in "XY"]
        venue.exclude("AMEX", name)
        assert hear(35, 148) == f"35=B 148=AMEX excluded in {name}"
    finally:
        initiator.stop(True)
        # It points into the others, so it must go before they do.
        del initiator


@pytest.mark.parametrize("digits", ["42", "44"])
def test_a_fill_with_a_rebate_suits_the_dictionary(digits):
    order = FixOrder("M", "A", series("X"), "buy", 5, 2_000_000, 0)
    version, order.login = f"FIX.4.{digits[1]}", "M"
    body = bodies.execution(order, version, "0", 1, 0, "X-E1") + bodies.last_fill(5, 1, -100_000)
    text = f"35=8|49=PHLX|56=M|34=1|52={stamp(0)}|{body.decode()[:-1]}"
    words = fix.DataDictionary(str(DICTIONARIES / f"FIX{digits}.xml"))
    words.validate(message := fix.Message(framed(text, version).decode(), words, True))
    assert message.getField(12) == "-0.50"


@pytest.mark.slow
@pytest.mark.parametrize("digits", ["42", "44"])
def test_limits_and_a_planned_stop_by_quickfix(venue, tmp_path, digits):
    name = "QFE" if digits == "42" else "QFG"
    initiator, hear, ask = client(venue, tmp_path, name, digits, "YQ", rate=2)
    entries = "|".join(f"299={n}|55={series(name)}|132=2|134=20" for n in range(200))
    initiator.start()
    try:
        assert hear() == "35=A"
        assert ask("D", order(name, "A", 1, 9, 1), 39) == "39=0"
        assert ask("D", order(name, "L" * 300, 1, 9, 1), 35, 371, 373) == "35=3 371=11 373=5"
        quotes = f"117=Q|296=1|302=1|311={name}|304=200|295=200|{entries}"
        assert ask("i", quotes, 297) == "297=0"
        assert ask("D", order(name, "B", 1, 9, 1), 39) == "39=8"
        assert ask("G", order(name, "C", 1, 10, 1, "|41=A"), 35, 102) == "35=9 102=2"
        assert ask("G", order(name, "D", 1, 5, 1, "|41=A"), 150, 151) == "150=5 151=5"
        os.kill(service_pid(venue.up.pid, "fix"), signal.SIGTERM)
        assert hear(35, 58) == "35=5 58=the acceptor is stopping"
        assert sorted(hear(35, 39, 58) for _ in range(3)) == [
            "35=8 39=4 58=disconnect",
            "35=A",
            f"35=B 58={name}: disconnect",
        ]
    finally:
        initiator.stop(True)
        del initiator
