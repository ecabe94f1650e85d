"""Every list filters before it cuts, comes in pages, and says when there is more."""

from itertools import count

import pytest

from onparity_core.parsing.settings_file import load_settings
from onparity_core.streams import intake
from onparity_gateway import kept
from tests.faults.in_thread import drain, export, found
from tests.gateway.test_logins import Floor, exclusion, order, quote, series
from tests.gateway.venue import gateway_on
from tests.stories import parsed

SETTINGS = {
    "defaults": {"fees": {"customer": "0.25", "firm": "-0.10"}},
    "classes": {"HLD": {"manual": "hold"}},
}
HLD, XYZ = series("HLD"), series("XYZ")


@pytest.fixture
def floor(server, tmp_path):
    found(server, load_settings(SETTINGS), partitions=2)
    for name, right in {"A": "orders", "B": "orders", "boss": "official", "F": "feed"}.items():
        Floor(tmp_path).add(name, right, rate=10**6, requests=10**6)
    with gateway_on(server, tmp_path) as floor:
        yield floor


def send(floor, *events):
    intake.send(floor.exchange, parsed(events))
    drain(floor.exchange)


def pages(floor, name, path, after=None, **asked):
    while True:
        params = asked | ({"after": after} if after else {})
        answer = floor.get(name, path, params=params).raise_for_status()
        yield answer
        if not (after := answer.headers.get("Next-Page")):
            return


def every(floor, name, path, field, **asked):
    return [row[field] for page in pages(floor, name, path, **asked) for row in page.json()]


def test_a_member_finds_its_held_order_behind_500_of_anothers(floor):
    others = [order(HLD, f"a{n}", "buy", 500, 3, member="A") for n in range(501)]
    send(floor, quote(HLD, 2, 3), *others, order(HLD, "b", "buy", 500, 3, member="B"))
    assert every(floor, "B", "/held", "order") == every(floor, "boss", "/held", "order", member="B")
    assert [row["order"] for row in floor.read("B", "/held")] == ["b"]
    assert [len(page.json()) for page in pages(floor, "boss", "/held")] == [500, 2]
    assert every(floor, "A", "/held", "order") == [each["id"] for each in others]
    assert floor.read("boss", "/held?class=XYZ") == floor.read("F", "/held") == []
    assert floor.get("B", "/held?member=A").status_code == 403


def test_the_pages_of_each_list_make_up_the_whole(floor):
    events = []
    for name in ("AAA", "DDD", "XYZ"):
        symbol, cross = series(name), {"type": "cross", "contra": "k", "contra_origin": "firm"}
        events += [
            {"type": "occ_volume", "class": name, "date": "2026-01-02", "volume": 100},
            quote(f"HLD300118{'CP'[name == 'DDD']}0005{len(events):04}", 2, 3),
            order(symbol, "s", "sell", 1, 2, member="A"),
            order(symbol, "b", "buy", 1, 2, member="B"),
            order(symbol, "tick", "buy", 1, "2.001", member="A"),
            quote(symbol, 1, 4, "CBOE"),
            exclusion("BOX", by=["chair"], **{"class": name}),
            order(symbol, "x", "buy", 5, 3, member="A") | cross,
        ]
    send(floor, *events, exclusion("ISE", by=["chair"]))
    floor.post("boss", *(exclusion(market) for market in ("Z", "A", "M")))
    paths = "/series/HLD /reviews /flags /announced /notices /rejects /trades /proposals /orders"
    tokens = {}
    for path in paths.split():
        [whole] = [page.json() for page in pages(floor, "boss", path)]
        paged = list(pages(floor, "boss", path, limit=1))
        rows = [row for page in paged for row in page.json()]
        for row in (*rows, *whole):
            row.pop("seconds_left", None)
        assert len(paged) == len(whole) >= 3 and rows == whole, path
        tokens[path] = paged[0].headers["Next-Page"]
    for path, other in zip(tokens, [*list(tokens)[1:], "/flags"]):
        for after in (tokens[other], "nonsense", "é"):
            assert floor.get("boss", path, params={"after": after}).status_code == 400, path
    assert [each["event"]["market"] for each in floor.read("boss", "/proposals")] == list("ZAM")
    routes = floor.read("boss", "/openapi.json")["paths"]
    for path in [*paths.replace("HLD", "{name}").split(), "/held", "/book/{symbol}"]:
        assert "Next-Page" in routes[path]["get"]["responses"]["200"]["headers"]
        assert {"limit", "after"} <= {each["name"] for each in routes[path]["get"]["parameters"]}


def test_rejects_that_come_between_pages_move_nothing_and_the_last_says_what_is_gone(
    floor, monkeypatch
):
    monkeypatch.setattr(kept, "RECENT", 4)
    ids = map(str, count())
    send(floor, *(order(XYZ, next(ids), "buy", 1, "2.001", member="A") for _ in range(3)))
    paged = pages(floor, "A", "/rejects", limit=2)
    answers = [next(paged)]
    send(floor, order(XYZ, next(ids), "buy", 1, "2.001", member="A"))
    answers += paged
    assert [[row["order"] for row in each.json()] for each in answers] == [["2", "1"], ["0"]]
    assert not any("Partial-List" in each.headers for each in answers)
    send(floor, order(XYZ, next(ids), "buy", 1, "2.001", member="A"))
    answers = pages(floor, "A", "/rejects", limit=2, member="A")
    assert ["Partial-List" in each.headers for each in answers] == [False, True]


