"""What one class's series have in common."""

from collections import deque
from datetime import date
from typing import final

from mypy_extensions import i64

from onparity_allocation.book.exposure import Exposure
from onparity_allocation.book.interests import LiveOrder, ModelledCrowd, key_of
from onparity_allocation.book.members import Members
from onparity_allocation.book.order_ids import OrderIds
from onparity_allocation.book.partition_state import PartitionState
from onparity_allocation.book.quote_fills import QuoteFills
from onparity_allocation.division.interest import by_place
from onparity_core.protocol.events import Engage, Event, Reject, about
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.records import Notice
from onparity_core.protocol.words import NoticeKind, Rejected
from onparity_core.rules.settings import Settings
from onparity_core.rules.terms import Terms
from onparity_core.values.deadlines import Deadlines
from onparity_core.values.ticks import LADDERS
from onparity_core.values.times import MILLISECOND, NEVER


@final
class Rulebook:
    """A class's settings on a day, in the form in which the rules use them."""

    def __init__(self, settings: Settings, option_class: str, day: date) -> None:
        rules = settings.rules_for(option_class)
        self.terms = Terms(settings, rules, day)
        self.ticks: str = rules.ticks
        self.ladder = LADDERS[rules.ticks]
        self.specialist = rules.specialist or ""
        self.crowd = ModelledCrowd(rules.crowd, self.specialist)
        self._autox_size, self._step_up_ticks = rules.autox_size, rules.step_up_ticks
        self._series = settings.series
        self.autox_takes_shares = (
            rules.kind != "index_share" or self.terms.program.autox_index_shares
        )
        self.autox_limit = rules.autox_limit
        self.holds_manual_orders = rules.manual == "hold"
        self.specialist_matches = rules.manual == "match" and self.terms.has_autox
        self.parity_window_ns: i64 = rules.parity_window_ms * MILLISECOND
        self.auction_ns: i64 = rules.auction_ms * MILLISECOND
        self.accumulation = rules.accumulation
        self.price_band, self.facilitation_min = rules.price_band, rules.facilitation_min
        self.protects_members, self.of_member = settings.protects_members(), settings.rules_of
        self.eq_priority_ns: i64 = 0
        if rules.kind in (None, "common_stock") and day <= (rules.eq_priority_last_day or day):
            self.eq_priority_ns = rules.eq_priority_ms * MILLISECOND

    def autox_size(self, symbol: str) -> int:
        own = self._series.get(symbol)
        return self._autox_size if own is None or own.autox_size is None else own.autox_size

    def step_up_ticks(self, symbol: str) -> int:
        own = self._series.get(symbol)
        return (
            self._step_up_ticks if own is None or own.step_up_ticks is None else own.step_up_ticks
        )


