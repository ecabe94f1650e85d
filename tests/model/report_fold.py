"""What each report must say of its order, worked out from the events and the steps before it."""

from collections import Counter
from dataclasses import dataclass

from onparity_core.protocol.events import Reject
from onparity_core.protocol.records import OrderReport, Trade

STATE_AFTER = {
    "accepted": "working",
    "manual": "working",
    "rested": "resting",
    "held": "held",
    "waiting": "stop",
    "triggered": "waiting",
    "announced": "waiting",
    "routed": "routed",
    "cancelled": "cancelled",
}
ANSWERS = {
    ("accepted", ""): ("order", "cross"),
    ("replaced", ""): ("replace",),
    ("cancelled", "requested"): ("cancel",),
    ("cancelled", "replaced"): ("replace",),
    ("cancelled", "resolved"): ("resolve",),
}


@dataclass
class Folded:
    qty: int
    limit: int | None
    stop: int | None
    filled: int = 0
    state: str = "working"


class ReportFold:
    """For one class, in which no two live orders have the same id."""

    def __init__(self):
        self.unanswered, self.orders = {}, {}
        self.is_opening = False
        self.executions = 0

    def note(self, seq, event):
        self.is_opening = event["type"] == "open"
        asks = event["type"] in ("order", "cross", "cancel", "replace")
        if asks or event.get("action") == "cancel":
            self.unanswered[seq] = dict(event)

    def check(self, told):
        reports, trades = told.of(OrderReport), told.of(Trade)
        incoming = {(t.execution, t.order) for t in trades if t.method != "opening"}
        for report in reports:
            order = self.follow(report, (report.execution, report.order) in incoming)
            left = 0 if order.state in ("routed", "cancelled") else order.qty - order.filled
            said = Folded(report.order_qty, report.limit, report.stop, report.filled, report.state)
            assert (said, report.left) == (order, left), report
        for reject in told.of(Reject):
            self.unanswered.pop(reject.seq, None)
        self.check_numbers(trades)
        check_fills_add_up(reports, trades)

    def check_all_were_answered(self):
        assert self.unanswered == {}

    def request_of(self, report):
        kinds = ANSWERS.get((report.event, report.reason))
        if kinds is None:
            assert report.request is None, report
            return None
        request = self.unanswered.pop(report.request)
        assert request["type"] in kinds, report
        assert request.get("id", request.get("order")) == report.order, report
        return request

    def follow(self, report, is_incoming):
        request = self.request_of(report)
        if report.event == "accepted":
            terms = request["qty"], request["price"] or None, request.get("stop")
            self.orders[report.order] = Folded(*terms)
        order = self.orders[report.order]
        if report.event == "replaced":
            qty, limit = request["qty"], request["price"] or order.limit
            stop = request.get("stop", order.stop)
            if qty > order.qty or (limit, stop) != (order.limit, order.stop):
                order.state = "working"
            order.qty, order.limit, order.stop = qty, limit, stop
        elif report.event == "traded":
            order.filled += report.qty
            if order.filled == order.qty:
                order.state = "filled"
            elif is_incoming and (order.state != "resting" or self.is_opening):
                # One that a quote wakes stays on the book. One that an opening leaves starts anew.
                order.state = "working"
            else:
                order.state = "resting"
        else:
            order.state = STATE_AFTER[report.event]
            order.stop = None if report.event == "triggered" else order.stop
        return order

    def check_numbers(self, trades):
        """No number is skipped or used again, and each is one incoming party's at one price."""
        matches = [(t.execution, t.ts, t.symbol, t.order, t.side, t.price) for t in trades]
        for execution, *_ in dict.fromkeys(matches):
            self.executions += 1
            assert execution == f"XYZ-E{self.executions}"


def check_fills_add_up(reports, trades):
    """An order's report of an opening has all of its contracts, and names its first execution."""
    traded, first = Counter(), {}
    for trade in trades:
        for order, kind in ((trade.order, trade.order_kind), (trade.contra, trade.contra_kind)):
            execution = trade.execution
            if trade.method == "opening":
                execution = first.setdefault(order, execution)
            if kind == "order":
                traded[execution, order, trade.price, trade.method] += trade.qty
    reported = Counter()
    for report in reports:
        if report.event == "traded" or report.execution:
            reported[report.execution, report.order, report.price, report.reason] += report.qty
    assert reported == traded
