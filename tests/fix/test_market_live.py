"""Through a running acceptor: what its parts cannot show when a test wires them."""

from onparity_fix.mass_status import PAGE_ORDERS
from tests.fix.test_trading import heard, order, series
from tests.fix.wire import Peer


def test_a_halt_and_a_long_list_of_orders(venue):
    peer, count = venue.join("LIST"), 2 * PAGE_ORDERS + 1
    for number in range(count):
        peer.send("D", order("LIST", number, 1, 1, 1))
    assert heard(peer, count, (39,)) == ["39=0"] * count
    for on, word in ((False, "halted"), (True, "halt_lifted")):
        for official in ("ONE", "TWO"):
            venue.post(official, type="engage", feature="trading", on=on, symbol="LIST")
        assert heard(peer, 1, (148,)) == [f"148=PHLX {word} in LIST"]
    peer.send("AF", "584=S|585=7")
    assert heard(peer, count, (11, 912)) == [
        f"11={number} 912={'Y' if number == count - 1 else 'N'}" for number in range(count)
    ]
    peer.leave()


def test_the_days_end_comes_through_redis(venue):
    peer = venue.join("ENDS")
    venue.post("ONE", type="end_of_day")
    assert heard(peer, 1, (148,)) == ["148=PHLX end_of_day in every class"]
    assert peer.ask("1", "112=NEXT")[35] == "0"
    peer.leave()


def test_a_logon_asks_for_announced_orders(venue):
    venue.add("NOSY", "orders")
    venue.add("TYPO", "quotes")
    assert Peer(venue.port, "NOSY", logon="141=Y|9010=Y").read() is None
    assert Peer(venue.port, "TYPO", logon="141=Y|9010=yes").read() is None
    peer, symbol = venue.join("BETTER", "quotes", logon="141=Y|9010=Y"), series("BETTER")
    venue.post("ONE", type="quote", symbol=symbol, market="CBOE", bid=2, bid_size=9)
    terms = {"side": "buy", "qty": 9, "price": "2.15", "contra": "F", "contra_origin": "firm"}
    venue.post("WEB", type="cross", symbol=symbol, id="A", **terms)
    assert heard(peer, 1, (35, 131, 44)) == ["35=R 131=buy:A 44=2.15"]
    peer.leave()