@final
class ClassState:
    def __init__(self, partition: PartitionState, settings: Settings, name: str, day: date) -> None:
        self.partition, self.name, self.day = partition, name, day
        self.rules = Rulebook(settings, name, day)
        self.number = 0
        """Its place among the classes."""
        self.wide_events = partition.wide_events
        """Those that it has been brought past."""
        self.now: i64 = 0
        self.seq: i64 = 0
        """Of the event in hand."""
        self.due: i64 = NEVER
        """When the next timer fires."""
        self.orders: dict[str, LiveOrder] = {}
        """By key."""
        self.members = Members(name, partition.classes_of)
        self.executions: i64 = 0
        self.ids = OrderIds()
        self.specialist = ""
        self.modelled: list[str] | None = None
        """The modelled traders on the wheel, once a feed quote has signed them on."""
        self.windows = Deadlines()
        """When each open window closes, by symbol."""
        self.recent: deque[tuple[int, int]] = deque()
        """The times and sizes of automatic fills that count toward `autox_limit`."""
        self.recent_contracts = 0
        self.paused_until: i64 = NEVER
        """The end of a pause of AUTO-X under `autox_limit`, if one is on."""
        self.pre_open = partition.switches.pre_open
        """Whether a series that is yet to be heard of will be before its opening."""
        self.announced: list[Engage] = []
        self.turns: i64 = 0
        self.told_undirected = False
        self._exposures: dict[str, Exposure] = {}
        """Of the members whose limits have asked for it."""
        self.quote_fills: dict[str, QuoteFills] = {}

    def configure(self, settings: Settings) -> None:
        self.rules = Rulebook(settings, self.name, self.day)

    def keep(self, order: LiveOrder) -> None:
        self.orders[order.key] = order
        if order.member:
            self.members.keep(order)

    def forget(self, order: LiveOrder) -> None:
        del self.orders[order.key]
        if order.member:
            self.members.forget(order)

    def exposure_of(self, member: str) -> Exposure:
        if member not in self._exposures:
            if member in self.members.states and self.members.states[member].live:
                self._count_exposures()
            else:
                self._exposures[member] = Exposure()
        return self._exposures[member]

    def _count_exposures(self) -> None:
        """After a restart or new limits. One pass over the orders serves every member."""
        for member in self.members.states:
            self._exposures.setdefault(member, Exposure())
        for order in self.orders.values():
            self.recount(order)

    def recount(self, order: LiveOrder) -> None:
        """After an order's size or price has changed."""
        if self._exposures and order.member in self._exposures:
            self._exposures[order.member].recount(order)

    def orders_named(self, order_id: str) -> list[LiveOrder]:
        """Of any member or of none, the oldest first."""
        keys = [key_of(member, order_id) for member in ["", *self.members.states]]
        return sorted([self.orders[key] for key in keys if key in self.orders], key=by_place)

    def order_of(self, member: str, order_id: str) -> LiveOrder | None:
        """With no member named it may be anyone's, if only one has that id."""
        order = self.orders.get(key_of(member, order_id))
        if order is None and not member and self.members.states:
            return self.members.only_order_named(order_id, self.orders.values())
        return order

    def is_closed(self) -> bool:
        return self.pre_open or self.partition.switches.is_off("trading", self.name)

    def acting_specialist(self) -> str:
        """The one seated, or else who last quoted as specialist, or else the modelled crowd's."""
        return self.rules.specialist or self.specialist or self.rules.crowd.specialist

    def drop_killed_facilitator(self, order: LiveOrder) -> None:
        """One that an order with no member names may be killed while that order waits."""
        terms = order.terms
        if terms is not None and not order.member and terms.facilitator in self.partition.killed:
            order.drop_facilitator()

    def specialist_is_killed(self) -> bool:
        return len(self.partition.killed) > 0 and self.acting_specialist() in self.partition.killed

    def specialist_matches(self) -> bool:
        return self.rules.specialist_matches and not self.specialist_is_killed()

    def is_paused(self) -> bool:
        return self.paused_until != NEVER

    def pause_until(self, ts: i64) -> None:
        self.recent.clear()
        self.recent_contracts, self.paused_until = 0, ts
        self.reset_timer()

    def reset_timer(self) -> None:
        self.due = min(self.paused_until, self.windows.first)
        self.partition.timers.set(self.name, self.due)

    def notice(self, kind: NoticeKind, detail: str, symbol: str = "", member: str = "") -> None:
        home = self.partition.home.text
        self.partition.announce(Notice(self.now, kind, home, self.name, detail, symbol, member))

    def reject_order(self, order: OrderRow, reason: Rejected, detail: str) -> None:
        self.partition.reject(Reject(order.seq, reason, detail, order.ts, order.member, order.id))

    def rejects_killed(self, event: Event, member: str) -> bool:
        """Rejects the event if that member, for whom it would trade, is killed."""
        if member not in self.partition.killed:
            return False
        self.reject(event, Rejected.KILLED, f"the kill switch of {member} is pulled")
        return True

    def reject(self, event: Event, reason: Rejected, detail: str) -> None:
        self.partition.reject(about(event, Reject(event.seq, reason, detail)))
