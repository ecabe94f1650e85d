"""One pass over a batch of records, for its lines, the summary and the members' holdings."""

from onparity.output.positions.holdings import Holdings
from onparity.output.tables.counting import SummaryCounter
from onparity.output.tables.lines import Lines
from onparity_core.protocol.packing.layout import EXECUTION, MESSAGE, REPORT, Batch


def record(records: Batch, lines: Lines, counter: SummaryCounter, holdings: Holdings) -> None:
    reader = lines.reader
    reader.open(records)
    while kind := reader.next():
        lines.add_row()
        if kind == REPORT:
            counter.count_report(reader.report)
        elif kind == EXECUTION:
            counter.count_execution(reader.execution)
            holdings.add(reader.execution)
        elif kind == MESSAGE:
            counter.count_message(reader.message)
