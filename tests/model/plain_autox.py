"""The table of rule 3, line by line."""

from tests.model.plain_book import HOME, OTHER, TICK, best_price, better


def decide(series, order):
    """The price, method and specialist of an automatic fill, or the reason to go manual."""
    post, side = series.post, order.side
    facing, away = series.live(OTHER[side]), series.away_for(order)
    specialists = [e for e in facing if e.role == "specialist"]
    quoted = best_price(side, specialists)
    if not order.is_customer or order.facilitator:
        return "not_eligible"
    if post.program() == "amex" and series.rules.kind == "index_share" and series.is_stock:
        post.seen["Auto-Ex refuses an index share"] += 1
        return "not_eligible"
    if series.is_off("autox") or post.paused_until or not series.guarantee:
        return "autox_off"
    if post.specialist in post.killed:
        return "autox_off"
    if not series.counts(HOME):
        steps_up = not order.price and better(side, away, series.home_best(side))
        return (away, "step_up", post.specialist) if steps_up else "no_reliable_quote"
    if not quoted:
        return "no_specialist_quote"
    customer_there = any(e.price == quoted and e.is_customer for e in facing)
    if better(side, series.home_best(side), quoted) or customer_there:
        return "book_priority"
    bid, ask = series.nbbo[0], series.nbbo[3]
    if series.step_up_ticks and bid and ask and bid >= ask:
        return "locked" if bid == ask else "crossed"
    who = min((e for e in specialists if e.price == quoted), key=lambda e: e.place).id
    if not better(side, away, quoted):
        return quoted, "auto", who
    post.seen["a series has its own step-up"] += series.step_up_ticks != series.rules.step_up_ticks
    if not series.step_up_ticks or series.is_off("step_up"):
        return "away_better"
    if abs(quoted - away) > series.step_up_ticks * TICK:
        return "beyond_step_up"
    return away, "step_up", who


def execute(series, order, price, method, specialist):
    post, qty = series.post, min(order.size, series.guarantee)
    post.seen["a series has its own AUTO-X size"] += qty != min(order.size, series.rules.guarantee)
    parts = post.wheel.assign(post.program(), specialist, qty, order.qty, post.cap)
    series.execute(order, parts, price, method)
    if limit := series.rules.autox_limit:
        span = limit["seconds"] * 1000
        post.automatic.append((post.now, qty))
        if sum(qty for at, qty in post.automatic if post.now - at < span) > limit["contracts"]:
            post.automatic, post.paused_until = [], post.now + span
            post.notice("disengaged")
