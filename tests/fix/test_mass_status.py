import pytest

from onparity_fix.mass_status import PAGE_ORDERS, WAITING_A_LOGIN
from tests.fix.market import Market
from tests.fix.test_trading import order, series


def with_orders(version="FIX.4.4"):
    market = Market(version)
    market.join("A")
    market.join("B")
    market.ask("A", "D", order("SPX", "1", 1, 5, 1))
    market.ask("A", "D", order("SPXW", "2", 2, 5, 3, "|1=K"))
    market.ask("A", "D", order("XYZ", "gone", 1, 1, 1, "|59=3"))
    market.post("order", symbol="XYZ", id="3", side="buy", qty=5, price=1, member="A")
    market.ask("B", "D", order("SPX", "theirs", 1, 5, 1))
    market.heard("A")
    return market


@pytest.mark.parametrize(
    ("scope", "ids"),
    [
        ("7", "123"),
        ("7|55=[N/A]|54=1", "13"),
        ("7|1=K", "2"),
        ("2|311=SPX", "12"),
        ("2|55=SPXW", "2"),
        ("2|55=XYZ", "3"),
        (f"1|55={series('SPX')}", "1"),
        ("1|55=SPXW|541=20300118|201=1|202=50", "2"),
    ],
)
def test_it_lists_the_members_live_orders_in_its_scope(scope, ids):
    market = with_orders()
    market.ask("A", "AF", f"584=S|585={scope}")
    market.step()
    assert market.heard("A", 11, 150, 39, 584, 911, 912) == [
        f"11={id} 150=I 39=0 584=S 911={len(ids)} 912={'Y' if id == ids[-1] else 'N'}" for id in ids
    ]


@pytest.mark.parametrize(
    ("version", "told"),
    [
        ("FIX.4.4", ["35=8 37=NONE 584=S 911=0 912=Y", "35=8 37=XYZ:3 584=T 911=1 912=Y"]),
        ("FIX.4.2", ["35=B 148=end of status S", "35=8 37=XYZ:3", "35=B 148=end of status T"]),
    ],
)
def test_each_answer_has_an_end_even_with_no_orders(version, told):
    market = with_orders(version)
    market.ask("A", "AF", "584=S|585=2|311=NONE")
    market.ask("A", "AF", "584=T|585=2|311=XYZ")
    market.step()
    market.step()
    assert market.heard("A", 35, 37, 584, 911, 912, 148) == told


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_what_it_would_misread_is_refused(version):
    market = with_orders(version)
    one = series("SPX")
    scopes = ["8", "7|55=SPX", "7|453=1|448=B", "7|54=3", "7|54=1|54=2", "1|55=SPX", "1", "2"]
    scopes += [f"2|55={one}", "2|55=SPX|202=50", "2|55=SPX|311=XYZ", "7|1=" + "K" * 256 + "|584=T"]
    for scope in scopes:
        market.ask("A", "AF", f"584=S|585={scope}")
    market.join("FEED", "feed")
    market.ask("FEED", "AF", "584=S|585=7")
    market.step()
    assert market.heard("A", 35, 372) == ["35=j 372=AF"] * len(scopes)
    assert market.heard("FEED", 35) == ["35=j"]


def test_a_long_answer_goes_a_page_for_each_member_in_a_step():
    market, count = Market(), 2 * PAGE_ORDERS + 1
    for name in ("A", "A2"):
        market.join(name, firm="A", requests=1)
    market.join("B")
    for number in range(count):
        market.ask("A", "D", order("XYZ", f"N{number}", 1, 1, 1))
    market.sessions["A"].out = []
    for name in ("A", "A2", "B"):
        market.ask(name, "AF", "584=S|585=7")
    market.inbound.mass_status.send_pages([], 0)
    sent = []
    for _ in range(3):
        market.step()
        sent.append([len(market.sessions[name].out) for name in ("A", "A2", "B")])
    page = PAGE_ORDERS
    assert sent == [[page, 0, 1], [page, page, 1], [2 * page, page, 1]]
    market.sessions["A"].out = []
    market.inbound.mass_status.drop(market.sessions["A2"])
    market.ask("A", "F", f"11=C|41=N{count - 1}|55={series('XYZ')}")
    market.step()
    assert market.heard("A", 39, 912) == ["39=4", "39=4 912=Y"]
    assert not market.inbound.mass_status.waiting
    market.ask("A", "AF", "584=T|585=7")
    assert market.heard("A", 58) == ["58=A is limited to 1 reads a second"]


def test_a_login_has_only_so_many_unanswered():
    market = with_orders()
    for number in range(WAITING_A_LOGIN + 1):
        market.ask("A", "AF", f"584={number}|585=7")
    assert market.heard("A", 35, 58) == ["35=j 58=A has 10 such requests unanswered"]
