"""Sorting and merging batches, against what the standard library does with lists."""

import heapq
from itertools import accumulate, chain
from random import Random

import pytest

from onparity.readers.sorting.by_time import sort_by_time
from onparity.readers.sorting.ordering import batched, merge_by_time
from onparity_core.protocol.events import Cancel, MemberQuote, Quote, Reject, Sent
from onparity_core.protocol.packing.objects import pack, unpack

LATE = 7 * 10**18


def events_at(times, random):
    """Each can be told from the others, though many share their time and number."""
    for ts in times:
        seq, mark = random.choice([0, 1, 2**63 - 1]), random.randrange(1, 10**9)
        quote = (LATE + ts, seq, f"S{mark % 7}", f"M{mark % 3}", mark, 1, 0, 0)
        yield random.choice(
            [Quote(*quote)] * 9
            + [MemberQuote(*quote, member="m"), Sent(LATE + ts, seq, "s", Quote(*quote))]
            + [Cancel(LATE + ts, seq, "S", str(mark)), Reject(mark, "malformed", "")]
        )


def batches(events, size):
    return map(pack, batched(events, size))


def flat(stream):
    return list(chain.from_iterable(map(unpack, stream)))


SHAPES = {
    "empty": lambda random: [],
    "in order": lambda random: range(5000),
    "backward": lambda random: range(5000, 0, -1),
    "by symbol": lambda random: [*range(500)] * 10,
    "nearly in order": lambda random: [n + random.randrange(9) for n in range(5000)],
    "shuffled": lambda random: [random.randrange(300) for _ in range(5000)],
}


@pytest.mark.parametrize("size", [7, 900])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_sort_is_stable_and_puts_rejects_first(shape, size):
    random = Random(1)
    events = list(events_at(SHAPES[shape](random), random))
    expected = sorted(events, key=lambda e: (0, 0) if isinstance(e, Reject) else (e.ts, e.seq))
    assert flat(sort_by_time(batches(events, size), run_events=1000)) == expected


@pytest.mark.parametrize("shape", SHAPES)
def test_a_merge_keeps_each_files_own_order(shape):
    random = Random(2)
    times = SHAPES[shape](random), range(200, 400), range(0, 6000, 150), [], range(4990, 5100)
    files = [list(events_at(each, random)) for each in times]
    stamps = [accumulate(file, lambda ts, e: getattr(e, "ts", ts), initial=0) for file in files]
    stamped = [zip(list(each)[1:], file) for each, file in zip(stamps, files)]
    expected = [event for _, event in heapq.merge(*stamped, key=lambda pair: pair[0])]
    assert flat(merge_by_time([batches(file, 30) for file in files])) == expected
