"""An open window: the announced order, its price, the offers, and what waits for the close."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.waiting import Waiting


@final
class Window:
    def __init__(self, order: LiveOrder, rank: i64, firm: str = "", firm_account: str = "") -> None:
        self.order, self.rank = order, rank
        self.firm = firm
        """The one that has brought the order to an auction. eQPriority has none."""
        self.firm_account = firm_account
        self.freezes = not firm
        self.offers: dict[str, tuple[int, int]] = {}
        """Each improver's rank and size, in time order."""
        self.waiting = Waiting()
