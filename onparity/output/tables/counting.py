"""Adds records to a run's summary."""

from typing import Any, Final

from onparity.output.tables.summary import RESTING, Summary
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Notice, OrderReport, Trade
from onparity_core.protocol.words import Rejected

FIRST_REJECTS: Final = 5
MEMBERS_NAMED: Final = 10_000


def by_kind(records: list[Message]) -> dict[type[Message], list[Any]]:
    kinds: dict[type[Message], list[Any]] = {}
    for record in records:
        kinds.setdefault(type(record), []).append(record)
    return kinds


def count_trades(summary: Summary, trades: list[Trade]) -> None:
    members, methods = summary.contracts_by_member, summary.contracts_by_method
    roles, contracts = summary.contracts_by_role, 0
    for trade in trades:
        qty, role = trade.qty, trade.role
        member = RESTING.get(role) or trade.contra_member or trade.contra
        if member not in members and len(members) >= MEMBERS_NAMED:
            member = "(others)"
        contracts += qty
        _count(members, member, qty)
        _count(methods, trade.method, qty)
        _count(roles, role, qty)
    summary.trades += len(trades)
    summary.contracts += contracts


def count_reports(summary: Summary, reports: list[OrderReport]) -> None:
    for report in reports:
        step = report.event
        if step == "manual":
            _count(summary.manual_by_reason, report.reason)
        elif step == "routed":
            summary.routed_contracts += report.qty


def count_notices(summary: Summary, notices: list[Notice]) -> None:
    for notice in notices:
        _count(summary.notices_by_kind, notice.kind)


def count_rejects(summary: Summary, rejects: list[Reject]) -> None:
    for reject in rejects:
        summary.rejects += 1
        _count(summary.rejects_by_reason, reject.reason)
        is_new = summary.rejects_by_reason[reject.reason] == 1
        if is_new or len(summary.first_rejects) < FIRST_REJECTS:
            names_its_line = reject.reason in (Rejected.MALFORMED, Rejected.UNREADABLE)
            where = "" if names_its_line else f" (line or seq {reject.seq})"
            summary.first_rejects.append(f"{reject.reason}: {reject.detail}{where}")


def _count(counts: dict[str, int], key: str, by: int = 1) -> None:
    """The summary's keys are plain text, whatever enum they came as."""
    if key in counts:
        counts[key] += by
    else:
        counts[str(key)] = by
