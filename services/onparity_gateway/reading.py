"""The routes that only look."""

from collections.abc import Callable
from typing import Any, TypeVar

from litestar import Request, Response, get
from litestar.exceptions import NotFoundException
from litestar.params import FromPath
from msgspec.structs import astuple
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from onparity_core.protocol import records, views
from onparity_core.protocol.events import Reject
from onparity_core.rules.settings import Settings
from onparity_core.streams.metrics import registry_of
from onparity_core.values.errors import BadValueError
from onparity_core.values.paging import Key, Paging
from onparity_core.values.symbols import class_of, parse_symbol, parse_upper
from onparity_core.values.times import format_time
from onparity_gateway import latest, lookups, proposing, shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.context import InContext
from onparity_gateway.paged import NEXT, PARTIAL, After, AnyLimit, Limit, answer
from onparity_gateway.queries import OfClass, OfMember, class_in

T = TypeVar("T")


def _name(text: str, parse: Callable[[object], str] = parse_upper) -> str:
    try:
        return parse(text.removeprefix("/"))
    except BadValueError as error:
        raise NotFoundException(str(error)) from None


def _found(view: T | None, what: str) -> T:
    if view is None:
        raise NotFoundException(f"nothing is known of {what}")
    return view


@get("/nbbo/{symbol:path}", sync_to_thread=True)
def nbbo(context: InContext, symbol: FromPath[str]) -> views.NbboView:
    """The best reliable bid and offer in a series, home included."""
    symbol = _name(symbol, parse_symbol)
    view = context.mirrors.allocation.of_class(class_of(symbol), lambda books: books.nbbo(symbol))
    return _found(view, symbol)


@get("/book/{symbol:path}", sync_to_thread=True, response_headers=[NEXT])
def book(
    context: InContext,
    viewer: AsViewer,
    symbol: FromPath[str],
    limit: AnyLimit = None,
    after: After = "",
) -> Response[shapes.Montage]:
    """Each market's quote in a series, and the best `limit` prices, or 20, on each side at home.

    A price lists the first 50 who stand at it. If there are more it has `next`, and with that as
    `after` the answer has only that price, and the next `limit` of them, or 50.
    """
    symbol, mirrors = _name(symbol, parse_symbol), context.mirrors
    name = class_of(symbol)
    view = mirrors.allocation.of_class(name, lambda books: books.book(symbol, limit, after))
    home = _found(view, symbol)
    away = mirrors.nbbo.of_class(name, lambda boards: boards.markets(symbol))
    away.sort(key=lambda quote: quote.market)
    sides = viewer.levels(home.bids), viewer.levels(home.offers)
    return answer(shapes.Montage(home.symbol, home.nbbo, [home.home, *away], *sides), home.next)


@get("/series/{name:path}", sync_to_thread=True, response_headers=[NEXT])
def series(
    context: InContext, name: FromPath[str], limit: Limit = 500, after: After = ""
) -> Response[list[views.NbboView]]:
    """The NBBO of each series in a class, by symbol."""
    name = _name(name)
    paging = Paging(f"series {name}", limit, after)
    found = context.mirrors.allocation.of_class(name, lambda books: books.series(name, paging))
    return answer(*paging.page(found))


@get("/wheel/{name:path}", sync_to_thread=True)
def wheel(context: InContext, viewer: AsViewer, name: FromPath[str]) -> views.WheelView:
    """Who is on a class's wheel, and who is next."""
    name = _name(name)
    view = context.mirrors.wheel.of_class(name, lambda wheels: wheels.wheel(name))
    return viewer.wheel(_found(view, name))


@get("/held", sync_to_thread=True, response_headers=[NEXT])
def held(
    context: InContext,
    viewer: AsViewer,
    option_class: OfClass = "",
    member: OfMember = "",
    limit: Limit = 500,
    after: After = "",
) -> Response[list[views.OrderView]]:
    """Orders that wait for an operator, the oldest first within a class."""
    member = viewer.confined_to(member) if member else latest.member_of(viewer)
    name, paging = class_in(option_class), Paging("held", limit, after)
    found = context.mirrors.allocation.everywhere(lambda books: books.held(member, name, paging))
    return answer(*paging.page(each for each in found if viewer.orders([each[1]])))


@get("/announced", sync_to_thread=True, response_headers=[NEXT])
def announced(
    context: InContext, viewer: AsViewer, limit: AnyLimit = None, after: After = ""
) -> Response[list[shapes.OrderStep]]:
    """Orders in an auction or in eQPriority's window, which a quoter may `improve`."""
    context.recent.catch_up()
    found = viewer.records(context.recent.announced())
    keyed = ((((each.ts,), each.symbol), shapes.order_step(each)) for each in found)
    return answer(*Paging("announced", limit, after).page(keyed))


