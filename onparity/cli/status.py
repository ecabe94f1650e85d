"""`onparity status`"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from onparity.cli.options import RedisFlags
from onparity_core.streams.layout import READS
from onparity_core.values.errors import OnparityError

if TYPE_CHECKING:
    from onparity_core.streams.diagnosis import Diagnosis
    from onparity_core.streams.exchange import Exchange
    from onparity_core.streams.fix_hold import FixHold

FAULTS_TOLD = 8


def status(
    where: RedisFlags,
    clear_alarms: Annotated[
        bool, Option("--clear-alarms", help="Forget reports of lost data, once dealt with.")
    ] = False,
    retire_fix: Annotated[
        bool,
        Option(
            "--retire-fix",
            help="Stop keeping records for a FIX acceptor that will not run again.",
        ),
    ] = False,
    set_aside: Annotated[
        list[str] | None,
        Option(
            metavar="RECORD",
            help="Make a process pass over a record on which it has died twice.",
        ),
    ] = None,
) -> None:
    """Show each service, and what waits in Redis. Exits with 1 if the exchange is not working."""
    from onparity_core.streams import deaths, fix_hold
    from onparity_core.streams.diagnosis import Cause, Examiner

    exchange = where.connect(later_s=0)
    if clear_alarms and not exchange.exists() and exchange.alarm():
        exchange.clear_alarms()
        print("The alarm is cleared. The exchange is gone, and the next start makes a new one.")
        return
    exchange.join()
    if clear_alarms:
        exchange.clear_alarms()
    if retire_fix:
        was_holding = fix_hold.retire(exchange)
        print("FIX is retired." if was_holding else "No records were being kept for FIX.")
    for record in set_aside or ():
        for death in deaths.set_aside(exchange, record):
            print(f"{record} is set aside for {deaths.title_of(death.reader, death.partition)}.")
    found = Examiner(exchange).diagnose()
    if found.all_checkpoints:
        _show(found)
        _show_deaths(exchange, found)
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
    states |= {whose: "busy" for whose, each in found.alive.items() if each.busy_s}
    table = display.table("Partition>", "Service", "State", "Events read>", "Waiting>", "Starts>")
    for partition, checkpoints in enumerate(found.all_checkpoints):
        for name in READS:
            table.add_row(
                str(partition),
                name,
                states.get((partition, name), "down"),
                f"{checkpoints.count(f'{name}.events'):,}",
                f"{checkpoints.waiting(name):,}",
                str(checkpoints.count(f"{name}.epoch")),
            )
    display.console().print(table)
    waiting, archive = f"{found.unarchived():,}", found.archive() or "none"
    print(f"{waiting} entries of trades, reports and reviews await the archive ({archive}).")
    if found.archive():
        print(f"The archive is {found.archive_lag_s:,.0f} s behind.")
    if found.fix.is_up or found.fix.is_holding:
        _show_fix(found.fix)
    for node in found.nodes:
        print(f"Redis at {node.name} uses {node.memory()}.")
        if node.replicas or found.replicas_required:
            print(f"Its replicas: {node.replicas} in sync, {found.replicas_required} required.")


def _show_deaths(exchange: "Exchange", found: "Diagnosis") -> None:
    from onparity_core.streams import deaths

    for record in deaths.passed_over(found.all_checkpoints):
        print(f"Set aside: record {record}.")
    for checkpoints in found.all_checkpoints:
        for death in deaths.standing(checkpoints):
            print(f"{death.text()}.")
            if death.place.row != deaths.SOMEWHERE:
                print(f"  It holds: {deaths.contents(exchange, death)}")
            if obstacle := death.obstacle(checkpoints):
                print(f"  It cannot be set aside: {obstacle}.")
            else:
                print(f"  To go on without it: onparity status --set-aside {death.record()}")


def _show_fix(fix: "FixHold") -> None:
    state = "running" if fix.is_up else "down"
    print(
        f"The FIX acceptor is {state}, {fix.lag_entries:,} entries and {fix.lag_s:,.0f} s behind."
    )
    if not fix.is_up:
        print("The archive cannot trim the trades, reports and reviews that it has yet to read.")
        print("Start it again, or give those up with `onparity status --retire-fix`.")
