"""Rule 2.8: whether the member whom an order names quotes at the NBBO."""

from tests.model.plain_book import OTHER


def direct(series, order):
    """Notes the price at which the member is favoured, as the order arrives."""
    post = series.post
    if post.program() != "directed":
        if not post.told_undirected:
            post.notice("undirected")
        post.told_undirected = True
        return
    best = series.nbbo[3 if order.side == "buy" else 0]
    quotes = [e for e in series.live(OTHER[order.side]) if e.owner is not None]
    is_there = any((e.id, e.price) == (order.directed_to, best) for e in quotes)
    order.directed_at = best if is_there else 0


def favoured(order, there):
    named = [e for e in there if e.owner is not None and e.id == order.directed_to]
    return next((e for e in named if e.price == order.directed_at), None)
