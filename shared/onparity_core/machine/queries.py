"""What can be asked of the services. The gateway asks its own copies, and changes nothing."""

from abc import abstractmethod
from datetime import date

from onparity_core.machine.base import Machine
from onparity_core.protocol import views
from onparity_core.protocol.records import Review
from onparity_core.values.paging import Key, Paging


class ShowsMarkets(Machine):
    @abstractmethod
    def markets(self, symbol: str) -> list[views.MarketQuote]:
        """The away markets' quotes in a series."""

    @abstractmethod
    def flags(self) -> list[views.Flag]:
        """The markets that are left out."""


class ShowsBooks(Machine):
    @abstractmethod
    def nbbo(self, symbol: str) -> views.NbboView | None: ...

    @abstractmethod
    def book(self, symbol: str, limit: int | None = None, after: str = "") -> views.Book | None:
        """A page of each side's prices or, after a price's `next`, of those who stand at it."""

    @abstractmethod
    def due(self, option_class: str) -> int:
        """When its next window or pause ends. Only an event that late brings that about."""

    @abstractmethod
    def day_of(self, option_class: str) -> date | None:
        """The trading day of its latest event."""

    @abstractmethod
    def classes(self) -> list[str]:
        """Those that have a series today."""

    @abstractmethod
    def series(self, option_class: str, paging: Paging) -> list[tuple[Key, views.NbboView]]:
        """The candidates for the page, by symbol."""

    @abstractmethod
    def live_orders(self, order_id: str) -> list[views.OrderView]:
        """Those with this id, of which each member can have one in each class."""

    @abstractmethod
    def members(self) -> list[str]:
        """Those who have a live order or a quote."""

    @abstractmethod
    def is_halted(self, option_class: str, symbol: str) -> bool:
        """Whether opening this series, this class or, with neither, the floor would end a halt."""

    @abstractmethod
    def held(
        self, member: str, option_class: str, paging: Paging
    ) -> list[tuple[Key, views.OrderView]]:
        """The candidates for the page, the oldest first. An empty name selects any."""

    @abstractmethod
    def live(
        self, member: str, option_class: str, paging: Paging
    ) -> list[tuple[Key, views.OrderView]]:
        """As `held`, of all live orders, by class, member and id."""

    @abstractmethod
    def flags(self) -> list[views.Flag]:
        """The features that are off."""


class ShowsWheels(Machine):
    @abstractmethod
    def wheel(self, option_class: str) -> views.WheelView | None: ...


class ShowsReviews(Machine):
    @abstractmethod
    def reviews(self) -> list[Review]: ...
