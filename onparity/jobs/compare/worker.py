"""One run of a comparison, which may be in a process of its own."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from msgspec import Struct

from onparity.jobs.running import run
from onparity.reports.outcome import Outcome, outcome_of
from onparity.reports.roster import CrowdRoster
from onparity.simulation.flow import Flow
from onparity.strategies.loading import copies_of
from onparity.strategies.venue import Participants
from onparity_core.protocol.packing import stored
from onparity_core.protocol.packing.layout import Batch
from onparity_core.rules.settings import Settings


class Job(Struct):
    spool: str
    out: str
    settings: Settings
    flow: Settings | None
    """The settings that the synthetic orders are drawn under, the same for every scenario."""
    quotes_per_order: float


def write_spool(batches: Iterable[Batch], path: Path) -> None:
    """The input is read and sorted once, for all the runs."""
    with path.open("wb") as file:
        for batch in map(stored.encode_batch, batches):
            file.write(len(batch).to_bytes(8) + batch)


def _read_spool(path: Path) -> Iterator[Batch]:
    with path.open("rb") as file:
        while size := file.read(8):
            yield stored.INPUT.decode(file.read(int.from_bytes(size)))


def work(job: Job, participants: Participants | None = None) -> Outcome:
    roster = CrowdRoster(job.settings, participants.strategies if participants else ())
    events: Iterable[Batch] = roster.watch(_read_spool(Path(job.spool)))
    if job.flow:
        events = Flow(job.flow, job.quotes_per_order).over(events)
    if participants:
        strategies = copies_of(participants.strategies)
        participants = Participants(strategies, participants.latency_ns, roster.note)
    run(events, job.settings, Path(job.out), participants=participants)
    return outcome_of(Path(job.out), roster)
