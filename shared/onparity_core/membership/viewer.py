"""What a login may see. Every record and view that can name someone goes out through here.

Whatever is another member's is left out, or has its names made empty. Nothing given is changed.
"""

from collections.abc import Iterable
from typing import Final, TypeVar, cast

from msgspec.structs import replace

from onparity_core.membership.logins import ForbiddenError, Login, source_of
from onparity_core.protocol import views
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Standing, Trade
from onparity_core.protocol.words import NoticeKind, Rejected

M = TypeVar("M", bound=Message)

PUBLIC_NOTICES: Final = frozenset(
    map(
        NoticeKind,
        "crossed_quote configured excluded restored stale unchanged disengaged engaged announced "
        "pre_open opened committee undirected review below_threshold on_track too_old".split(),
    )
)
"""A kind that is not here is for officials, and for the member whom it concerns."""
_OF_FEEDS: Final = (Rejected.LATE, Rejected.FUTURE, Rejected.EXPIRED, Rejected.LIMIT)
_REALLOCATED: Final = "the class is reallocated"


class Viewer:
    """With no login, as on an exchange that has no members file, it sees everything."""

    def __init__(self, login: Login | None = None) -> None:
        self.login = login
        self._sees_all = login is None or login.has("official")
        self._member = login.member if login else ""
        self._sees_own = login is not None and login.has("orders", "quotes", "drop_copy")
        self._quotes = login is not None and login.has("quotes")
        self._feeds = login is not None and login.has("feed")

    def confined_to(self, asked: str = "") -> str:
        """The member whose orders or fills a look-up may find. Empty is anyone."""
        if self._sees_all:
            return asked
        if not self._sees_own:
            raise ForbiddenError("orders and fills take the right orders, quotes or drop_copy")
        if asked not in ("", self._member):
            raise ForbiddenError(f"only an official may look beyond {self._member}")
        return self._member

    def records(self, records: Iterable[M]) -> list[M]:
        if self._sees_all:
            return list(records)
        return [cast(M, seen) for record in records if (seen := self._record(record)) is not None]

    def orders(self, orders: Iterable[views.OrderView]) -> list[views.OrderView]:
        return [order for order in orders if self._owns(order.member)]

    def flags(self, flags: Iterable[views.Flag]) -> list[views.Flag]:
        return [flag for flag in flags if not flag.member or self._owns(flag.member)]

    def levels(self, levels: Iterable[views.PriceLevel]) -> list[views.PriceLevel]:
        return [replace(each, interest=list(map(self._holder, each.interest))) for each in levels]

    def wheel(self, wheel: views.WheelView) -> views.WheelView:
        today = wheel.contracts_today.items()
        return replace(
            wheel,
            specialist=self._name(wheel.specialist),
            traders=list(map(self._name, wheel.traders)),
            next=self._name(wheel.next),
            contracts_today={member: qty for member, qty in today if self._owns(member)},
        )

    def _owns(self, member: str) -> bool:
        return self._sees_all or (self._sees_own and member == self._member)

    def _name(self, member: str) -> str:
        return member if self._owns(member) else ""

    def _holder(self, holder: views.Holder) -> views.Holder:
        return holder if self._owns(holder.member) else replace(holder, id="", member="")

    def _record(self, record: Message) -> Message | None:
        if isinstance(record, Trade):
            return self._trade(record)
        if isinstance(record, OrderReport):
            return self._report(record)
        if isinstance(record, Reject):
            return record if self._sent(record) else None
        if isinstance(record, Notice):
            return self._notice(record)
        return record if isinstance(record, Nbbo | Bbo | Standing) else None

    def _trade(self, trade: Trade) -> Trade:
        if not self._owns(trade.member):
            trade = replace(
                trade, order="", member="", account="", order_role=None, order_kind=None, fee=0
            )
        if not self._owns(trade.contra_member):
            trade = replace(
                trade,
                contra="",
                contra_member="",
                contra_account="",
                contra_kind=None,
                contra_fee=0,
            )
        return trade

    def _report(self, report: OrderReport) -> OrderReport | None:
        if self._owns(report.member):
            return report
        if self._quotes and report.event == "announced":
            # The id stays, since an `improve` has to name it.
            return replace(report, member="", account="", limit=None, request=None)
        return None

    def _sent(self, reject: Reject) -> bool:
        if reject.member:
            own_slip = reject.member == self._member and reject.reason is Rejected.MALFORMED
            return self._owns(reject.member) or (self._feeds and own_slip and not reject.order)
        if reject.source:
            return self._feeds and self._is_own_sender(reject.source)
        # A market's quote has no member, so those who feed share the rejects of such events.
        return self._feeds and reject.reason in _OF_FEEDS and not reject.order

    def _is_own_sender(self, source: str) -> bool:
        return source.startswith(source_of(self._member, ""))

    def _notice(self, notice: Notice) -> Notice | None:
        is_own = self._owns(notice.member) or self._is_own_sender(notice.source)
        if not (is_own or notice.kind in PUBLIC_NOTICES):
            return None
        seen = replace(notice, detail=notice.unsigned or notice.detail, by=(), unsigned="")
        if notice.member and not is_own:  # No other public notice names a member.
            seen.member, seen.detail = "", _REALLOCATED
        return seen
