"""A limit that is too far through the NBBO is taken for a mistake."""

from onparity_allocation.book.series import Series
from onparity_core.rules.settings import PriceBand
from onparity_core.values.prices import DOLLAR, format_price


def breach(series: Series, band: PriceBand, buys: bool, price: int) -> str:
    """How the limit is outside the band. Empty if it is not, or there is nothing to go by."""
    against: int = series.nbbo.ask if buys else series.nbbo.bid
    if not (price and against and series.is_open):
        return ""
    percent = band.low_percent if against <= band.low_up_to * DOLLAR else band.percent
    through = price - against if buys else against - price
    if through * 100 <= against * percent:
        return ""
    best = f"the best {'offer' if buys else 'bid'} of {format_price(against)}"
    return f"{format_price(price)} is more than {percent.normalize():f}% through {best}"
