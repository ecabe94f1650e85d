"""Rows hold every value that the limits allow, and a number always leads to its own series."""

import gc

import pytest
from msgspec.structs import replace

from onparity.chain import Chain
from onparity.jobs.running import run
from onparity.simulation.market import OPENING
from onparity.simulation.workload import Workload
from onparity_core.machine.base import LIVE_SERIES_IN_CACHE
from onparity_core.protocol.events import Cancel, Clock, MemberQuote, Quote, Sent
from onparity_core.protocol.messages import AwayBest
from onparity_core.protocol.packing import stored
from onparity_core.protocol.packing.cutting import cut
from onparity_core.protocol.packing.objects import Packer, pack, unpack
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.records import Bbo, Nbbo
from onparity_core.rules.settings import Rules, Settings
from onparity_core.values import limits
from onparity_core.values.prices import DOLLAR
from onparity_core.values.times import parse_time
from tests.commands import rows
from tests.stories import DAY, Told, buy, parsed, quote, sell, trader

LATEST = "2199-12-31T18:59:59.999999999-05:00"
TS, SEQ = parse_time(LATEST), limits.SEQUENCE
PRICE, SIZE = limits.PRICE_DOLLARS * DOLLAR, limits.QUANTITY
EVERY_KIND = [
    Quote(TS, SEQ, "X", "A", PRICE, SIZE, PRICE, SIZE, True, SEQ),
    Cancel(TS, 1, "X", "id"),
    MemberQuote(TS, 2, "É", "A", 1, 1, 0, 0, False, 0, "A", "specialist", True),
    Sent(TS, 3, "desk", Quote(TS, 3, "A", "X", 0, 0, 2, 2, True)),
    AwayBest(TS, SEQ, "X", PRICE, SIZE, "A", SEQ, 0, 0, "", 0),
    Nbbo(TS, SEQ, "Y", 0, 0, "", PRICE, SIZE * limits.LIVE_ORDERS, "B"),
    Bbo(TS, "X", PRICE, SIZE * limits.LIVE_ORDERS, 0, 0),
]


def test_every_kind_of_row_comes_back_whole_at_the_limits():
    assert unpack(stored.ANY.decode(stored.encode_batch(pack(EVERY_KIND)))) == EVERY_KIND


def test_any_changed_byte_is_found():
    encoded = stored.encode_batch(pack(EVERY_KIND))
    for at in range(len(encoded)):
        with pytest.raises(ValueError, match="checksum"):
            stored.ANY.decode(encoded[:at] + bytes([encoded[at] ^ 1]) + encoded[at + 1 :])


def test_cutting_keeps_every_event_in_its_place():
    events = EVERY_KIND[:4]
    assert list(map(unpack, cut(pack(events), [0, 3]))) == [[], events[:3], events[3:]]


def test_a_series_is_announced_once_until_the_writer_renumbers():
    writer, reader = Writer(lasting=True), Reader(Names())
    packer, announced, read = Packer(writer, Names()), [], []
    for step, symbols in enumerate(["AB", "BCA", "CD", "DA"]):
        for symbol in symbols:
            packer.add(Quote(TS, 1, symbol, "M", 1, 1, 2, 1))
            if step == 2:
                writer.renumber()
        batch = writer.take()
        announced.append("".join(batch.symbols))
        reader.open(batch)
        while reader.next():
            read.append(reader.quote.series.text)
    assert (announced, "".join(read)) == (["AB", "C", "D", "DA"], "ABBCACDDA")


def test_numbers_do_not_pile_up_from_day_to_day():
    chain = Chain(Settings())
    for day in range(30):
        symbol = f"XYZ270115C{day + 1:08d}"
        told = Told(chain.step(parsed([quote("A", 1, 2, symbol=symbol, at=day * DAY)])))
        assert told.of(Nbbo)[-1].symbol == symbol
    for machine in chain.partitions[0][1:3]:
        assert machine.snapshot().count(b"XYZ270115C") < 6


def test_the_largest_values_reach_the_files(tmp_path):
    most = {"ts": LATEST, "seq": SEQ, "symbol": "X"}
    price = limits.PRICE_DOLLARS
    events = [
        trader("T", 1, price, SIZE, **most),
        *(sell(f"S{n}", SIZE, price, origin="firm", **most) for n in range(4)),
        buy("B", SIZE, origin="firm", **most),
    ]
    settings = Settings(defaults=Rules(program="pro-rata"))
    run([pack(parsed(events))], settings, tmp_path)
    last = rows(tmp_path / "nbbo.csv")[-2]
    assert (last["seq"], last["ts"]) == (str(SEQ), "2199-12-31T23:59:59.999999999Z")
    assert (last["ask"], last["ask_size"]) == ("10000000.00", "5000000000")
    assert [row["qty"] for row in rows(tmp_path / "trades.csv")] == ["200000000"] * 5


@pytest.mark.parametrize("number", [2**15 - 1, 2**15, 2**31 - 1, 2**31])
def test_each_number_comes_back_on_both_sides_of_a_narrow_rows_bounds(number):
    for usual in (
        Quote(TS, 1, "X", "A", 1, 1, 2, 1, True, 1),
        AwayBest(TS, 1, "X", 1, 1, "A", 1, 2, 1, "B", 1),
        Nbbo(TS, 1, "X", 1, 1, "A", 2, 1, "B"),
        Bbo(TS, "X", 1, 1, 2, 1),
    ):
        names = [name for name in usual.__struct_fields__ if type(getattr(usual, name)) is int]
        allowed = [name for name in names if number <= SIZE or not name.endswith("size")]
        rows = [replace(usual, **{name: number}) for name in allowed]
        assert unpack(pack(rows)) == rows


def test_a_market_listed_after_many_words_comes_back():
    events = [
        *(Cancel(TS, 1, "X", str(n)) for n in range(2**15)),
        Quote(TS, 1, "X", "A", 1, 1, 2, 1),
    ]
    assert unpack(pack(events)) == events


def test_fetching_series_ahead_changes_no_record():
    workload = Workload(series=LIVE_SERIES_IN_CACHE + 100, markets=2)
    entries = [stored.encode_batch(workload.take(1000, OPENING + n * 10**6)) for n in range(4)]

    def written(received):
        machines, batches = Chain(workload.settings).partitions[0][:3], []
        for entry in entries:
            for machine in machines:
                machine.take(stored.ANY.decode(entry), received)
                given = {name: stored.encode_batch(one) for name, [one] in machine.give().items()}
                batches.append(given)
                entry = given.get(machine.writes[0])
        assert min(each.series_count() for each in machines) > LIVE_SERIES_IN_CACHE
        return batches

    assert written(received=OPENING) == written(received=0)


def test_packing_leaves_nothing_for_the_collector():
    """A replay seldom collects, so each batch's cycle would add to its memory."""
    gc.collect()
    gc.disable()
    try:
        unpack(pack([Clock(1, 1, "")]))
        assert gc.collect() == 0
    finally:
        gc.enable()
