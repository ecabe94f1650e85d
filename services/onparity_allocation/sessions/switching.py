"""Officials stop and start trading: halts and other switches, the pre-open, and the opening."""

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.partition_state import PartitionState
from onparity_allocation.book.series import Series
from onparity_allocation.book.switches import scope_of
from onparity_allocation.sessions import opening, timers
from onparity_allocation.trading import turns
from onparity_core.protocol.events import Engage, Open, PreOpen, Reject
from onparity_core.protocol.words import NoticeKind, Rejected
from onparity_core.rules.committee import by_whom, has_authority, lack_of_authority
from onparity_core.values import limits
from onparity_core.values.trading_days import SHORT_NOTICE, is_short_notice


def engage(
    listings: Listings, partition: PartitionState, classes: list[ClassState], act: Engage
) -> None:
    """`classes` are those in its scope, brought up to its time."""
    is_announced = act.effective is not None and act.effective > classes[0].day
    if act.symbol and not act.on and len(partition.switches.off) >= limits.FLAGS:
        partition.reject(
            Reject(act.seq, Rejected.LIMIT, f"{limits.FLAGS:,} features are off", act.ts)
        )
    elif is_announced:
        _announce(classes[0], act)
    else:
        _switch(listings, partition, classes, act, SHORT_NOTICE if act.feature == "step_up" else "")


def _announce(klass: ClassState, act: Engage) -> None:
    assert act.effective is not None
    if len(klass.announced) >= limits.ANNOUNCED:
        klass.reject(act, Rejected.LIMIT, f"{limits.ANNOUNCED:,} changes are announced")
        return
    act.ts = klass.now
    klass.announced.append(act)
    short = f", {SHORT_NOTICE}" if is_short_notice(klass.day, act.effective) else ""
    _tell(klass.partition, act, NoticeKind.ANNOUNCED, f"from {act.effective}{short}")


def apply_announced(listings: Listings, klass: ClassState) -> None:
    """At the start of a day: the changes for it, and for any that the class slept through."""
    dated = [
        (act.effective or klass.day, number, act) for number, act in enumerate(klass.announced)
    ]
    klass.announced = [act for day, _, act in dated if day > klass.day]
    for day, _, act in sorted(dated):
        if day <= klass.day:
            act.ts = klass.now
            _switch(listings, klass.partition, [klass], act, "as announced")


def _switch(
    listings: Listings, partition: PartitionState, classes: list[ClassState], act: Engage, note: str
) -> None:
    scope = scope_of(act.option_class, act.symbol)
    if partition.switches.turn(act.feature, scope, act.on, act.reason):
        kind = NoticeKind.ENGAGED if act.on else NoticeKind.DISENGAGED
        _tell(partition, act, kind, note)
    else:
        _tell(partition, act, NoticeKind.UNCHANGED, "")
    for klass in classes:
        in_scope = listings.series_in(klass, act.symbol)
        for series in in_scope:
            series.read_switches()
        if act.feature == "trading":
            for symbol in [act.symbol] if act.symbol else list(klass.windows.by_name()):
                announcing = listings.series.get(symbol)
                if announcing is not None and announcing.halted and announcing.window is not None:
                    turns.close_window(announcing)
            for series in in_scope:
                turns.settle(series)


def _tell(partition: PartitionState, act: Engage, kind: NoticeKind, note: str) -> None:
    where, why = act.symbol and f" in {act.symbol}", act.reason and f": {act.reason}"
    what = f"{act.feature} {'on' if act.on else 'off'}{where}{why}"
    signature = f"{',' if why else ':'} {by_whom(act.by, act.feature == 'step_up')}"
    notice = partition.notice_of(act, kind, what).signed(act.by, signature, note)
    notice.feature = act.feature
    partition.announce(notice)


def pre_open(
    listings: Listings, partition: PartitionState, classes: list[ClassState], act: PreOpen
) -> None:
    """It also ends a halt, so that orders can gather for the reopening."""
    if not _may_end_halt(partition, act, ""):
        return
    _tell_opening(
        partition, act, NoticeKind.PRE_OPEN, "orders and quotes are taken for the opening"
    )
    partition.switches.end_halt(act.option_class, "")
    partition.switches.pre_open = partition.switches.pre_open or not act.option_class
    for klass in classes:
        timers.close_windows_now(listings, klass)
        klass.pre_open = True
        for series in listings.series_at(klass):
            series.pre_open = True
            series.read_switches()
            series.publish()


def open_trading(
    listings: Listings, partition: PartitionState, classes: list[ClassState], act: Open
) -> None:
    """What has a halt of its own within the scope stays as it is."""
    if not _may_end_halt(partition, act, act.symbol):
        return
    switches, closed = partition.switches, list[Series]()
    if not act.symbol:
        _list_halted(listings, partition, classes)
    for klass in classes:
        in_scope = [listings.listed(act.symbol)] if act.symbol else listings.series_at(klass)
        closed += [series for series in in_scope if not series.is_open]
    opens_class = bool(act.option_class) and not act.symbol and classes[0].is_closed()
    switches.end_halt(act.option_class, act.symbol)
    switches.pre_open = switches.pre_open and bool(act.option_class)
    for klass in classes:
        klass.pre_open = klass.pre_open and bool(
            act.symbol or switches.is_off("trading", klass.name)
        )
    due = [each for each in closed if not switches.is_off("trading", each.klass.name, each.text)]
    if due or opens_class or not act.option_class:
        _tell_opening(partition, act, NoticeKind.OPENED, f"{act.symbol or 'trading'} opens")
    else:
        unchanged = f"{act.symbol or 'trading'} is open already"
        _tell_opening(partition, act, NoticeKind.UNCHANGED, unchanged)
    for series in sorted(due, key=lambda each: each.text):
        opening.open_series(series, act.reference)
        turns.run_stops(series, check_nbbo=True)


def _list_halted(listings: Listings, partition: PartitionState, classes: list[ClassState]) -> None:
    """A halted series stays before its opening when its class opens, though it has had no quote."""
    for klass in classes:
        for symbol in partition.switches.halted_series(klass.name) if klass.pre_open else []:
            listings.listed(symbol)


def _may_end_halt(partition: PartitionState, act: Open | PreOpen, symbol: str) -> bool:
    """That takes what the halt took. An act that names nobody is the operator's own."""
    if not act.by or has_authority(act.by):
        return True
    if not partition.switches.is_off("trading", act.option_class, symbol):
        return True
    if act.option_class or partition.leads:
        detail = lack_of_authority("ending a halt")
        partition.reject(Reject(act.seq, Rejected.NOT_AUTHORISED, detail, act.ts))
    return False


def _tell_opening(
    partition: PartitionState, act: Open | PreOpen, kind: NoticeKind, detail: str
) -> None:
    partition.announce(partition.notice_of(act, kind, detail).signed(act.by, ""))
