"""The simulated market: recorded it never changes, and live it can restart and run for weeks."""

import json
from collections import Counter
from hashlib import sha256

from onparity.chain import Chain
from onparity.simulation import story
from onparity.simulation.jsonl import as_json_lines
from onparity.simulation.market import OPENING, SimulatedMarket
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import OccVolume, Order, Reject
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.values.times import SECOND, day_bounds, trading_date
from tests.commands import onparity
from tests.stories import about, buy, parsed

SETTINGS = load_settings(story.CONFIG)


def test_the_recorded_market_is_the_same_as_ever():
    written = onparity("simulate", "--seconds", 20).stdout
    assert sha256(written.encode()).hexdigest()[:16] == "11daaec81f5f0b0d"


def test_the_writer_keeps_every_field_of_the_trading_day():
    terms = {"id": "X", "side": "sell", "qty": 5, "price": 2.1}
    events = parsed(
        [
            {"type": "pre_open", "class": "XYZ"},
            about("open", reference=2.05),
            buy("A", 9, 2.2, stop=2.1, display=3, route=False, directed_to="T", open_close="close"),
            buy("B", 9, 2.2, post_only=True, iso=True),
            about("replace", id="A", stop=2.15),
            about("cross", **terms, contra="F", contra_origin="firm"),
            about("improve", order="X", member="T", price=2.11, qty=5),
            {"type": "committee", "class": "XYZ", "action": "cut", "percent": 37.5, "by": "chair"},
        ]
    )
    assert not any(isinstance(event, Reject) for event in events)
    assert parsed(map(json.loads, as_json_lines(pack(events)).splitlines())) == events


def test_even_the_shortest_run_opens():
    [beat] = story.tell(SETTINGS, SimulatedMarket(), 0.1, 60)
    kinds = [json.loads(line)["type"] for line in as_json_lines(beat).splitlines()]
    assert (kinds[0], kinds[-1]) == ("pre_open", "open")


def test_nothing_is_rejected_after_a_live_market_restarts():
    chain = Chain(SETTINGS)
    for _ in range(2):
        lines = onparity("simulate", "--live", "--seconds", 1).stdout.splitlines()
        events = parsed([json.loads(line) for line in lines])
        assert any(isinstance(event, Order) for event in events)
        assert [each for each in chain.step(events) if isinstance(each, Reject)] == []


class Hasty(SimulatedMarket):
    """Half an hour passes between its quotes, so 10,000 of them take 208 days."""

    def time_of(self, seq):
        return self.start + seq * 1800 * SECOND


def test_a_live_market_outlasts_its_first_series():
    def run(live):
        market = Hasty(series=4, markets=2, quotes_per_second=100, live=live)
        records = Chain(SETTINGS).run(*story.tell(SETTINGS, market, 100, 10))
        messages = [message for batch in records for message in unpack(batch)]
        return Counter(each.reason for each in messages if isinstance(each, Reject))

    assert run(live=False)["expired"] > 100
    assert run(live=True)["expired"] == 0


def test_a_live_markets_cleared_volume_starts_again_each_day():
    midnight = day_bounds(trading_date(OPENING))[1]
    market = SimulatedMarket(series=20, start=midnight - 10 * SECOND, live=True)
    messages = [each for batch in story.tell(SETTINGS, market, 12, 12) for each in unpack(batch)]
    ordered = sum(each.qty for each in messages if isinstance(each, Order) and each.ts >= midnight)
    assert 0 < [each for each in messages if isinstance(each, OccVolume)][-1].volume < 6 * ordered
