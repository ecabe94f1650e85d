"""What a floor did over some days. Money is in dollars."""

from msgspec import Struct

from onparity_core.protocol.records import Trade

CENT = 10_000
"""In the engine's millionths of a dollar."""
INFORMED = "informed"
"""The account of those who know the value."""


class FloorTotals(Struct):
    days: int = 0
    rounds: int = 0
    spreads: float = 0.0
    """In cents, summed over the rounds."""
    trader_days: int = 0
    stayers: int = 0
    """Summed over the days."""
    orders: int = 0
    ordered: int = 0
    contracts: int = 0
    between_quoters: int = 0
    automatic: int = 0
    specialist_contracts: int = 0
    """Against customers, as are the edges, which are from the midpoint."""
    specialist_edge: float = 0.0
    trader_edge: float = 0.0
    ordinary_contracts: int = 0
    ordinary_paid: float = 0.0
    """Over the value."""
    informed_gain: float = 0.0
    specialist_profit: float = 0.0
    trader_profit: float = 0.0
    payments: float = 0.0

    def enter(self, trade: Trade, value: float) -> None:
        self.contracts += trade.qty
        if trade.member:
            self.between_quoters += trade.qty
            return
        bought = trade.qty if trade.side == "buy" else -trade.qty
        paid = bought * (trade.price / CENT - value)
        if trade.account == INFORMED:
            self.informed_gain -= paid
        else:
            self.ordinary_contracts += trade.qty
            self.ordinary_paid += paid
        edge = 0.0
        if trade.nbbo_bid and trade.nbbo_ask:
            edge = bought * (trade.price - (trade.nbbo_bid + trade.nbbo_ask) / 2) / CENT
        if trade.role == "specialist":
            self.specialist_contracts += trade.qty
            self.specialist_edge += edge
        else:
            self.trader_edge += edge
        if trade.method == "auto":
            self.automatic += trade.qty
