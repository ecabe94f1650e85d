"""A limit that is too far through the NBBO is taken for a miholding."""

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_core.rules.settings import PriceBand
from onparity_core.values.prices import DOLLAR, NO_PRICE, format_price


def breach(series: Series, band: PriceBand, order: LiveOrder) -> str:
    """How the limit is outside the band. Empty if it is not, or there is nothing to go by."""
    buys, against = order.buys, series.nbbo_ask() if order.buys else series.nbbo_bid()
    if against == NO_PRICE or not (order.has_limit() and series.is_open):
        return ""
    price, size = int(order.price), abs(int(against))
    percent = band.low_percent if size <= band.low_up_to * DOLLAR else band.percent
    through = price - int(against) if buys else int(against) - price
    if through * 100 <= size * percent:
        return ""
    best = f"the best {'offer' if buys else 'bid'} of {format_price(against)}"
    return f"{format_price(price)} is more than {percent.normalize():f}% through {best}"
