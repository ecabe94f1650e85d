"""Batches as a service gets them: decoded from their stored form, and sharing nothing."""

from itertools import islice

from benchmarks.turns.feed import BATCH
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.packing.stored import INPUT, encode_batch


def as_received(batch):
    return INPUT.decode(encode_batch(batch))


def received(events):
    events = iter(events)
    while some := list(islice(events, BATCH)):
        yield as_received(pack(some))


def run_through(chain, batch):
    """Each batch of records is dropped as it comes, as a writer would."""
    for _ in chain.run(batch):
        pass
