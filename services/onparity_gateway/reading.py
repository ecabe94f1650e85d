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
from onparity_gateway import latest, lookups, shapes
from onparity_gateway.access import AsViewer
from onparity_gateway.desk import AtDesk
from onparity_gateway.queries import Limit, OfClass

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
def nbbo(desk: AtDesk, symbol: FromPath[str]) -> views.NbboView:
    """The best reliable bid and offer in a series, home included."""
    symbol = _name(symbol, parse_symbol)
    view = desk.mirrors.allocation.of_class(class_of(symbol), lambda books: books.nbbo(symbol))
    return _found(view, symbol)


@get("/book/{symbol:path}", sync_to_thread=True)
def book(desk: AtDesk, viewer: AsViewer, symbol: FromPath[str]) -> shapes.Montage:
    """Each market's quote in a series, and the best 20 prices on each side of the home book."""
    symbol, mirrors = _name(symbol, parse_symbol), desk.mirrors
    view = mirrors.allocation.of_class(class_of(symbol), lambda books: books.book(symbol))
    home = _found(view, symbol)
    away = mirrors.nbbo.of_class(class_of(symbol), lambda boards: boards.markets(symbol))
    away.sort(key=lambda quote: quote.market)
    bids, offers = viewer.levels(home.bids), viewer.levels(home.offers)
    return shapes.Montage(home.symbol, home.nbbo, [home.home, *away], bids, offers)


@get("/series/{name:path}", sync_to_thread=True)
def series(desk: AtDesk, name: FromPath[str]) -> list[views.NbboView]:
    """The NBBO of a class's first 500 series."""
    name = _name(name)
    return desk.mirrors.allocation.of_class(name, lambda books: books.series(name))


@get("/wheel/{name:path}", sync_to_thread=True)
def wheel(desk: AtDesk, viewer: AsViewer, name: FromPath[str]) -> views.WheelView:
    """Who is on a class's wheel, and who is next."""
    name = _name(name)
    view = desk.mirrors.wheel.of_class(name, lambda wheels: wheels.wheel(name))
    return viewer.wheel(_found(view, name))


@get("/held", sync_to_thread=True)
def held(desk: AtDesk, viewer: AsViewer) -> list[views.LiveOrder]:
    """Orders that wait for an operator."""
    return viewer.orders(desk.mirrors.allocation.everywhere(lambda books: books.held()))


@get("/announced", sync_to_thread=True)
def announced(desk: AtDesk, viewer: AsViewer) -> list[shapes.OrderStep]:
    """Orders in an auction or in eQPriority's window, which a quoter may `improve`."""
    desk.recent.catch_up()
    return list(map(shapes.order_step, viewer.records(desk.recent.announced())))


@get("/flags", sync_to_thread=True)
def flags(desk: AtDesk, viewer: AsViewer) -> list[views.Flag]:
    """Markets that are left out, features that are disengaged, and kill switches."""
    found = desk.mirrors.nbbo.everywhere(lambda boards: boards.flags())
    found += desk.mirrors.allocation.everywhere(lambda books: books.flags())
    return viewer.flags({repr(flag): flag for flag in found}.values())


@get("/reviews", sync_to_thread=True)
def reviews(desk: AtDesk, option_class: OfClass = "", limit: Limit = 200) -> list[records.Review]:
    """Review periods of the last year, the latest and largest first."""
    found = desk.mirrors.performance.everywhere(lambda accounts: accounts.reviews())
    found.sort(key=lambda review: (review.review_date, review.occ_volume), reverse=True)
    return [each for each in found if option_class.upper() in ("", each.option_class)][:limit]


@get("/notices", sync_to_thread=True, response_headers=[latest.PARTIAL])
def notices(desk: AtDesk, viewer: AsViewer, limit: Limit = 100) -> Response[list[shapes.Notice]]:
    """The latest notices, newest first."""
    found, is_whole = desk.latest.seen(records.Notice)
    return latest.answer(list(map(shapes.notice, viewer.records(found)[:limit])), limit, is_whole)


@get("/rejects", sync_to_thread=True, response_headers=[latest.PARTIAL])
def rejects(desk: AtDesk, viewer: AsViewer, limit: Limit = 100) -> Response[list[shapes.Rejected]]:
    """The latest events that were not used, newest first."""
    found, is_whole = desk.latest.seen(Reject)
    return latest.answer(list(map(shapes.rejected, viewer.records(found)[:limit])), limit, is_whole)


@get("/exchange", sync_to_thread=True)
def overview(desk: AtDesk, viewer: AsViewer) -> shapes.Overview:
    """The home market, the exchange's own time, the classes seen today, and who asks."""
    tallies, settings = desk.exchange.tallies(), desk.exchange.settings() or Settings()
    now, login = max(tally.latest() for tally in tallies), viewer.login
    sessions = desk.exchange.server.call("get", desk.exchange.keys(0)("fix", "sessions"))
    return shapes.Overview(
        settings.home,
        format_time(now) if now else None,
        desk.clock.live,
        sum(tally.events for tally in tallies),
        sorted(desk.mirrors.allocation.everywhere(lambda books: books.classes())),
        shapes.Caller(login.name, login.member, list(login.may)) if login else None,
        int(sessions) if sessions else None,
    )


@get("/health", opt={"public": True})
async def health(request: Request[Any, Any, Any], desk: AtDesk) -> Response[shapes.Health]:
    """200 if Redis takes work and every service is alive and keeping up, and else 503."""
    problems = [problem.text for problem in (await desk.diagnose()).problems]
    told = problems if desk.access.may_read(request) else []
    return Response(shapes.Health(not problems, told), status_code=503 if problems else 200)


@get("/metrics", media_type="text/plain")
async def metrics(desk: AtDesk) -> Response[str]:
    """The metrics of every service and of the whole exchange, for Prometheus."""
    found = await desk.diagnose()
    text = generate_latest(registry_of(lambda: (desk.statuses(found), found.measures()))).decode()
    return Response(text, headers={"Content-Type": CONTENT_TYPE_LATEST})


ROUTES = [
    *(nbbo, book, series, wheel, held, announced, flags, reviews),
    *lookups.ROUTES,
    *(notices, rejects, overview, health, metrics),
]
