"""The routes that look up orders and trades, the latest or those of any day."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from litestar import Response, get
from litestar.exceptions import NotFoundException, ValidationException
from litestar.params import FromPath, QueryParameter

from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import class_of
from onparity_gateway import latest, shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.context import InContext
from onparity_gateway.queries import Limit, OfClass, OfMember

T = TypeVar("T")
OfDate = Annotated[str, QueryParameter(description="Only of this trading day, as 2026-01-05.")]
After = Annotated[str, QueryParameter(description="The `Next-Page` header of the page before.")]


@get("/orders/{order:path}", sync_to_thread=True)
def order_status(
    context: InContext,
    viewer: AsViewer,
    order: FromPath[str],
    option_class: OfClass = "",
    member: OfMember = "",
    date: OfDate = "",
) -> shapes.OrderStatus:
    """An id that was used more than once gives its latest order."""
    order, option_class = order.removeprefix("/"), option_class.upper()
    member = viewer.confined_to(member)
    if not date:
        if reports := context.recent.life_of(order, member, option_class):
            return shapes.order_status(reports)
        for old in context.mirrors.allocation.everywhere(lambda books: books.live_orders(order)):
            if option_class in ("", class_of(old.symbol)) and member in ("", old.member):
                terms = old.symbol, old.side, old.qty, old.left, old.price, old.state, old.member
                return shapes.OrderStatus(order, *terms, old.qty - old.left, [])
    if reports := _asked(lambda: context.history.life_of(order, member, option_class, date)):
        return shapes.order_status(reports)
    raise NotFoundException("no order has this id; if it was rejected, /rejects says why")


@get("/orders", sync_to_thread=True)
def orders(
    context: InContext,
    viewer: AsViewer,
    option_class: OfClass = "",
    member: OfMember = "",
    date: OfDate = "",
    limit: Limit = 100,
    after: After = "",
) -> Response[list[shapes.OrderStatus]]:
    """A page of orders, newest first."""
    member, name = viewer.confined_to(member), option_class.upper()
    page = _asked(lambda: context.history.orders(member, name, date, limit, after))
    return _paged([shapes.order_status(life) for life in page.items], page.next)


@get("/trades", sync_to_thread=True, response_headers=[latest.PARTIAL])
def trades(
    context: InContext,
    viewer: AsViewer,
    option_class: OfClass = "",
    member: OfMember = "",
    date: OfDate = "",
    limit: Limit = 100,
    after: After = "",
) -> Response[list[shapes.Trade]]:
    """The latest trades, newest first. With a member or a date, a page of all that there were."""
    member, name = member and viewer.confined_to(member), option_class.upper()
    if member or date or after:
        page = _asked(lambda: context.history.trades(member, name, date, limit, after))
        return _paged(list(map(shapes.trade, viewer.records(page.items))), page.next)
    found, is_whole = context.latest.trades(viewer)
    found = [trade for trade in found if name in ("", class_of(trade.symbol))][:limit]
    return latest.answer(list(map(shapes.trade, viewer.records(found))), limit, is_whole)


def _asked(question: Callable[[], T]) -> T:
    try:
        return question()
    except BadValueError as error:
        raise ValidationException(str(error)) from None


def _paged(items: list[T], following: str | None) -> Response[list[T]]:
    return Response(items, headers={"Next-Page": following} if following else {})


ROUTES = [order_status, orders, trades]
