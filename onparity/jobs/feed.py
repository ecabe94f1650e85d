"""Sends files to a running exchange, going on where an earlier feed of them stopped."""

import hashlib
import logging
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

import msgspec

from onparity.jobs.inputs import Inputs
from onparity.live.feeder import Feeder, paced
from onparity.live.member_names import FedNames
from onparity.readers.sources.source import files_in
from onparity_core.protocol.events import EndOfInput, Reject
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.words import Rejected
from onparity_core.rules.settings import Settings
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")

REJECTS_NAMED = 5


class Fed(NamedTuple):
    read: int
    sent: int
    """Fewer than were read, if an earlier feed sent the others."""
    malformed: int
    misnamed: int
    """Those of the malformed that name somebody who is no member."""


def send(
    exchange: Exchange,
    inputs: Inputs,
    settings: Settings,
    told: Mapping[str, object],
    *,
    speed: float | None,
    again: bool,
    more: bool,
) -> Fed:
    """`told` is the flags for reading: the same files, read in another way, are another feed."""
    malformed, names = 0, FedNames(exchange, settings)
    with ExitStack() as stack:
        events = inputs.with_flow(inputs.read(settings, stack), settings)
        feeder = Feeder(exchange, (not again and _digest(inputs, told, settings)) or token_hex(16))
        if speed or all(isinstance(file, Path) and file.exists() for file in inputs.files):
            stack.enter_context(exchange.recording())
        if feeder.resumed_at:
            log.info("%s events of this feed were sent before", f"{feeder.resumed_at:,}")
        due = paced(events, speed, feeder.resumed_at) if speed else events
        for batch in map(names.checked, inputs.watch(due)):
            feeder.send(batch)
            for reject in [event for event in batch.messages if isinstance(event, Reject)]:
                malformed += 1
                if reject.reason == Rejected.UNREADABLE:
                    raise InputError(reject.detail)
                if malformed <= REJECTS_NAMED:
                    log.warning("rejected, %s", reject.detail)
    read = feeder.position
    if not more:
        feeder.send(pack([EndOfInput()]))
    return Fed(read, max(read - feeder.resumed_at, 0), malformed, names.refused)


def _digest(inputs: Inputs, told: Mapping[str, object], settings: Settings) -> str | None:
    """Of the files and of how they are read. A pipe cannot be read twice, so it has none."""
    seed = None if inputs.quotes_per_order is None else settings.seed
    digest = hashlib.sha256(msgspec.json.encode([told, seed], order="sorted"))
    for path in files_in(inputs.files):
        if not (isinstance(path, Path) and path.is_file()):
            return None
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]
