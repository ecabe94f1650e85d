"""An order can be directed only to somebody whom the exchange knows."""

from tests.fix.test_trading import order


def test_an_order_directed_to_no_member_is_refused_and_no_name_is_offered(venue):
    peer = venue.join("DIRECTS")
    peer.send("D", order("DIR", "1", 1, 1, 1, "|9001=MAKRE"))
    refusal = peer.read()
    assert refusal[39] == "8"
    assert refusal[58].endswith("directed_to 'MAKRE' is no member of this exchange")
    venue.add("MAKER", "quotes")
    peer.send("D", order("DIR", "2", 1, 1, 1, "|9001=MAKER"))
    assert peer.read()[39] == "0"
