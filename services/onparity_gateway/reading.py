"""The routes that only look."""

from collections.abc import Callable
from typing import Any, TypeVar

from litestar import Request, Response, get
from litestar.exceptions import NotFoundException
from litestar.params import FromPath
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from onparity_core.protocol import records, views
from onparity_core.protocol.events import Reject
from onparity_core.rules.settings import Settings
from onparity_core.streams.metrics import registry_of
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import class_of, parse_symbol, parse_upper
from onparity_core.values.times import format_time
from onparity_gateway import latest, lookups, proposing, shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.context import InContext
from onparity_gateway.queries import Limit, OfClass, OfMember

T = TypeVar("T")


def _name(text: str, parse: Callable[[object], str] = parse_upper) -> str:
    try:
        return parse(text.removeprefix("/"))
    except BadValueError as error:
        raise NotFoundException(str(error)) from None


def _found(answer: T | None, what: str) -> T:
    if answer is None:
        raise NotFoundException(f"nothing is known of {what}")
    return answer


@get("/nbbo/{symbol:path}", sync_to_thread=True)
def nbbo(context: InContext, symbol: FromPath[str]) -> views.NbboView:
    """The best reliable bid and offer in a series, home included."""
    symbol = _name(symbol, parse_symbol)
    view = context.mirrors.allocation.of_class(class_of(symbol), lambda books: books.nbbo(symbol))
    return _found(view, symbol)


@get("/book/{symbol:path}", sync_to_thread=True)
def book(context: InContext, viewer: AsViewer, symbol: FromPath[str]) -> shapes.Montage:
    """Each market's quote in a series, and the best 20 prices on each side of the home book."""
    symbol, mirrors = _name(symbol, parse_symbol), context.mirrors
    view = mirrors.allocation.of_class(class_of(symbol), lambda books: books.book(symbol))
    home = _found(view, symbol)
    away = mirrors.nbbo.of_class(class_of(symbol), lambda boards: boards.markets(symbol))
    away.sort(key=lambda quote: quote.market)
    bids, offers = viewer.levels(home.bids), viewer.levels(home.offers)
    return shapes.Montage(home.symbol, home.nbbo, [home.home, *away], bids, offers)


@get("/series/{name:path}", sync_to_thread=True)
def series(context: InContext, name: FromPath[str]) -> list[views.NbboView]:
    """The NBBO of a class's first 500 series."""
    name = _name(name)
    return context.mirrors.allocation.of_class(name, lambda books: books.series(name))


@get("/wheel/{name:path}", sync_to_thread=True)
def wheel(context: InContext, viewer: AsViewer, name: FromPath[str]) -> views.WheelView:
    """Who is on a class's wheel, and who is next."""
    name = _name(name)
    view = context.mirrors.wheel.of_class(name, lambda wheels: wheels.wheel(name))
    return viewer.wheel(_found(view, name))


@get("/held", sync_to_thread=True)
def held(context: InContext, viewer: AsViewer) -> list[views.OrderView]:
    """Orders that wait for an operator."""
    return viewer.orders(context.mirrors.allocation.everywhere(lambda books: books.held()))


@get("/announced", sync_to_thread=True)
def announced(context: InContext, viewer: AsViewer) -> list[shapes.OrderStep]:
    """Orders in an auction or in eQPriority's window, which a quoter may `improve`."""
    context.recent.catch_up()
    return list(map(shapes.order_step, viewer.records(context.recent.announced())))


@get("/flags", sync_to_thread=True)
def flags(context: InContext, viewer: AsViewer) -> list[views.Flag]:
    """Markets that are left out, features that are disengaged, and kill switches."""
    found = context.mirrors.nbbo.everywhere(lambda boards: boards.flags())
    found += context.mirrors.allocation.everywhere(lambda books: books.flags())
    return viewer.flags({repr(flag): flag for flag in found}.values())


@get("/reviews", sync_to_thread=True)
def reviews(
    context: InContext, option_class: OfClass = "", limit: Limit = 200
) -> list[records.Review]:
    """Review periods of the last year, the latest and largest first."""
    found = context.mirrors.performance.everywhere(lambda accounts: accounts.reviews())
    found.sort(key=lambda review: (review.review_date, review.occ_volume), reverse=True)
    return [each for each in found if option_class.upper() in ("", each.option_class)][:limit]


@get("/notices", sync_to_thread=True, response_headers=[latest.PARTIAL])
def notices(
    context: InContext, viewer: AsViewer, member: OfMember = "", limit: Limit = 100
) -> Response[list[shapes.Notice]]:
    """The latest notices, newest first."""
    found, is_whole = context.latest.seen(records.Notice, viewer, member)
    return latest.answer(list(map(shapes.notice, viewer.records(found)[:limit])), limit, is_whole)


@get("/rejects", sync_to_thread=True, response_headers=[latest.PARTIAL])
def rejects(
    context: InContext, viewer: AsViewer, member: OfMember = "", limit: Limit = 100
) -> Response[list[shapes.Rejected]]:
    """The latest events that were not used, newest first."""
    found, is_whole = context.latest.seen(Reject, viewer, member)
    return latest.answer(list(map(shapes.rejected, viewer.records(found)[:limit])), limit, is_whole)


@get("/exchange", sync_to_thread=True)
def overview(context: InContext, viewer: AsViewer) -> shapes.Overview:
    """The home market, the exchange's own time, the classes seen today, and who asks."""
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
