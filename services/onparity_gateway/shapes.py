"""What the gateway answers with. Prices are decimal text, and times ISO 8601 in UTC."""

from collections.abc import Sequence

from msgspec import Struct, field
from msgspec.structs import asdict

from onparity_core.membership import agreement
from onparity_core.protocol import records, views
from onparity_core.protocol.events import GIVEN_FIELDS, Message, Reject
from onparity_core.protocol.packing.earlier import with_states
from onparity_core.protocol.views import price_or_none
from onparity_core.protocol.words import OrderState
from onparity_core.values.prices import format_price
from onparity_core.values.times import format_time


class Refusal(Struct):
    status_code: int
    detail: str


class Rejected(Struct):
    seq: int
    reason: str
    detail: str
    ts: str | None
    member: str
    order: str


class Receipt(Struct, omit_defaults=True):
    """`accepted` events are in Redis. The rules may still reject one: see `/rejects`."""

    accepted: int
    rejected: list[Rejected]
    waiting: int = 0
    """Acts that are not sent until a second official posts the same. Left out if none."""
    unnumbered: int = 0
    """Events taken past a limit without their numbers, which stay unused. Left out if none."""
    unread: list[str] = []
    """The names of the first 100 fields that no event took. Left out if none."""
    more_unread: bool = False
    """Whether there were more than those. Left out if not."""


class Proposal(Struct):
    """An act that waits for a second official, who agrees by posting its `event`."""

    id: str
    by: str
    seconds_left: int
    event: dict[str, str | bool]


class Caller(Struct):
    """The login that asked."""

    name: str
    member: str
    may: list[str]


class Health(Struct):
    healthy: bool
    problems: list[str]


class Overview(Struct):
    home: str
    time: str | None
    live: bool
    events: int
    classes: list[str]
    login: Caller | None
    fix_sessions: int | None
    """How many are connected, if a FIX acceptor runs."""


class Montage(Struct):
    """Every market's quote in a series, and the home book."""

    symbol: str
    nbbo: views.NbboView
    markets: list[views.MarketQuote]
    bids: list[views.PriceLevel]
    offers: list[views.PriceLevel]


class Trade(Struct):
    trade: str
    ts: str
    symbol: str
    side: str
    price: str
    qty: int
    order: str
    contra: str
    role: str
    method: str
    basis: str
    member: str
    contra_member: str
    account: str
    contra_account: str
    execution: str
    order_kind: str
    contra_kind: str
    """`order`, `quote`, `wheel` or `arranged`. Both are empty for a side that may not be seen."""


class TradeWithFees(Trade):
    """Each side's fee is in dollars for all of `qty`, and null for a side that may not be seen."""

    fee: str | None
    contra_fee: str | None


class OrderStep(Struct):
    ts: str
    order: str
    symbol: str
    side: str
    event: str
    qty: int
    price: str | None
    reason: str
    market: str
    member: str
    account: str
    left: int | None
    """The order's contracts that are still to trade. Null if the step was stored without it."""


class OrderStatus(views.OrderView):
    """`state` is `resting`, `held`, `stop`, `waiting`, `filled`, `routed` or `cancelled`."""

    filled: int
    steps: list[OrderStep]


class Notice(Struct):
    ts: str
    kind: str
    market: str
    option_class: str = field(name="class")
    detail: str
    symbol: str
    member: str


def trade(t: records.Trade) -> Trade:
    how = t.order, t.contra, t.role, t.method, t.basis
    whose = t.member, t.contra_member, t.account, t.contra_account
    what = t.symbol, t.side, format_price(t.price), t.qty
    return Trade(
        t.trade,
        format_time(t.ts),
        *what,
        *how,
        *whose,
        t.execution,
        t.order_kind or "",
        t.contra_kind or "",
    )


def trade_with_fees(t: records.Trade) -> TradeWithFees:
    """A viewer leaves no kind on a side that it hides."""
    fee = format_price(t.fee) if t.order_kind else None
    contra_fee = format_price(t.contra_fee) if t.contra_kind else None
    return TradeWithFees(**asdict(trade(t)), fee=fee, contra_fee=contra_fee)


def order_step(r: records.OrderReport) -> OrderStep:
    what = r.event, r.qty, price_or_none(r.price), r.reason, r.market
    return OrderStep(
        format_time(r.ts),
        r.order,
        r.symbol,
        r.side,
        *what,
        r.member,
        r.account,
        r.left if r.state else None,
    )


def notice(n: records.Notice) -> Notice:
    return Notice(format_time(n.ts), n.kind, n.market, n.option_class, n.detail, n.symbol, n.member)


def rejected(reject: Reject) -> Rejected:
    ts = format_time(reject.ts) if reject.ts else None
    return Rejected(reject.seq, reject.reason, reject.detail, ts, reject.member, reject.order)


def proposal(waiting: agreement.Proposal, now: float) -> Proposal:
    kind = waiting.act.declared.name
    event: dict[str, str | bool] = {"type": kind}
    for given in GIVEN_FIELDS[kind]:
        value = getattr(waiting.act, given.attribute)
        if given.name != "by" and value not in (None, ""):
            text = format_price(value) if given.kind == "limit" else str(value)
            event[given.name] = value if isinstance(value, bool) else text
    return Proposal(waiting.id, waiting.official.name, max(int(waiting.lapses_at - now), 0), event)


def by_topic(batch: Sequence[Message]) -> dict[str, list[object]]:
    topics: dict[str, list[object]] = {}
    for record in batch:
        if isinstance(record, records.Nbbo):
            topics.setdefault("nbbo", []).append(_nbbo(record))
        elif isinstance(record, records.Trade):
            topics.setdefault("trades", []).append(trade(record))
        elif isinstance(record, records.OrderReport):
            topics.setdefault("orders", []).append(order_step(record))
        elif isinstance(record, Reject):
            topics.setdefault("rejects", []).append(rejected(record))
        elif isinstance(record, records.Notice):
            topics.setdefault("notices", []).append(notice(record))
        elif isinstance(record, records.Standing):
            topics.setdefault("reviews", []).extend(record.reviews)
    return topics


def _nbbo(n: records.Nbbo) -> views.BestPrices:
    sides = n.bid, n.bid_size, n.bid_market, n.ask, n.ask_size, n.ask_market
    return views.best_prices(views.BestPrices, n.symbol, sides)


def order_status(reports: list[records.OrderReport]) -> OrderStatus:
    """From one order's reports, of which the first is `accepted`."""
    last = with_states(reports)[-1]
    return OrderStatus(
        last.order,
        last.symbol,
        last.side,
        last.order_qty,
        last.left,
        price_or_none(last.limit),
        str(OrderState.WAITING if last.state is OrderState.WORKING else last.state),
        last.member,
        last.account,
        last.filled,
        list(map(order_step, reports)),
    )


def without_steps(order: views.OrderView) -> OrderStatus:
    """Of a live order whose reports the gateway does not have."""
    return OrderStatus(**asdict(order), filled=order.qty - order.left, steps=[])
