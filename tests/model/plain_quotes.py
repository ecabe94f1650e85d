"""Rule 1: quotes replace each other, and those that meet the book trade or are withdrawn."""

from tests.model.plain_book import OTHER, Entry, within
from tests.model.plain_matching import sweep, wake

CROWD_MIN = 10


def sides_of(event):
    sides = {"buy": (event["bid"], event["bid_size"]), "sell": (event["ask"], event["ask_size"])}
    return {side: terms if all(terms) else (0, 0) for side, terms in sides.items()}


def is_crossed(event):
    sides = sides_of(event)
    return sides["buy"][0] > sides["sell"][0] > 0


def take_away_quote(series, event):
    facing = {OTHER[side]: (*terms, event["place"]) for side, terms in sides_of(event).items()}
    series.away_quotes[event["market"]] = facing
    settle(series)


def take_home_quote(series, event):
    post, owner, series.home_place = series.post, event.get("member", ""), event["place"]
    if event.get("role") == "specialist" and not post.seated:
        post.specialist = owner
    if not owner and not post.crowd_signed_on:
        post.crowd_signed_on = True
        for name in post.crowd[1:]:
            post.wheel.sign(name, True)
    for side, (price, shown) in sides_of(event).items():
        requote(series, event, owner, side, price, shown)
    settle(series)


def requote(series, event, owner, side, price, shown):
    old = [e for e in series.book if (e.owner, e.side) == (owner, side)]
    series.book = [e for e in series.book if e not in old]
    seated = series.post.seated
    crowd = [seated or "SPEC", *series.post.crowd[1:]]
    names, size = ([owner], shown) if owner else (crowd, max(shown, CROWD_MIN))
    keeps = len(old) == len(names) and all(e.price == price and size <= e.size for e in old)
    for name in names if price else ():
        role = event.get("role", "specialist" if name == "SPEC" else "trader")
        if seated:
            role = "specialist" if name == seated else "trader"
        entry = Entry(name, role, side, price, size, event["place"], series.post.now, owner, shown)
        entry.closing = event.get("closing", False)
        if keeps:
            entry.place, entry.since, entry.first = old[0].place, old[0].since, old[0].first
        else:
            series.join(entry)
        series.book.append(entry)


def settle(series):
    """Quotes that meet the book enter it again as they came. Then resting orders wake."""
    if not series.is_frozen() and not series.before_opening:
        best = {side: series.home_best(side) for side in OTHER}
        quotes = [e for e in series.live("buy") + series.live("sell") if e.owner is not None]
        meeting = [e for e in quotes if within(e, best[e.side])]
        series.book = [e for e in series.book if e not in meeting]
        for place, side in sorted({(e.place, e.side) for e in meeting}):
            enter(series, [e for e in meeting if (e.place, e.side) == (place, side)])
        if not series.is_halted():
            wake(series)
    series.publish()


def enter(series, entries):
    def met():
        facing = series.live(OTHER[entries[0].side])
        return [e for e in facing if e.owner != entries[0].owner and within(entries[0], e.price)]

    halted, meets_a_quote = series.is_halted(), any(e.owner is not None for e in met())
    for entry in entries if meets_a_quote and not halted and not series.has_expired() else ():
        entry.qty = entry.size
        sweep(series, entry)
        series.post.count_quoted(entry.owner, entry.qty - entry.size)
    left = [entry for entry in entries if entry.size]
    if left and met() and (halted or meets_a_quote):
        series.post.notice("withdrawn")
    else:
        series.book += left
