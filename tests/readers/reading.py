"""Reads files as the commands do, and shows their events in short."""

from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.simulation.jsonl import fields_of
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.objects import unpack

SAMPLES = Path(__file__).parent / "samples"


def events_in(*paths, **options):
    with ExitStack() as stack:
        batches = read_events(paths, ReadOptions(**options), stack)
        return list(chain.from_iterable(map(unpack, batches)))


def read(*paths, **options):
    """Each event's fields in one string, and each reject's cause."""
    return [
        "rejected, " + event.detail.split(", ", 1)[-1]
        if isinstance(event, Reject)
        else " ".join(map(str, list(fields_of(event).values())[1:]))
        for event in events_in(*paths, **options)
    ]
