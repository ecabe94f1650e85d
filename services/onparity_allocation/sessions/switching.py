"""Officials stop and start trading: halts and other switches, the pre-open, and the opening."""

from onparity_allocation.book.floor import Floor
from onparity_allocation.book.post import Post
from onparity_allocation.book.register import Register
from onparity_allocation.book.series import Series
from onparity_allocation.book.switches import class_and_symbol, scope_of
from onparity_allocation.sessions import opening, timers
from onparity_allocation.trading import turns
from onparity_core.protocol.events import Engage, Open, PreOpen, Reject
from onparity_core.protocol.words import NoticeKind, Rejected
from onparity_core.rules.committee import by_whom
from onparity_core.values import limits
from onparity_core.values.trading_days import SHORT_NOTICE, is_short_notice


def engage(register: Register, floor: Floor, posts: list[Post], act: Engage) -> None:
    """`posts` are those in its scope, brought up to its time."""
    is_announced = act.effective is not None and act.effective > posts[0].day
    if act.symbol and not act.on and len(floor.switches.off) >= limits.FLAGS:
        floor.reject(Reject(act.seq, Rejected.LIMIT, f"{limits.FLAGS:,} features are off", act.ts))
    elif is_announced:
        _announce(posts[0], act)
    else:
        _switch(register, floor, posts, act, SHORT_NOTICE if act.feature == "step_up" else "")


def _announce(post: Post, act: Engage) -> None:
    assert act.effective is not None
    if len(post.announced) >= limits.ANNOUNCED:
        post.reject(act, Rejected.LIMIT, f"{limits.ANNOUNCED:,} changes are announced")
        return
    post.announced.append(act)
    short = f", {SHORT_NOTICE}" if is_short_notice(post.day, act.effective) else ""
    post.notice(NoticeKind.ANNOUNCED, f"{_described(act)}; from {act.effective}{short}")


def apply_announced(register: Register, post: Post) -> None:
    """At the start of a day: the changes for it, and for any that the class slept through."""
    dated = [(act.effective or post.day, number, act) for number, act in enumerate(post.announced)]
    post.announced = [act for day, _, act in dated if day > post.day]
    for day, _, act in sorted(dated):
        if day <= post.day:
            act.ts = post.now
            _switch(register, post.floor, [post], act, "as announced")


def _switch(register: Register, floor: Floor, posts: list[Post], act: Engage, note: str) -> None:
    scope = scope_of(act.option_class, act.symbol)
    if floor.switches.turn(act.feature, scope, act.on, act.reason):
        kind = NoticeKind.ENGAGED if act.on else NoticeKind.DISENGAGED
        floor.announce(act, kind, "; ".join(filter(None, [_described(act), note])))
    else:
        floor.announce(act, NoticeKind.UNCHANGED, _described(act))
    for post in posts:
        for series in register.series_at(post):
            series.read_switches()
        if act.feature == "trading":
            for symbol in list(post.windows):
                if register.series[symbol].halted:
                    turns.close_window(register.series[symbol])
            for series in register.series_at(post):
                turns.settle(series)


def _described(act: Engage) -> str:
    where = f" in {act.symbol}" if act.symbol else ""
    why = ", ".join(filter(None, [act.reason, by_whom(act.by, act.feature == "step_up")]))
    return f"{act.feature} {'on' if act.on else 'off'}{where}: {why}"


def pre_open(register: Register, floor: Floor, posts: list[Post], act: PreOpen) -> None:
    """It also ends a halt, so that orders can gather for the reopening."""
    floor.announce(act, NoticeKind.PRE_OPEN, "orders and quotes are taken for the opening")
    floor.switches.end_halt(act.option_class, "")
    floor.switches.pre_open = floor.switches.pre_open or not act.option_class
    for post in posts:
        timers.close_windows_now(register, post)
        post.pre_open = True
        for series in register.series_at(post):
            series.pre_open = True
            series.read_switches()
            series.publish()


def open_trading(register: Register, floor: Floor, posts: list[Post], act: Open) -> None:
    """What has a halt of its own within the scope stays as it is."""
    switches, closed = floor.switches, list[Series]()
    if not act.symbol:
        _list_halted(register, floor, posts)
    for post in posts:
        in_scope = [register.listed(act.symbol)] if act.symbol else register.series_at(post)
        closed += [series for series in in_scope if not series.is_open]
    opens_class = bool(act.option_class) and not act.symbol and posts[0].is_closed()
    switches.end_halt(act.option_class, act.symbol)
    switches.pre_open = switches.pre_open and bool(act.option_class)
    for post in posts:
        post.pre_open = post.pre_open and bool(act.symbol or switches.is_off("trading", post.name))
    due = [each for each in closed if not switches.is_off("trading", each.post.name, each.text)]
    if due or opens_class or not act.option_class:
        floor.announce(act, NoticeKind.OPENED, f"{act.symbol or 'trading'} opens")
    else:
        floor.announce(act, NoticeKind.UNCHANGED, f"{act.symbol or 'trading'} is open already")
    for series in sorted(due, key=lambda each: each.text):
        opening.open_series(series, act.reference)
        turns.run_stops(series, look=True)


def _list_halted(register: Register, floor: Floor, posts: list[Post]) -> None:
    """A halted series stays before its opening when its class opens, though it has had no quote."""
    waiting = {post.name for post in posts if post.pre_open}
    for feature, scope in floor.switches.off:
        name, symbol = class_and_symbol(scope)
        if feature == "trading" and symbol and name in waiting:
            register.listed(symbol)
