"""No standard tag that bears on a trade is ignored, and a report says all that is known."""

from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pytest

from onparity_core.rules.settings import Fees, Rules, Settings
from onparity_fix import dialect, quote_ids, unsupported
from tests.fix.desk import Desk
from tests.fix.floor import SERIES, Floor
from tests.fix.test_trading import order
from tests.fix.wire import brief

READ_BESIDES = {100, 107, 295, 548, 549, 550, 552}
"""Read, and not kept."""
WITHOUT_BEARING = {
    "references and notes": {23, 58, 60, 66, 70, 131, 354, 355, 376, 377, 526, 583, 586, 659},
    "who is involved": {76, 109, 439, 440, 447, 448, 452, 453, 523, 660, 802, 803},
    "clearing and booking": {12, 13, 75, 81, 203, 229, 427, 479, 544, 589, 590, 591, 635},
    "mutual funds' records": {480, 481, 494, 497, 513},
    "the layout of quotes, and their answer": {296, 301, 302, 304, 893},
    "about a security named by other tags": {22, 106, 140, 207, 255, 470, 471, 472, 543},
    "the same, encoded": {348, 349, 350, 351, 362, 363, 364, 365},
    "about its underlying": {
        *(*range(241, 248), 256, *range(305, 311), 318, 435, 436, 457, 458, 459, 462, 463),
        *(*range(592, 596), 711, 763, 810, 877, 878, 879, *range(882, 890), 941),
    },
}


def standard_tags(digits):
    """Of the messages that we take, less those in a group whose count is rejected."""
    quickfix = pytest.importorskip("quickfix")
    file = Path(quickfix.__file__).parents[3] / "share" / "quickfix" / f"FIX{digits}.xml"
    root = ElementTree.parse(file).getroot()
    numbers = {each.get("name"): int(each.get("number")) for each in root.find("fields")}
    components = {each.get("name"): each for each in root.iterfind("components/component")}

    def within(element):
        for each in element:
            if each.tag == "component":
                yield from within(components[each.get("name")])
            elif (tag := numbers[each.get("name")]) not in unsupported.NOT_HONOURED:
                yield from (tag, *within(each))

    taken = [each for each in root.find("messages") if each.get("msgtype") in set("DFGHsiqZ")]
    return {tag for message in taken for tag in within(message)}


@pytest.mark.parametrize("digits", ["42", "44"])
def test_each_standard_tag_is_read_or_rejected_or_has_no_bearing(digits):
    known = dialect.BOUNDED | READ_BESIDES | unsupported.ONLY.keys()
    assert standard_tags(digits).difference(known, *WITHOUT_BEARING.values()) == set()


def sent(kind, text):
    desk = Desk()
    desk.log_on("M")
    return desk.send("M", kind, text), desk.told("M")


def buy(named):
    return f"11=A|{named}|54=1|38=5|40=2|44=2"


def quote(entry, head=""):
    return f"117=Q|{head}296=1|302=1|295=1|299=1|55={SERIES}|{entry}"


REFUSED = [
    *[
        ("D", buy(f"55=X|{more}"))
        for more in ("48=123456789|22=1", "65=WI", "461=OCXXXX", "205=18")
    ],
    *[("D", buy(f"55=X|{more}")) for more in ("461=FXXXXX", "231=100", "460=2", "854=1", "206=L")],
    *[("D", buy(f"55={SERIES}|{more}")) for more in ("461=ESXXXX", "231=10", "854=0", "48=X")],
    *[("D", buy(f"55={SERIES}|{tag}=X300118P00050000")) for tag in (48, 107, 455)],
    *[("D", buy(f"55={SERIES}|{more}")) for more in ("204=0|529=5", "121=Y", "775=1", "120=EUR")],
    ("D", buy(f"55=Y|48={SERIES}")),
    *[("i", quote("132=2|134=5", head)) for head in ("537=0|", "537=2|", "201=0|", "59=3|")],
    *[("i", quote(entry)) for entry in ("132=2", "134=5", "132=2|134=5|132=3", "40=1", "65=A")],
    ("i", quote("133=2", "293=5|")),
    ("i", f"117=Q|295=2|299=1|55={SERIES}|15=EUR|299=2|55={SERIES}|15=USD"),
    ("s", f"548=X|44=3|552=2|54=1|11=C|38=1|54=2|11=E|38=1|55={SERIES}|40=2|44=2"),
    ("s", f"548=X|528=P|552=2|54=1|11=C|38=1|54=2|11=E|38=1|55={SERIES}|40=2|44=2"),
    ("q", f"11=A|530=2|55=X|48={SERIES}"),
    ("Z", "117=A|298=3|201=0|295=1|55=X"),
]


@pytest.mark.parametrize(("kind", "text"), REFUSED)
def test_it_is_refused(kind, text):
    events, told = sent(kind, text)
    assert events == []
    assert told[0][35] == {"i": "b", "Z": "b", "q": "r"}.get(kind, "8")
    assert told[0][58]


