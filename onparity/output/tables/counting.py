"""Adds records to a run's summary."""

from typing import Final, final

from onparity.output.tables.summary import RESTING, TRADERS_ORDERS, Summary
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.packing.order_rows import Execution, Party, ReportRow
from onparity_core.protocol.records import Notice
from onparity_core.protocol.words import PartyKind, Rejected

FIRST_REJECTS: Final = 5
MEMBERS_NAMED: Final = 10_000


@final
class SummaryCounter:
    def __init__(self, summary: Summary) -> None:
        self._summary = summary
        self._members, self._roles = summary.contracts_by_member, summary.contracts_by_role
        self._methods = summary.contracts_by_method

    def count_execution(self, execution: Execution) -> None:
        for part in execution.parts:
            party = part.party
            member = RESTING.get(party.role) or party.member or _without_member(party, execution)
            if len(self._members) >= MEMBERS_NAMED and member not in self._members:
                member = "(others)"
            _count(self._members, member, part.qty)
            _count(self._roles, party.role, part.qty)
        _count(self._methods, execution.method, execution.qty)
        self._summary.trades += len(execution.parts)
        self._summary.contracts += execution.qty

    def count_report(self, report: ReportRow) -> None:
        if report.event == "manual":
            _count(self._summary.manual_by_reason, report.reason)
        elif report.event == "routed":
            self._summary.routed_contracts += report.qty

    def count_message(self, record: Message) -> None:
        if isinstance(record, Notice):
            _count(self._summary.notices_by_kind, record.kind)
        elif isinstance(record, Reject):
            self._count_reject(self._summary, record)

    def _count_reject(self, summary: Summary, reject: Reject) -> None:
        summary.rejects += 1
        _count(summary.rejects_by_reason, reject.reason)
        is_new = summary.rejects_by_reason[reject.reason] == 1
        if is_new or len(summary.first_rejects) < FIRST_REJECTS:
            names_its_line = reject.reason in (Rejected.MALFORMED, Rejected.UNREADABLE)
            where = "" if names_its_line else f" (line or seq {reject.seq})"
            summary.first_rejects.append(f"{reject.reason}: {reject.detail}{where}")


def _without_member(party: Party, execution: Execution) -> str:
    """An order's id is nobody's name. The earliest releases' trades do not tell it from one."""
    return TRADERS_ORDERS if party.kind is PartyKind.ORDER and execution.has_role else party.id


def _count(counts: dict[str, int], key: str, by: int = 1) -> None:
    """The summary's keys are plain text, whatever enum they came as."""
    if key in counts:
        counts[key] += by
    else:
        counts[str(key)] = by
