"""An event that is written straight to the input gets the checks of its date that others get."""

import json

import pytest

from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.objects import unpack
from onparity_core.streams.entries import decode_entry
from onparity_core.values.times import MILLISECOND, SECOND
from tests.stories import DAY, START, Told, buy, exchange, quote, stamped

RESTS = buy("RESTS", 1, 1)
CLOCK = {"type": "clock"}
LATER = {"symbol": "XYZ300118C00050000"}


def written(received_s, *events):
    """Redis receives each so many seconds after the start."""
    [machines], records = exchange().partitions, []
    entry_id = f"{(START + received_s * SECOND) // MILLISECOND}-0".encode()
    for number, event in enumerate(stamped(events), 1):
        decoded = decode_entry((entry_id, {b"event": json.dumps(event).encode()}), "input", number)
        streams = {"input": decoded.batch}
        for machine in machines[:3]:
            if machine.reads in streams:
                machine.take(streams[machine.reads], decoded.entered_us * 1000)
                streams |= {name: batch for name, [batch] in machine.give().items()}
        records += unpack(streams["reports"]) if "reports" in streams else []
    return Told(records)


@pytest.mark.parametrize("ahead_s", [61, DAY, 31 * DAY, 400 * DAY])
@pytest.mark.parametrize(
    "event", [buy("B", 1, 1), buy("B", 1, 1, source="s", seq=1), quote("CBOE", 1, 2), CLOCK]
)
def test_a_live_exchange_rejects_what_is_over_a_minute_ahead(event, ahead_s):
    told = written(0, RESTS, event | {"at": ahead_s}, event | {"at": ahead_s + 1})
    assert (told.rejects, told.life("RESTS")) == (["future"] * 2, [("rested", 1, "")])


def test_it_takes_what_is_under_a_minute_ahead():
    assert written(0, RESTS, buy("B", 1, 1, at=59)).life("B") == [("rested", 1, "")]


@pytest.mark.parametrize("received_s", [300 * DAY, -300 * DAY])
def test_in_a_recording_a_month_ahead_waits_for_the_next_event(received_s):
    first, ahead = [RESTS, CLOCK], buy("B", 1, 1, at=31 * DAY, **LATER)
    refuted = written(received_s, *first, ahead, CLOCK | {"at": 1})
    assert refuted.life("RESTS") == [("rested", 1, "")]
    assert "over 27 days ahead" in refuted.of(Reject)[0].detail
    confirmed = written(received_s, *first, ahead, CLOCK)
    assert confirmed.life("RESTS")[-1] == ("cancelled", 1, "end_of_day")
    assert confirmed.life("B") == [("rested", 1, "")]


@pytest.mark.parametrize("event", [buy("B", 1, 1, at=3 * DAY), CLOCK | {"at": 31 * DAY}])
def test_a_recordings_next_day_and_its_clock_do_not_wait(event):
    assert written(300 * DAY, RESTS, event).life("RESTS")[-1] == ("cancelled", 1, "end_of_day")
