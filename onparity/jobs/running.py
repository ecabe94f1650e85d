"""Runs events through the exchange into a folder: in this process, or as services over Redis."""

from collections.abc import Iterable
from pathlib import Path

from onparity.chain import Chain
from onparity.output.folder import Folder
from onparity.output.tables.files import FILES
from onparity.output.tables.reading import read_table
from onparity.output.tables.summary import Summary
from onparity.strategies.venue import Participants, Venue
from onparity_core.machine.memory import rare_collections
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.cutting import gathered
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.words import Rejected
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError

RUN_EVENTS = 10_000


def run(
    batches: Iterable[Batch],
    settings: Settings,
    out: Path,
    partitions: int = 1,
    services: bool = False,
    redis: str | None = None,
    participants: Participants | None = None,
) -> Summary:
    if (services or redis) and participants:
        raise InputError("a replay with strategies runs in one process; `onparity trade` runs live")
    if services or redis:
        from onparity.live.session import private_exchange, run_through

        with (
            private_exchange(settings, partitions, redis) as (exchange, supervisor),
            Folder(out) as folder,
            rare_collections(),
        ):
            supervisor.give_way()
            return run_through(exchange, supervisor.check, batches, folder)
    with Folder(out) as folder, rare_collections():
        machines = Chain(settings, partitions)
        here = Venue(machines, settings, participants) if participants else machines
        for some in gathered(batches, RUN_EVENTS):
            for records in here.run(*some):
                folder.write(records)
        for records in here.finish():
            folder.write(records)
        return folder.finish(machines.tallies())


def check_usable(summary: Summary, out: Path, is_draft: bool) -> None:
    """Of the run into this folder. A draft that fails this is not kept."""
    kept = "; the earlier run stays, so choose another --out to see this one's rows" * is_draft
    if Rejected.UNREADABLE in summary.rejects_by_reason:
        rejects = read_table(out / FILES[Reject].name)
        damage = next(row["detail"] for row in rejects if row["reason"] == Rejected.UNREADABLE)
        raise InputError(damage + (kept or "; the output holds what came before"))
    if summary.rejects >= summary.events:
        why = ": ".join(["none of the input could be used", *summary.first_rejects[:1]])
        raise InputError(why + kept)
