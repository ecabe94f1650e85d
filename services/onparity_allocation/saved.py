"""The allocation service's snapshot. Price levels are left out, and built again from the orders."""

from datetime import date

from msgspec import Struct

from onparity_allocation.book import Quoted, Ticket
from onparity_allocation.order_ids import OrderIds
from onparity_allocation.post import Floor, Post
from onparity_allocation.series import Series, Window
from onparity_core.messages import AwayBest
from onparity_core.settings import Settings


class SavedSeries(Struct, array_like=True):
    away: AwayBest
    bids: dict[str, Quoted]
    offers: dict[str, Quoted]
    arrival: int
    bbo: tuple[int, int, int, int]
    nbbo: tuple[int, int, str, int, int, str]
    window: Window | None


class SavedPost(Struct):
    name: str
    day: date
    now: int
    seq: int
    series: list[SavedSeries]
    tickets: list[Ticket]
    orders_today: int
    ids: dict[str, bytes]
    specialist: str
    modelled: list[str] | None
    windows: dict[str, int]
    recent: list[tuple[int, int]]
    paused_until: int


class State(Struct):
    disengaged: dict[tuple[str, str], str]
    home_flags: list[tuple[str, str, str]]
    posts: list[SavedPost]


def save_post(post: Post) -> SavedPost:
    series = [
        SavedSeries(s.away, s.bids.quotes, s.offers.quotes, s.arrival, s.bbo, s.nbbo, s.window)
        for s in post.series.values()
    ]
    return SavedPost(
        post.name,
        post.day,
        post.now,
        post.seq,
        series,
        list(post.tickets.values()),
        post.ids.count,
        post.ids.save(),
        post.specialist,
        post.modelled,
        post.windows,
        list(post.recent),
        post.paused_until,
    )


def load_post(floor: Floor, settings: Settings, saved: SavedPost) -> Post:
    post = Post(floor, settings, saved.name, saved.day)
    post.now, post.seq, post.ids = saved.now, saved.seq, OrderIds(saved.orders_today, saved.ids)
    post.specialist, post.modelled = saved.specialist, saved.modelled
    post.windows, post.paused_until = saved.windows, saved.paused_until
    post.recent.extend(saved.recent)
    post.recent_contracts = sum(qty for _, qty in saved.recent)
    post.read_switches()
    post.reset_timer()
    for each in saved.series:
        series = post.series[each.away.symbol] = Series(post, each.away.symbol)
        series.away, series.bids.quotes, series.offers.quotes = each.away, each.bids, each.offers
        series.arrival, series.bbo, series.nbbo = each.arrival, each.bbo, each.nbbo
        series.window = each.window
    post.tickets = {ticket.id: ticket for ticket in saved.tickets}
    for ticket in sorted(saved.tickets, key=lambda ticket: ticket.place):
        if ticket.state == "resting":
            post.series[ticket.symbol].own(ticket.side).add(ticket)
    return post
