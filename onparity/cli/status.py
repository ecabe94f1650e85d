"""`onparity status`"""

from typing import Annotated

from typer import Option

from onparity.cli.options import RedisFlags
from onparity_core.errors import OnparityError
from onparity_core.streams.layout import READS, RECORDS


def status(
    where: RedisFlags,
    clear_alarms: Annotated[
        bool, Option("--clear-alarms", help="Forget reports of lost data, once dealt with.")
    ] = False,
) -> None:
    """Show each service, and what waits in Redis. Exits with 1 if one is down, or on an alarm."""
    from onparity.cli import display

    exchange = where.connect(later_s=0).join()
    if clear_alarms:
        exchange.clear_alarms()
    alive = {(status.partition, status.service): status for status in exchange.statuses()}
    table = display.table("Partition>", "Service", "State", "Events read>", "Waiting>", "Starts>")
    ledgers = exchange.ledgers()
    for partition, ledger in enumerate(ledgers):
        for name in READS:
            table.add_row(
                str(partition),
                name,
                "running" if (partition, name) in alive else "down",
                f"{ledger.count(f'{name}.events'):,}",
                f"{ledger.waiting(name):,}",
                str(ledger.count(f"{name}.epoch")),
            )
    display.console().print(table)
    unarchived = sum(
        ledger.count(f"{stream}.entries") - ledger.count(f"{stream}.archived")
        for ledger in ledgers
        for stream in RECORDS
        if stream != "tape"
    )
    archive = ledgers[0].text("archive") or "none"
    print(f"{unarchived:,} entries of trades, reports and reviews await the archive ({archive}).")
    exchange.check_alarms()
    if len(alive) < len(READS) * exchange.partitions:
        raise OnparityError("not every service is running")
