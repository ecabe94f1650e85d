"""Totals of contracts past the 64 bits of MessagePack. Each starts from a long history."""

from datetime import date

import msgspec

from onparity_core.protocol.events import EndOfInput
from onparity_core.protocol.packing import stored
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import Standing
from onparity_core.streams.metrics import Meter
from tests.stories import Told, buy, exchange, parsed, quote, restart, sell

HISTORY = 2**64 - 1
FIGURE = {"type": "occ_volume", "class": "XYZ", "date": "2026-01-05", "volume": 10**12}


def test_they_survive_snapshots_heartbeats_and_streams():
    chain = exchange()
    events = parsed([quote("PHLX", 2, 3), sell("R", 1, 4), buy("A", 1), buy("B", 7), FIGURE])
    chain.step(events[:3])
    for machine in chain.partitions[0]:
        machine.totals("contracts").add("firm", HISTORY + 2)
    chain.partitions[0][-1].save().accounts["XYZ"].volumes.home[date(2026, 1, 5)] = HISTORY
    chain.step(events[3:4])
    restart(chain)
    for machine in chain.partitions[0]:
        assert machine.totals("contracts").by_label["firm"] == HISTORY + 2
        status = Meter(machine.name, 0).status(1, 0, machine.measures())
        samples = msgspec.msgpack.decode(msgspec.msgpack.encode(status), type=type(status)).samples
        assert float(HISTORY) in [value for *_, value in samples]
    told = Told(chain.step([*events[4:], EndOfInput()]))
    assert told.reviews[-1].exchange_volume == HISTORY + 7
    standing = told.of(Standing)
    assert stored.ANY.decode(stored.encode_batch(pack(standing))).messages == standing
