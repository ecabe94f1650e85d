"""Rule 8.1: the stops that a trade or a quote has set off take their turns."""

from tests.model import plain_orders


def line_up(series):
    together = sorted((stop for stop in series.stops if stop.is_set_off), key=lambda s: s.place)
    series.stops = [stop for stop in series.stops if not stop.is_set_off]
    series.due += together
    return together


def release(series):
    together = line_up(series)
    while series.due and not series.is_frozen():
        order = series.due.pop(0)
        series.report(order, "triggered", order.size)
        order.stop, order.place = 0, series.next_place()
        if series.is_halted():
            series.finish(order, "cancelled", "halted")
        else:
            plain_orders.arrive(series, order)
        series.publish()
        series.post.seen["a stop sets off another"] += bool(line_up(series))
    series.post.seen["a stop waits for a window"] += bool(together and series.due)
