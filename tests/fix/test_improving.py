"""Improving an announced order, and signing on to the wheel."""

import pytest

from onparity_core.protocol.events import SignOff
from onparity_core.values.times import SECOND
from tests.fix.desk import NOW
from tests.fix.floor import Floor
from tests.fix.test_trading import series

XYZ = series("XYZ")
both_versions = pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])


def auction(floor, side="buy"):
    floor.post("quote", symbol=XYZ, market="CBOE", bid=2, bid_size=10, ask="2.30", ask_size=10)
    terms = {"contra": "F", "contra_origin": "firm", "member": "OWNER", "account": "SECRET"}
    floor.post("cross", symbol=XYZ, id="A:1", side=side, qty=100, price="2.15", **terms)


def sign(floor, name, headline):
    return floor.ask(name, "B", f"148={headline}|33=1|58=-")


def traders(floor):
    wheels = [machines[3].wheel("XYZ") for machines in floor.chain.partitions]
    return [name for wheel in wheels if wheel for name in wheel.traders]


@both_versions
@pytest.mark.parametrize(
    ("side", "code", "offer", "fill"),
    [("buy", 1, "133=2.14|135=20", "54=2 31=2.14"), ("sell", 2, "132=2.16|134=20", "54=1 31=2.16")],
)
def test_an_announced_order_is_improved(version, side, code, offer, fill):
    floor = Floor(version)
    floor.join("T").hears_announced = True
    auction(floor, side)
    [raw] = floor.sessions["T"].out
    assert b"OWNER" not in raw and b"SECRET" not in raw
    price, answer = (140, "35=b 297=0") if version == "FIX.4.2" else (44, "35=AI 297=10")
    assert floor.heard("T", 35, 131, 55, 54, 38, price) == [
        f"35=R 131={side}:A:1 55={XYZ} 54={code} 38=100 {price}=2.15"
    ]
    floor.ask("T", "S", f"131={side}:A:1|117=I|55={XYZ}|{offer}")
    floor.post("clock", NOW + SECOND)
    assert floor.heard("T", 35, 297, 54, 31, 32) == [answer, f"35=8 {fill} 32=20"]


def test_only_a_connected_quoter_who_asked_hears_of_it():
    floor = Floor()
    floor.join("UNASKED")
    floor.join("BROKER", "orders").hears_announced = True
    (away := floor.join("AWAY")).hears_announced = True
    away.hang_up()
    auction(floor)
    assert [session.fresh for session in floor.sessions.values()] == [[], [], []]


@both_versions
def test_an_offer_that_cannot_stand_is_rejected(version):
    floor = Floor(version)
    floor.join("T")
    floor.join("BROKER", "orders")
    auction(floor)
    good = "133=2.14|135=20"
    for offer in ("132=2.14|134=20", f"{good}|132=2|134=1", f"{good}|537=0", f"{good}|1=K"):
        assert floor.ask("T", "S", f"131=buy:A:1|117=I|55={XYZ}|{offer}") == []
    assert floor.ask("T", "S", f"131=A:1|117=I|55={XYZ}|{good}") == []
    assert floor.ask("BROKER", "S", f"131=buy:A:1|117=I|55={XYZ}|{good}") == []
    assert floor.heard("T", 35, 372) + floor.heard("BROKER", 35, 372) == ["35=j 372=S"] * 6
    floor.ask("T", "S", f"131=buy:B|117=I|55={XYZ}|{good}")
    assert floor.heard("T", 45, 58) == ["", "45=7 58=no_window: order B has no open window"]


@both_versions
def test_signing_on_and_off(version):
    floor = Floor(version)
    floor.join("T")
    sign(floor, "T", "sign_on XYZ")
    assert traders(floor) == ["T"]
    sign(floor, "T", "sign_off XYZ")
    assert traders(floor) == []
    assert floor.heard("T", 148) == ["148=sign_on XYZ received", "148=sign_off XYZ received"]
    floor.post("kill", member="T")
    floor.heard("T")
    sign(floor, "T", "sign_on XYZ")
    assert floor.heard("T", 45, 372, 58)[1:] == [
        "45=4 372=B 58=killed: the kill switch of T is pulled"
    ]
    assert traders(floor) == []


def test_a_sign_on_needs_its_right_and_one_class():
    floor = Floor()
    floor.join("T")
    for name, right in (("BROKER", "orders"), ("ONE", "official")):
        floor.join(name, right)
        assert sign(floor, name, "sign_on XYZ") == []
        assert floor.heard(name, 35, 58) == ["35=j 58=sign_on takes the right quotes"]
    for headline in ("sign_on", "signon XYZ", f"sign_on {XYZ}", "sign_on XYZ|146=1|55=ABC"):
        assert sign(floor, "T", headline) == []
    assert floor.heard("T", 35) == ["35=j"] * 4


def test_only_a_sign_off_gets_past_the_rate():
    floor = Floor()
    floor.join("T", rate=1)
    assert sign(floor, "T", "sign_on XYZ") and sign(floor, "T", "sign_on ABC")
    assert sign(floor, "T", "sign_on DEF") == []
    assert floor.ask("T", "S", f"131=buy:A|117=I|55={XYZ}|133=2.14|135=20") == []
    assert [type(event) for event in sign(floor, "T", "sign_off XYZ")] == [SignOff]
    assert floor.heard("T", 35) == ["35=B", "35=B", "35=j", "35=j", "35=B"]
