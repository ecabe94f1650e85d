"""Improving an announced order, and signing on to the wheel."""

import pytest

from onparity_core.protocol.events import SignOff
from onparity_core.values.times import SECOND
from tests.fix.desk import NOW
from tests.fix.market import Market
from tests.fix.test_trading import series

XYZ = series("XYZ")
both_versions = pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])


def auction(market, side="buy"):
    market.post("quote", symbol=XYZ, market="CBOE", bid=2, bid_size=10, ask="2.30", ask_size=10)
    terms = {"contra": "F", "contra_origin": "firm", "member": "OWNER", "account": "SECRET"}
    market.post("cross", symbol=XYZ, id="A:1", side=side, qty=100, price="2.15", **terms)


def sign(market, name, headline):
    return market.ask(name, "B", f"148={headline}|33=1|58=-")


def traders(market):
    wheels = [machines[3].wheel("XYZ") for machines in market.chain.partitions]
    return [name for wheel in wheels if wheel for name in wheel.traders]


@both_versions
@pytest.mark.parametrize(
    ("side", "code", "offer", "fill"),
    [("buy", 1, "133=2.14|135=20", "54=2 31=2.14"), ("sell", 2, "132=2.16|134=20", "54=1 31=2.16")],
)
def test_an_announced_order_is_improved(version, side, code, offer, fill):
    market = Market(version)
    market.join("T").hears_announced = True
    auction(market, side)
    [raw] = market.sessions["T"].out
    assert b"OWNER" not in raw and b"SECRET" not in raw
    price, answer = (140, "35=b 297=0") if version == "FIX.4.2" else (44, "35=AI 297=10")
    assert market.heard("T", 35, 131, 55, 54, 38, price) == [
        f"35=R 131={side}:A:1 55={XYZ} 54={code} 38=100 {price}=2.15"
    ]
    market.ask("T", "S", f"131={side}:A:1|117=I|55={XYZ}|{offer}")
    market.post("clock", NOW + SECOND)
    assert market.heard("T", 35, 297, 54, 31, 32) == [answer, f"35=8 {fill} 32=20"]


def test_only_a_connected_quoter_who_asked_hears_of_it():
    market = Market()
    market.join("UNASKED")
    market.join("BROKER", "orders").hears_announced = True
    (away := market.join("AWAY")).hears_announced = True
    away.hang_up()
    auction(market)
    assert [session.fresh for session in market.sessions.values()] == [[], [], []]


@both_versions
def test_an_offer_that_cannot_stand_is_rejected(version):
    market = Market(version)
    market.join("T")
    market.join("BROKER", "orders")
    auction(market)
    good = "133=2.14|135=20"
    for offer in ("132=2.14|134=20", f"{good}|132=2|134=1", f"{good}|537=0", f"{good}|1=K"):
        assert market.ask("T", "S", f"131=buy:A:1|117=I|55={XYZ}|{offer}") == []
    assert market.ask("T", "S", f"131=A:1|117=I|55={XYZ}|{good}") == []
    assert market.ask("BROKER", "S", f"131=buy:A:1|117=I|55={XYZ}|{good}") == []
    assert market.heard("T", 35, 372) + market.heard("BROKER", 35, 372) == ["35=j 372=S"] * 6
    market.ask("T", "S", f"131=buy:B|117=I|55={XYZ}|{good}")
    assert market.heard("T", 45, 58) == ["", "45=7 58=no_window: order B has no open window"]


@both_versions
def test_signing_on_and_off(version):
    market = Market(version)
    market.join("T")
    sign(market, "T", "sign_on XYZ")
    assert traders(market) == ["T"]
    sign(market, "T", "sign_off XYZ")
    assert traders(market) == []
    assert market.heard("T", 148) == ["148=sign_on XYZ received", "148=sign_off XYZ received"]
    market.post("kill", member="T")
    market.heard("T")
    sign(market, "T", "sign_on XYZ")
    assert market.heard("T", 45, 372, 58)[1:] == [
        "45=4 372=B 58=killed: the kill switch of T is pulled"
    ]
    assert traders(market) == []


def test_a_sign_on_needs_its_right_and_one_class():
    market = Market()
    market.join("T")
    for name, right in (("BROKER", "orders"), ("ONE", "official")):
        market.join(name, right)
        assert sign(market, name, "sign_on XYZ") == []
        assert market.heard(name, 35, 58) == ["35=j 58=sign_on takes the right quotes"]
    for headline in ("sign_on", "signon XYZ", f"sign_on {XYZ}", "sign_on XYZ|146=1|55=ABC"):
        assert sign(market, "T", headline) == []
    assert market.heard("T", 35) == ["35=j"] * 4


def test_only_a_sign_off_gets_past_the_rate():
    market = Market()
    market.join("T", rate=1)
    assert sign(market, "T", "sign_on XYZ") and sign(market, "T", "sign_on ABC")
    assert sign(market, "T", "sign_on DEF") == []
    assert market.ask("T", "S", f"131=buy:A|117=I|55={XYZ}|133=2.14|135=20") == []
    assert [type(event) for event in sign(market, "T", "sign_off XYZ")] == [SignOff]
    assert market.heard("T", 35) == ["35=B", "35=B", "35=j", "35=j", "35=B"]


@pytest.mark.parametrize(
    ("side", "offer"),
    [("buy", "131=sell:A:1|132=2.05|134=20"), ("sell", "131=buy:A:1|133=2.25|135=20")],
)
def test_an_offer_on_the_orders_own_side_does_not_trade(side, offer):
    market = Market()
    market.join("T")
    auction(market, side)
    market.ask("T", "S", f"{offer}|117=I|55={XYZ}")
    market.post("improve", symbol=XYZ, order="A:1", member="T", side=side, price="2.15", qty=20)
    market.post("clock", NOW + SECOND)
    why = f"bad_terms: an offer to {side} cannot improve order A:1, on the same side"
    assert market.heard("T", 35, 58) == ["35=AI", f"35=j 58={why}"]
