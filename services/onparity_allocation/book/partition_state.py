"""What all classes share: the streams to write on, the counts, and the officials' switches."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.switches import Switches
from onparity_core.machine.base import Machine
from onparity_core.protocol.events import ClassEvent, Reject
from onparity_core.protocol.packing.order_rows import Execution, ReportRow
from onparity_core.protocol.records import Notice
from onparity_core.protocol.words import NoticeKind
from onparity_core.values.deadlines import Deadlines


@final
class PartitionState:
    def __init__(self, service: Machine) -> None:
        self.fills = service.outputs["fills"]
        self.reports = service.outputs["reports"]
        self.tape = service.outputs["tape"]
        self.report, self.execution = ReportRow(), Execution()
        """Filled anew for each one that is written."""
        self.home = service.market_named(service.settings.home)
        self.orders_by_handling = service.totals("orders")
        self.manual_orders = service.totals("manual_orders")
        self.routed_contracts = service.totals("routed_contracts")
        self._rejects = service.totals("rejects")
        self.leads = service.partition.leads
        self.switches = Switches()
        self.home_flags: dict[tuple[str, str, str], None] = {}
        """Where home's own quotes are left out: by class, symbol and cause."""
        self.killed: dict[str, None] = {}
        """The members whose kill switch is pulled."""
        self.classes_of: dict[str, dict[str, None]] = {}
        """By member, every class in which it may have something."""
        self.timers = Deadlines()
        """By class, when its next one fires."""
        self.wide_events: i64 = 0
        self.wide_ts: i64 = 0
        self.wide_seq: i64 = 0
        """How many events have passed over the classes that they left alone, and the latest."""
        self.pulls_due: dict[tuple[str, str], str] = {}
        """By class and member: why their quotes go once the event in hand is done."""

    def reject(self, reject: Reject) -> None:
        self._rejects.add(reject.reason)
        self.reports.send(reject)

    def notice_of(self, act: ClassEvent, kind: NoticeKind, detail: str) -> Notice:
        member, symbol = getattr(act, "member", ""), getattr(act, "symbol", "")
        return Notice(act.ts, kind, self.home.text, act.option_class, detail, symbol, member)

    def announce(self, notice: Notice) -> None:
        """What holds everywhere is said by one partition only."""
        if notice.option_class or self.leads:
            self.fills.send(notice)

    def quotes_count(self, option_class: str, symbol: str) -> bool:
        flags = self.home_flags
        return not flags or not (
            ("", "", "official") in flags
            or (option_class, "", "official") in flags
            or (option_class, symbol, "official") in flags
            or (option_class, "", "stale") in flags
        )
