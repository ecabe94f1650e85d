"""The routes that look up orders and trades, the latest or those of any day."""

from typing import Annotated

from litestar import Response, get
from litestar.exceptions import NotFoundException, ValidationException
from litestar.params import FromPath, QueryParameter

from onparity_core.protocol import views
from onparity_core.values.paging import Paging
from onparity_core.values.symbols import class_of
from onparity_gateway import shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.context import GatewayContext, InContext
from onparity_gateway.paged import NEXT, PARTIAL, After, Limit, answer
from onparity_gateway.queries import OfClass, OfMember, class_in

OfDate = Annotated[str, QueryParameter(description="Only of this trading day, as 2026-01-05.")]
Live = Annotated[
    bool, QueryParameter(description="Only those that are not done, by class, member and id.")
]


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
    order, option_class = order.removeprefix("/"), class_in(option_class)
    member = viewer.confined_to(member)
    if not date:
        if reports := context.recent.life_of(order, member, option_class):
            return shapes.order_status(reports)
        for old in context.mirrors.allocation.everywhere(lambda books: books.live_orders(order)):
            if option_class in ("", class_of(old.symbol)) and member in ("", old.member):
                return shapes.without_steps(old)
    if reports := context.history.life_of(order, member, option_class, date):
        return shapes.order_status(reports)
    raise NotFoundException("no order has this id; if it was rejected, /rejects says why")


@get("/orders", sync_to_thread=True, response_headers=[NEXT])
def orders(
    context: InContext,
    viewer: AsViewer,
    option_class: OfClass = "",
    member: OfMember = "",
    date: OfDate = "",
    limit: Limit = 100,
    after: After = "",
    live: Live = False,
) -> Response[list[shapes.OrderStatus]]:
    """A page of orders, newest first."""
    member, name = viewer.confined_to(member), class_in(option_class)
    if not live:
        lives, following = context.history.orders(member, name, date, limit, after)
        return answer(list(map(shapes.order_status, lives)), following)
    if date:
        raise ValidationException("`live` gives the orders of every date, so it takes no `date`")
    paging, allocation = Paging("live", limit, after), context.mirrors.allocation
    page = paging.page(allocation.everywhere(lambda books: books.live(member, name, paging)))
    context.recent.catch_up()
    return answer([_with_steps(context, order) for order in page.items], page.next)


def _with_steps(context: GatewayContext, order: views.OrderView) -> shapes.OrderStatus:
    """The books and the reports are read apart, so steps that tell of another state are no use."""
    status = shapes.without_steps(order)
    if reports := context.recent.life_as_read(order.order, order.member, class_of(order.symbol)):
        told = shapes.order_status(reports)
        if (told.symbol, told.member, told.left) == (order.symbol, order.member, order.left):
            status.steps = told.steps
    return status


@get("/trades", sync_to_thread=True, response_headers=[NEXT, PARTIAL])
def trades(
    context: InContext,
    viewer: AsViewer,
    option_class: OfClass = "",
    member: OfMember = "",
    date: OfDate = "",
    limit: Limit = 100,
    after: After = "",
) -> Response[list[shapes.TradeWithFees]]:
    """The latest trades, newest first. With a member or a date, a page of all that there were."""
    member, name = member and viewer.confined_to(member), class_in(option_class)
    if member or date or (after and not context.latest.gave(after)):
        found, following = context.history.trades(member, name, date, limit, after)
        return answer(list(map(shapes.trade_with_fees, viewer.records(found))), following)
    found, following, is_whole = context.latest.trades(viewer, name, limit, after)
    return answer(list(map(shapes.trade_with_fees, found)), following, is_whole)


ROUTES = [order_status, orders, trades]
