"""What a run came to: `summary.json`."""

from msgspec import Struct

from onparity_core.protocol.views import Tally

RESTING = {"customer": "(customers' orders)", "firm": "(firms' orders)"}
TRADERS_ORDERS = "(traders' orders)"
"""Those that close in person. They trade as traders, but name no member of the crowd."""


class Summary(Struct):
    events: int = 0
    quotes: int = 0
    orders: int = 0
    trades: int = 0
    contracts: int = 0
    rejects: int = 0
    routed_contracts: int = 0
    contracts_by_member: dict[str, int] = {}
    contracts_by_method: dict[str, int] = {}
    contracts_by_role: dict[str, int] = {}
    manual_by_reason: dict[str, int] = {}
    rejects_by_reason: dict[str, int] = {}
    notices_by_kind: dict[str, int] = {}
    first_rejects: list[str] = []
    markets: list[str] = []

    def set_input(self, tallies: list[Tally]) -> None:
        self.events = sum(tally.events for tally in tallies)
        self.quotes = sum(tally.quotes for tally in tallies)
        self.orders = sum(tally.orders for tally in tallies)
        self.markets = sorted({market for tally in tallies for market in tally.heard})
