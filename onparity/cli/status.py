"""`onparity status`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from onparity.cli.options import RedisFlags
from onparity_core.errors import OnparityError
from onparity_core.streams.layout import READS

if TYPE_CHECKING:
    from onparity_core.streams.diagnosis import Diagnosis

FAULTS_TOLD = 8


def status(
    where: RedisFlags,
    clear_alarms: Annotated[
        bool, Option("--clear-alarms", help="Forget reports of lost data, once dealt with.")
    ] = False,
) -> None:
    """Show each service, and what waits in Redis. Exits with 1 if the exchange is not working."""
    from onparity_core.streams.diagnosis import Cause, Examiner

    exchange = where.connect(later_s=0)
    if clear_alarms and not exchange.exists() and exchange.alarm():
        exchange.clear_alarms()
        print("The alarm is cleared. The exchange is gone, and the next start makes a new one.")
        return
    exchange.join()
    if clear_alarms:
        exchange.clear_alarms()
    found = Examiner(exchange).diagnose()
    if found.ledgers:
        _show(found)
    # A service that is working through a backlog is working.
    for problem in found.problems:
        if problem.cause is Cause.BEHIND:
            print(f"{problem.text}.")
    if faults := [each.text for each in found.problems if each.cause is not Cause.BEHIND]:
        more = [f"and {len(faults) - FAULTS_TOLD} more"] * (len(faults) > FAULTS_TOLD)
        raise OnparityError("; ".join(faults[:FAULTS_TOLD] + more))


def _show(found: "Diagnosis") -> None:
    from onparity.cli import display

    states = dict.fromkeys(found.alive, "running") | dict.fromkeys(found.stalled, "stalled")
    table = display.table("Partition>", "Service", "State", "Events read>", "Waiting>", "Starts>")
    for partition, ledger in enumerate(found.ledgers):
        for name in READS:
            table.add_row(
                str(partition),
                name,
                states.get((partition, name), "down"),
                f"{ledger.count(f'{name}.events'):,}",
                f"{ledger.waiting(name):,}",
                str(ledger.count(f"{name}.epoch")),
            )
    display.console().print(table)
    waiting, archive = f"{found.unarchived():,}", found.archive() or "none"
    print(f"{waiting} entries of trades, reports and reviews await the archive ({archive}).")
    if found.archive():
        print(f"The archive is {found.archive_lag_s:,.0f} s behind.")
    for node in found.nodes:
        print(f"Redis at {node.name} uses {node.memory()}.")
        if node.replicas or found.replicas_required:
            print(f"Its replicas: {node.replicas} in sync, {found.replicas_required} required.")
