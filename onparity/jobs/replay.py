"""A replay, from files to a folder."""

import json
import logging
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from onparity.jobs.frames import check_parquet, write_parquets
from onparity.jobs.inputs import Inputs
from onparity.jobs.running import check_usable, run
from onparity.jobs.unmatched import UnmatchedTables
from onparity.output.archive.claiming import ROWS_FILE
from onparity.output.archive.drafting import drafted
from onparity.output.tables.reading import Row, read_table
from onparity.output.tables.summary import Summary
from onparity.reports.roster import CrowdRoster
from onparity.strategies.venue import Participants
from onparity_core.rules.settings import Settings
from onparity_core.streams.layout import PARTITIONS_AT_MOST
from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")


def replay(
    inputs: Inputs,
    settings: Settings,
    out: Path,
    partitions: int,
    services: bool,
    redis: str | None,
    report: bool,
    participants: Participants | None = None,
    parquet: bool = False,
) -> Summary:
    if not 1 <= partitions <= PARTITIONS_AT_MOST:
        raise InputError(f"partitions go from 1 to {PARTITIONS_AT_MOST}")
    if parquet:
        check_parquet(out, inputs.files)
    roster = CrowdRoster(settings, participants.strategies if participants else ())
    unmatched = UnmatchedTables([settings])
    with drafted(out, "replay") as folder:
        with ExitStack() as stack:
            events = unmatched.watch(inputs.read(settings, stack, out))
            batches = inputs.watch(inputs.with_flow(events, settings))
            if report:
                batches = roster.watch(batches)
                participants = participants and replace(participants, observer=roster.note)
            summary = run(batches, settings, folder, partitions, services, redis, participants)
        (folder / ROWS_FILE).write_text(json.dumps(inputs.account.fields(), indent=2) + "\n")
        if report:
            _write_report(inputs, settings, roster, folder)
        check_usable(summary, folder, is_draft=folder != out)
        if parquet:
            write_parquets(folder)
    for caution in unmatched.cautions():
        log.warning("%s", caution)
    return summary


def rows_of(folder: Path, table: str) -> list[Row]:
    return list(read_table(folder / f"{table}.csv"))


def _write_report(inputs: Inputs, settings: Settings, roster: CrowdRoster, out: Path) -> None:
    from onparity.reports.outcome import outcome_of
    from onparity.reports.pages import Origin, write_run_report
    from onparity.reports.timeline import timeline_of

    outcome, origin = outcome_of(out, roster), Origin(inputs.names(), inputs.quotes_per_order)
    write_run_report(out, outcome, timeline_of(out, outcome.symbols, settings), settings, origin)
