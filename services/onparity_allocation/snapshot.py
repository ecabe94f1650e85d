"""A class's post, with its series and orders, saved and loaded."""

from onparity_allocation.book.interests import Quoted, Ticket
from onparity_allocation.book.order_ids import OrderIds
from onparity_allocation.book.post import Post
from onparity_allocation.book.quote_fills import QuoteFills
from onparity_allocation.book.register import Register
from onparity_allocation.book.series import Series
from onparity_allocation.book.stops import Stops
from onparity_allocation.book.window import Window
from onparity_allocation.division.interest import Interest, by_place
from onparity_allocation.saved import (
    SavedInterest,
    SavedKind,
    SavedPost,
    SavedQuote,
    SavedSeries,
    SavedTicket,
    SavedWindow,
)
from onparity_core.protocol.packing.objects import away_of, best_of
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.words import OrderState, Role


def save_post(register: Register, post: Post) -> SavedPost:
    return SavedPost(
        name=post.name,
        day=post.day,
        now=post.now,
        seq=post.seq,
        series=[_save_series(series) for series in register.series_at(post)],
        tickets=[_save_ticket(ticket) for ticket in post.tickets.values()],
        orders_today=post.ids.count,
        ids=post.ids.save(),
        specialist=post.specialist,
        modelled=post.modelled,
        windows=post.windows,
        recent=list(post.recent),
        paused_until=post.paused_until,
        id_marks=post.ids.save_marks(),
        pre_open=post.pre_open,
        announced=post.announced,
        turns=post.turns,
        told_undirected=post.told_undirected,
        quote_fills={member: list(each.fills) for member, each in post.quote_fills.items()},
    )


def load_post(register: Register, post: Post, saved: SavedPost, names: Names) -> None:
    post.now, post.seq = saved.now, saved.seq
    post.ids = OrderIds(saved.orders_today, saved.ids, saved.id_marks)
    post.specialist, post.modelled, post.windows = saved.specialist, saved.modelled, saved.windows
    post.pre_open, post.announced = saved.pre_open, saved.announced
    post.turns, post.told_undirected = saved.turns, saved.told_undirected
    post.quote_fills = {member: QuoteFills(fills) for member, fills in saved.quote_fills.items()}
    post.pause_until(saved.paused_until)
    post.recent.extend(saved.recent)
    post.recent_contracts = sum(fill[1] for fill in saved.recent)
    for saved_ticket in saved.tickets:
        post.keep(_load_ticket(saved_ticket))
    for each in saved.series:
        _load_series(register.listed(each.away.symbol), each, names)
    for ticket in sorted(post.tickets.values(), key=by_place):
        series = register.series[ticket.symbol]
        if ticket.state is OrderState.RESTING:
            series.own(ticket).add(ticket)
            series.note_arrival(ticket.place)
        elif ticket.state is OrderState.STOP:
            series.add_stop(ticket)


def _save_series(series: Series) -> SavedSeries:
    bbo = series.bbo
    return SavedSeries(
        away=away_of(0, 0, series, series.away),
        bids={quote.id: _save_quote(quote) for quote in series.bids.quotes},
        offers={quote.id: _save_quote(quote) for quote in series.offers.quotes},
        arrival=series.arrival,
        bbo=(bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size),
        nbbo=series.nbbo.sides(),
        window=None if series.window is None else _save_window(series.window),
        latest=series.latest,
        last_price=series.last_price,
        pre_open=series.pre_open,
        stops_due=() if series.stops is None else tuple([each.key for each in series.stops.due]),
    )


def _load_series(series: Series, saved: SavedSeries, names: Names) -> None:
    series.away, series.arrival = best_of(saved.away, names), saved.arrival
    series.latest, series.last_price = saved.latest or saved.arrival, saved.last_price
    series.pre_open = saved.pre_open
    series.read_switches()
    if saved.stops_due:
        series.stops, series.has_stops_due = Stops(), True
        series.stops.due.extend([series.post.tickets[name] for name in saved.stops_due])
    for quote in saved.bids.values():
        series.bids.put_up(_load_quote(quote))
    for quote in saved.offers.values():
        series.offers.put_up(_load_quote(quote))
    bbo, nbbo = series.bbo, series.nbbo
    bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size = saved.bbo
    nbbo.bid, nbbo.bid_size, bid_market, nbbo.ask, nbbo.ask_size, ask_market = saved.nbbo
    nbbo.bid_market = names.market_named(bid_market)
    nbbo.ask_market = names.market_named(ask_market)
    if saved.window is not None:
        series.window = _load_window(saved.window, series.post.tickets)


