"""A class, with its series and orders, saved and loaded."""

from sys import intern
from typing import cast

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.interests import LiveOrder, Quoted
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.order_ids import OrderIds
from onparity_allocation.book.quote_fills import QuoteFills
from onparity_allocation.book.series import Series
from onparity_allocation.book.stops import Stops
from onparity_allocation.book.window import Window
from onparity_allocation.division.interest import Interest, by_place
from onparity_allocation.saved import (
    SavedClass,
    SavedInterest,
    SavedOrder,
    SavedQuote,
    SavedSeries,
    SavedTerms,
    SavedWindow,
)
from onparity_core.protocol.packing.objects import away_of, best_of
from onparity_core.protocol.packing.order_objects import price_in_object, price_in_row
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.words import OrderState, Role


def save_class(listings: Listings, klass: ClassState) -> SavedClass:
    return SavedClass(
        name=klass.name,
        day=klass.day,
        now=klass.now,
        seq=klass.seq,
        series=[_save_series(series) for series in listings.series_at(klass)],
        orders=cast(list[SavedOrder], list(klass.orders.values())),
        orders_today=klass.ids.count,
        ids=klass.ids.save(),
        specialist=klass.specialist,
        modelled=klass.modelled,
        windows=klass.windows.by_name(),
        recent=list(klass.recent),
        paused_until=klass.paused_until,
        id_marks=klass.ids.save_marks(),
        pre_open=klass.pre_open,
        announced=klass.announced,
        turns=klass.turns,
        executions=klass.executions,
        told_undirected=klass.told_undirected,
        quote_fills={member: list(each.fills) for member, each in klass.quote_fills.items()},
        orders_by_member={
            member: each.today
            for member, each in sorted(klass.members.states.items())
            if each.today
        },
    )


def load_class(listings: Listings, klass: ClassState, saved: SavedClass, names: Names) -> None:
    klass.now, klass.seq, klass.executions = saved.now, saved.seq, saved.executions
    klass.ids = OrderIds(saved.orders_today, saved.ids, saved.id_marks)
    klass.specialist = saved.specialist
    klass.modelled = saved.modelled
    for symbol, closes in saved.windows.items():
        klass.windows.set(symbol, closes)
    klass.pre_open, klass.announced = saved.pre_open, saved.announced
    klass.turns, klass.told_undirected = saved.turns, saved.told_undirected
    klass.quote_fills = {member: QuoteFills(fills) for member, fills in saved.quote_fills.items()}
    klass.pause_until(saved.paused_until)
    klass.recent.extend(saved.recent)
    klass.recent_contracts = sum(fill[1] for fill in saved.recent)
    for saved_order in saved.orders:
        klass.keep(_load_order(saved_order, intern(saved_order.symbol)))
    for member in {*saved.orders_by_member, *klass.members.states}:
        klass.members.of(member).today = saved.orders_by_member.get(member, 0)
    for each in saved.series:
        _load_series(listings.listed(each.away.symbol), each, names)
    for order in sorted(klass.orders.values(), key=by_place):
        series = listings.series[order.symbol]
        if order.state is OrderState.RESTING:
            series.own(order).add(order)
            series.note_arrival(order.place)
        elif order.state is OrderState.STOP:
            series.add_stop(order)


def _save_series(series: Series) -> SavedSeries:
    bbo, due = series.bbo, [] if series.stops is None else list(series.stops.due)
    return SavedSeries(
        away=away_of(0, 0, series, series.away),
        bids={quote.id: _save_quote(quote) for quote in series.bids.quotes},
        offers={quote.id: _save_quote(quote) for quote in series.offers.quotes},
        arrival=series.arrival,
        bbo=(bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size),
        nbbo=series.nbbo.sides(),
        window=None if series.window is None else _save_window(series.window),
        latest=series.latest,
        last_price=price_in_object(series.last_price),
        pre_open=series.pre_open,
        stops_due=tuple([each.key for each in due if each.size]),
        is_left_over=series.is_left_over,
    )


def _load_series(series: Series, saved: SavedSeries, names: Names) -> None:
    series.away, series.arrival = best_of(saved.away, names), saved.arrival
    series.latest, series.last_price = saved.latest or saved.arrival, price_in_row(saved.last_price)
    series.pre_open, series.is_left_over = saved.pre_open, saved.is_left_over
    series.read_switches()
    if saved.stops_due:
        series.stops, series.has_stops_due = Stops(), True
        series.stops.due.extend([series.klass.orders[name] for name in saved.stops_due])
    for book, quotes in ((series.bids, saved.bids), (series.offers, saved.offers)):
        for quote in quotes.values():
            book.put_up(_load_quote(quote))
            series.note_holding(quote.id, "quotes", book is series.bids)
    bbo, nbbo = series.bbo, series.nbbo
    bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size = saved.bbo
    nbbo.bid, nbbo.bid_size, bid_market, nbbo.ask, nbbo.ask_size, ask_market = saved.nbbo
    nbbo.bid_market = names.market_named(bid_market)
    nbbo.ask_market = names.market_named(ask_market)
    if saved.window is not None:
        _load_window(series, saved.window)


def _save_window(window: Window) -> SavedWindow:
    saved = SavedWindow(
        window.order.key, window.rank, window.offers, [], window.firm, window.firm_account
    )
    for waiter in window.waiting.in_turn:
        if isinstance(waiter.event, LiveOrder):
            saved.waiting.append((waiter.seq, waiter.event.key, None))
        else:
            saved.waiting.append((waiter.seq, "", waiter.event))
    return saved


def _load_window(series: Series, saved: SavedWindow) -> None:
    orders = series.klass.orders
    window = Window(orders[saved.order], saved.rank, saved.firm, saved.firm_account)
    window.offers = saved.offers
    series.open_window(window)
    for seq, order_id, event in saved.waiting:
        series.wait(seq, orders[order_id] if event is None else event)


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


def save_order(order: LiveOrder) -> SavedOrder:
    terms = None
    if order.terms is not None or order.turn:
        stop, directed = price_in_object(order.stop), order.is_directed
        terms = SavedTerms(
            order.terms, order.turn, stop, order.hidden, directed, order.directed_rank
        )
    return SavedOrder(
        *_standing(order),
        order.symbol,
        order.side(),
        order.qty,
        price_in_object(order.price),
        order.tif,
        order.account,
        "",
        order.state,
        None,
        order.member,
        order.valued_at,
        terms,
    )


def _load_order(saved: SavedOrder, symbol: str) -> LiveOrder:
    row, terms = OrderRow(), saved.terms
    row.id, row.member, row.account, row.tif = saved.id, saved.member, saved.account, saved.tif
    row.buys, row.qty, row.price = saved.side == "buy", saved.qty, price_in_row(saved.price)
    order = LiveOrder(row, saved.role, symbol)
    _stand(order, saved)
    order.state, order.valued_at = saved.state, saved.valued_at
    if terms is not None:
        order.terms, order.turn, order.hidden = terms.entered, terms.turn, terms.hidden
        order.stop, order.is_directed = price_in_row(terms.stop), terms.is_directed
        order.directed_rank = terms.directed_rank
    return order