@get("/flags", sync_to_thread=True, response_headers=[NEXT])
def flags(
    context: InContext, viewer: AsViewer, limit: AnyLimit = None, after: After = ""
) -> Response[list[views.Flag]]:
    """Markets that are left out, features that are disengaged, and kill switches."""
    markets = context.mirrors.nbbo.everywhere(lambda boards: boards.flags())
    others = context.mirrors.allocation.everywhere(lambda books: books.flags())
    # Each partition has a copy of a flag that holds everywhere, and the copies have one key.
    keyed: dict[Key, views.Flag] = {
        ((group, int(bool(flag.member))), "\t".join(astuple(flag))): flag
        for group, found in enumerate([markets, others])
        for flag in viewer.flags(found)
    }
    return answer(*Paging("flags", limit, after).page(keyed.items()))


@get("/reviews", sync_to_thread=True, response_headers=[NEXT])
def reviews(
    context: InContext, option_class: OfClass = "", limit: Limit = 200, after: After = ""
) -> Response[list[records.Review]]:
    """Review periods of the last year, the latest and largest first."""
    name, paging = class_in(option_class), Paging("reviews", limit, after)
    found = context.mirrors.performance.everywhere(lambda accounts: accounts.reviews())
    keyed = ((_key_of(each), each) for each in found if name in ("", each.option_class))
    return answer(*paging.page(keyed))


def _key_of(review: records.Review) -> Key:
    """A token's numbers have 64 bits, which a sum of volumes can pass."""
    numbers = -review.review_date.toordinal(), -min(review.occ_volume, 1 << 63)
    return numbers, f"{review.option_class}\t{review.period_start}"


@get("/notices", sync_to_thread=True, response_headers=[NEXT, PARTIAL])
def notices(
    context: InContext,
    viewer: AsViewer,
    member: OfMember = "",
    limit: Limit = 100,
    after: After = "",
) -> Response[list[shapes.Notice]]:
    """The latest notices, newest first."""
    page = context.latest.page(records.Notice, viewer, member, limit, after)
    return answer(list(map(shapes.notice, page.items)), page.next, page.is_whole)


@get("/rejects", sync_to_thread=True, response_headers=[NEXT, PARTIAL])
def rejects(
    context: InContext,
    viewer: AsViewer,
    member: OfMember = "",
    limit: Limit = 100,
    after: After = "",
) -> Response[list[shapes.Rejected]]:
    """The latest events that were not used, newest first."""
    page = context.latest.page(Reject, viewer, member, limit, after)
    return answer(list(map(shapes.rejected, page.items)), page.next, page.is_whole)


@get("/exchange", sync_to_thread=True)
def overview(context: InContext, viewer: AsViewer) -> shapes.Overview:
    """The home market, the exchange's own time, all the classes seen today, and who asks."""
    tallies, settings = context.exchange.tallies(), context.exchange.settings() or Settings()
    now, login = max(tally.latest() for tally in tallies), viewer.login
    sessions = context.exchange.server.call("get", context.exchange.keys(0)("fix", "sessions"))
    return shapes.Overview(
        settings.home,
        format_time(now) if now else None,
        context.clock.live,
        sum(tally.events for tally in tallies),
        sorted(context.mirrors.allocation.everywhere(lambda books: books.classes())),
        shapes.Caller(login.name, login.member, list(login.may)) if login else None,
        int(sessions) if sessions else None,
    )


@get("/health", opt={"public": True})
async def health(request: Request[Any, Any, Any], context: InContext) -> Response[shapes.Health]:
    """200 if Redis takes work and every service is alive and keeping up, and else 503."""
    problems = [problem.text for problem in (await context.diagnose()).problems]
    told = problems if context.access.may_read(request) else []
    return Response(shapes.Health(not problems, told), status_code=503 if problems else 200)


@get("/metrics", media_type="text/plain")
async def metrics(context: InContext) -> Response[str]:
    """The metrics of every service and of the whole exchange, for Prometheus."""
    found = await context.diagnose()
    text = generate_latest(
        registry_of(lambda: (context.statuses(found), found.measures()))
    ).decode()
    return Response(text, headers={"Content-Type": CONTENT_TYPE_LATEST})


ROUTES = [
    *(nbbo, book, series, wheel, held, announced, flags, reviews),
    *lookups.ROUTES,
    *proposing.ROUTES,
    *(notices, rejects, overview, health, metrics),
]