def _save_window(window: Window) -> SavedWindow:
    saved = SavedWindow(
        window.ticket.key, window.rank, window.offers, [], window.firm, window.firm_account
    )
    for seq, waiter in window.waiting:
        if isinstance(waiter, Ticket):
            saved.waiting.append((seq, waiter.key, None))
        else:
            saved.waiting.append((seq, "", waiter))
    return saved


def _load_window(saved: SavedWindow, tickets: dict[str, Ticket]) -> Window:
    window = Window(tickets[saved.order], saved.rank, saved.firm, saved.firm_account)
    window.offers = saved.offers
    for seq, order_id, event in saved.waiting:
        window.waiting.append((seq, tickets[order_id] if event is None else event))
    return window


def _standing(who: Interest) -> tuple[str, Role, int, bool, bool, int, int]:
    """The fields that every saved interest begins with."""
    return who.id, who.role, who.size, who.closing, who.first, who.place, who.since


def _stand(who: Interest, saved: SavedInterest) -> Interest:
    who.size, who.closing, who.first = saved.size, saved.closing, saved.first
    who.place, who.since = saved.place, saved.since
    return who


def _save_quote(quote: Quoted) -> SavedQuote:
    members = quote.members
    return SavedQuote(
        *_standing(quote),
        rank=quote.rank,
        shown=quote.shown,
        members=None if members is None else [SavedInterest(*_standing(who)) for who in members],
    )


def _load_quote(saved: SavedQuote) -> Quoted:
    quote = Quoted(saved.id, saved.role)
    _stand(quote, saved)
    quote.rank, quote.shown = saved.rank, saved.shown
    if saved.members is not None:
        quote.members = [_stand(Interest(who.id, who.role, 0), who) for who in saved.members]
    return quote


def _save_ticket(ticket: Ticket) -> SavedTicket:
    return SavedTicket(
        *_standing(ticket),
        symbol=ticket.symbol,
        side=ticket.side,
        qty=ticket.qty,
        price=ticket.price,
        tif=ticket.tif,
        account=ticket.account,
        facilitator=ticket.facilitator,
        state=ticket.state,
        kind=_save_kind(ticket),
        member=ticket.member,
        valued_at=ticket.valued_at,
    )


def _save_kind(ticket: Ticket) -> SavedKind | None:
    has_figures = ticket.turn or ticket.stop or ticket.display
    if ticket.routes and not (has_figures or ticket.post_only or ticket.iso or ticket.directed_to):
        return None
    return SavedKind(
        turn=ticket.turn,
        stop=ticket.stop,
        display=ticket.display,
        hidden=ticket.hidden,
        post_only=ticket.post_only,
        iso=ticket.iso,
        routes=ticket.routes,
        directed_to=ticket.directed_to,
        directed_rank=ticket.directed_rank,
    )


def _load_ticket(saved: SavedTicket) -> Ticket:
    ticket = Ticket(
        saved.id,
        saved.role,
        symbol=saved.symbol,
        side=saved.side,
        qty=saved.qty,
        price=saved.price,
        tif=saved.tif,
        place=saved.place,
    )
    _stand(ticket, saved)
    ticket.assign(saved.member, saved.account)
    ticket.facilitator, ticket.state = saved.facilitator, saved.state
    ticket.valued_at = saved.valued_at
    if (kind := saved.kind) is not None:
        ticket.turn, ticket.stop, ticket.post_only = kind.turn, kind.stop, kind.post_only
        ticket.display, ticket.hidden = kind.display, kind.hidden
        ticket.iso, ticket.routes = kind.iso, kind.routes
        ticket.directed_to, ticket.directed_rank = kind.directed_to, kind.directed_rank
    return ticket