@pytest.mark.parametrize(
    ("kind", "text", "fields"),
    [
        ("D", buy(f"55=X|48={SERIES}|22=8"), {"symbol": SERIES}),
        ("D", buy("55=[N/A]|48=X     300118C00050000"), {"symbol": SERIES}),
        ("D", buy(f"55=X|107={SERIES}"), {"symbol": SERIES}),
        ("D", buy("55=X|48=X|107=X Inc.|461=ESXXXX|231=1|460=5"), {"symbol": "X"}),
        ("D", buy(f"55={SERIES}|461=OXXXXX|231=100|854=1|111=0"), {"display": 0}),
        ("D", buy(f"55={SERIES}|529=1 5"), {"origin": "firm"}),
        ("D", buy(f"55={SERIES}|581=3"), {"origin": "firm"}),
        ("D", buy(f"55={SERIES}|529=1|581=1|582=4"), {"origin": "customer"}),
        ("i", quote("132=2|133=3", "537=1|293=7|294=8|"), {"bid_size": 7, "ask_size": 8}),
        ("i", quote("132=2|134=5", "293=7|294=8|"), {"bid_size": 5, "ask_size": 0}),
        ("i", quote("132=0|133=3", "293=7|294=8|"), {"bid_size": 0, "ask_size": 8}),
    ],
)
def test_it_is_read(kind, text, fields):
    [event], _ = sent(kind, text)
    assert {name: getattr(event, name) for name in fields} == fields


def test_a_replace_may_show_all_only_if_the_order_does():
    floor = Floor()
    for name, shown in (("A", 0), ("B", 2)):
        floor.send("D", order("X", name, 1, 9, 1, f"|111={shown}"))
        floor.send("G", order("X", f"{name}2", 1, 8, 1, f"|41={name}|111=0"))
    assert [brief(each, 35, 11) for each in floor.told() if 41 in each] == [
        "35=9 11=B2",
        "35=8 11=A2",
    ]


@pytest.mark.parametrize(
    ("version", "side", "told"),
    [
        ("FIX.4.4", "3", "35=8 54=3 38=5"),
        ("FIX.4.4", "B", "35=8 54=B 38=5"),
        ("FIX.4.2", "B", "35=3 371=54"),
        ("FIX.4.4", "buy", "35=3 371=54"),
    ],
)
def test_a_refused_order_keeps_its_side(version, side, told):
    floor = Floor(version=version)
    floor.send("D", order("X", "A", side, 5, 1))
    assert [brief(each, 35, 54, 38, 40, 371) for each in floor.told()] == [told]


FEES = Fees(*map(Decimal, ("0.01", "-0.1", "0.3", "0.45")))


@pytest.mark.parametrize(
    ("version", "terms", "told"),
    [
        ("FIX.4.4", "", "40=2 59=0 77=O 528=A 12=0.90 13=3 527=X-E1"),
        ("FIX.4.2", "|59=1|77=C|204=1", "40=2 59=1 77=C 47=P 12=1.35 13=3 58=X-E1"),
        ("FIX.4.4", "|59=3|77=C|528=P|21=3", "40=2 59=3 77=C 528=P 12=-0.30 13=3 527=X-E1"),
    ],
)
def test_a_fill_has_the_terms_and_the_fee_of_its_trade(version, terms, told):
    floor = Floor(Settings(defaults=Rules(fees=FEES)), version)
    floor.trade("sell", 3)
    floor.send("D", order("X", "A", 1, 3, 2, terms))
    fill = floor.told()[-1]
    assert brief(fill, 40, 59, 77, 47, 528, 12, 13, 527, 58) == told
    assert [trade.fee for trade in floor.trades] == [Decimal(fill[12]) * 10**6]


def quoted(floor, name, bid, ask):
    floor.send("i", quote(f"132={bid}|134=20|133={ask}|135=20").replace("117=Q", f"117={name}"))


def fills(floor, *tags):
    return [brief(each, *tags) for each in floor.told() if each[35] == "8"]


def test_each_fill_of_a_quote_has_its_own_id_and_names_the_quote():
    floor = Floor(Settings(defaults=Rules(fees=FEES)))
    quoted(floor, "Q1", 2, 3)
    floor.told()
    floor.trade("buy", 1, "3", origin="firm")
    quoted(floor, "Q2", 2.1, 3.1)
    floor.trade("sell", 2, "2", origin="firm")
    assert fills(floor, 37, 11, 54, 12) == [
        "37=X-1 11=Q1 54=2 12=-0.10",
        "37=X-2 11=Q1 54=1 12=-0.20",
    ]
    floor.post(type="quote", symbol=SERIES, market="PHLX", member="O", ask="2.5", ask_size=20)
    quoted(floor, "Q3", 2.6, 3.1)
    assert fills(floor, 37, 11, 54, 31) == ["37=X-3 11=Q3 54=1 31=2.50"]
    assert [trade.trade for trade in floor.trades] == ["X-1", "X-2", "X-3"]


def test_a_fill_never_names_a_quote_that_was_rejected():
    floor = Floor()
    quoted(floor, "Q1", 2, 3)
    quoted(floor, "Q2", 2.001, 3)
    assert floor.told()[-1][35] == "j"
    floor.trade("buy", 1, "3", origin="firm")
    assert fills(floor, 37, 11) == ["37=X-1"]


def test_past_its_bound_a_fill_names_no_quote():
    floor = Floor()
    quoted(floor, "Q", 2, 3)
    floor.told()
    for number in range(quote_ids.QUOTES_KEPT):
        quoted(floor, number, 1, 4)
    floor.trade("buy", 1, "3", origin="firm")
    assert fills(floor, 37, 11) == ["37=X-1"]


def test_a_kills_headline_names_the_member():
    floor = Floor()
    for kind in ("kill", "lift_kill"):
        floor.post(type=kind, member="M", by=["ONE"])
    assert [each[148] for each in floor.told()] == [
        "M killed in every class",
        "M kill lifted in every class",
    ]