def test_the_latest_trades_go_on_into_those_that_only_the_archive_has(floor, tmp_path):
    def trade(*numbers, at):
        sides = [(f"{side}{n}", side) for n in numbers for side in ("sell", "buy")]
        send(floor, *(order(XYZ, name, side, 1, 2, at=at) for name, side in sides))

    trade(*range(11), at=0)
    export(floor.exchange, tmp_path / "archive", trim=True)
    paged = pages(floor, "boss", "/trades", limit=4)
    answers = [next(paged)]
    trade(11, at=1)
    answers += paged
    newest_first = [f"buy{n}" for n in reversed(range(12))]
    assert [row["order"] for each in answers for row in each.json()] == newest_first[1:]
    assert every(floor, "boss", "/trades", "order", limit=5) == newest_first


def test_a_book_gives_every_price_and_every_name(floor):
    bids = [order(XYZ, f"b{n}", "buy", 1, 30 - n, member="A") for n in range(23)]
    origins = ["customer", "firm"] * 26
    offers = [
        order(XYZ, f"s{n}", "sell", 1, 40, member="B", origin=origin)
        for n, origin in enumerate(origins)
    ]
    send(floor, *bids, *offers)
    path = f"/book/{XYZ}"
    first, second = (page.json() for page in pages(floor, "B", path))
    assert [len(each[side]) for each in (first, second) for side in ("bids", "offers")] == [
        *(20, 1),
        *(3, 0),
    ]
    assert second["markets"] == first["markets"] and first["markets"][0]["bid"] == "30.00"
    prices = [bid["price"] for p in pages(floor, "B", path, limit=7) for bid in p.json()["bids"]]
    assert prices == [f"{30 - n}.00" for n in range(23)]
    [level] = first["offers"]
    assert (level["size"], len(level["interest"]), "next" in first["bids"][0]) == (52, 50, False)
    for login, ids in (("B", ["s50", "s51"]), ("A", ["", ""])):
        rest = [page.json() for page in pages(floor, login, path, level["next"], limit=1)]
        assert [who["id"] for each in rest for who in each["offers"][0]["interest"]] == ids
    assert floor.get("B", path, params={"after": "nonsense"}).status_code == 400


def test_live_orders_and_fees_are_each_members_own(floor):
    send(
        floor,
        order(XYZ, "part", "sell", 5, 2, member="A", origin="firm", account="a1"),
        order(XYZ, "done", "buy", 2, 2, member="B"),
        order(XYZ, "rests", "buy", 1, 1, member="B"),
        order(series("AAA"), "stop", "buy", 1, 9, stop=8, member="A"),
    )
    assert every(floor, "boss", "/orders", "order", live=True, limit=1) == ["stop", "part", "rests"]
    assert floor.read("A", "/orders?live=true&class=xyz") == [floor.read("A", "/orders/part")]
    assert every(floor, "B", "/orders", "order", live=True) == ["rests"]
    for asked, status in {"true&member=A": 403, "true&date=2026-01-05": 400, "maybe": 400}.items():
        assert floor.get("B", f"/orders?live={asked}").status_code == status
    fees = {"boss": ("0.50", "-0.20"), "A": (None, "-0.20"), "B": ("0.50", None), "F": (None, None)}
    for login, seen in fees.items():
        for path in ("/trades", "/trades?date=2026-01-05"):
            assert [(row["fee"], row["contra_fee"]) for row in floor.read(login, path)] == [seen]


def test_a_feed_sees_its_rejects_for_a_symbol_with_a_slash(floor):
    for second in (30, 10):
        floor.post("F", quote("BRK/B", 1, 2, "CBOE", ts=f"2026-01-05T15:00:{second}Z"))
    drain(floor.exchange)
    [reject] = floor.read("F", "/rejects")
    assert reject["reason"] == "late" and "BRK/B" in reject["detail"]
    assert floor.read("A", "/rejects") == []


def test_each_receipt_names_the_fields_that_were_not_read(floor):
    plain = order(XYZ, "1", "buy", 1, 1)
    for _ in range(2):
        receipt = floor.post("A", plain | {"colour": 1}, plain | {"<b>\n" + "x" * 99: 1}).json()
        assert receipt == {"accepted": 2, "rejected": [], "unread": ["colour", "<b>\n" + "x" * 60]}
    assert floor.post("A", plain).json() == {"accepted": 1, "rejected": []}
    for names, has_more in ((100, False), (101, True)):
        noted = plain | {f"note_{n}": "x" for n in range(names)}
        receipt = floor.post("A", noted, noted).json()
        assert (len(receipt["unread"]), "more_unread" in receipt) == (100, has_more)
