"""Divides an order among those at one price, step by step as docs/rules.md sets it out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from msgspec import Struct

from onparity_allocation.shares import by_size, equally, in_turn, whole_rounds
from onparity_core.programs import Program, portion
from onparity_core.settings import Terms

# The names that `basis` and `--explain` use, each with its number in docs/rules.md.
STEPS = {
    "booked": "2.1",
    "customer_priority": "2.1",
    "first_at_price": "2.2",
    "customer_round": "2.3",
    "entitlement": "2.4",
    "parity_share": "2.4",
    "controlled": "2.5",
    "facilitation": "2.6",
    "remainder": "2.6",
    "time_priority": "2.7",
}


class Interest(Struct, array_like=True, gc=False, eq=False):
    """Someone's willingness to trade at a price."""

    id: str
    role: str
    """`booked`, `customer`, `specialist`, `trader`, `firm` or `facilitator`."""
    size: int
    closing: bool = False
    first: bool = False
    place: int = 0
    """Its arrival, which is its place in time."""
    since: int = 0


class Working(NamedTuple):
    """One step of a division, shown."""

    step: str
    rule: str
    arithmetic: str
    contracts: dict[str, int]
    left: int


Award = tuple[Interest, int, str]
"""To whom, how many contracts, and by which step."""


def divide(
    terms: Terms,
    crowd: Sequence[Interest],
    qty: int,
    order_qty: int,
    order_place: int,
    workings: list[Working] | None = None,
) -> list[Award]:
    """Divides `qty` of an order whose original size is `order_qty`. The crowd is in time order.

    The crowd's sizes are left as they are. Each step taken is added to `workings`, if given.
    """
    division = _Division(terms, crowd, qty, order_qty, order_place, workings)
    division.run()
    return division.awards


class _Division:
    def __init__(
        self,
        terms: Terms,
        crowd: Sequence[Interest],
        qty: int,
        order_qty: int,
        order_place: int,
        workings: list[Working] | None,
    ) -> None:
        self.terms, self.program, self.crowd = terms, terms.program, crowd
        self.left, self.order_qty, self.order_place = qty, order_qty, order_place
        self.wants = {who: who.size for who in crowd}
        self.awards: list[Award] = []
        self.workings = workings
        self.booked: list[Interest] = []
        self.customers: list[Interest] = []
        self.specialist: list[Interest] = []
        self.controlled: list[Interest] = []
        self.facilitator: list[Interest] = []
        for who in crowd:
            if who.role == "booked":
                self.booked.append(who)
            elif who.role == "customer":
                self.customers.append(who)
            elif who.role == "facilitator":
                self.facilitator.append(who)
            elif who.role == "specialist" and not self.specialist:
                self.specialist.append(who)
            else:
                self.controlled.append(who)

    def run(self) -> None:
        if self.program.divide == "by_time":
            self.fill_in_turn("time_priority", self.crowd)
            return
        self.fill_in_turn("booked", self.booked)
        if self.program.customers_first:
            self.fill_in_turn("customer_priority", self.customers)
        first = [who for who in self.crowd if who.first and self.program.divide == "equally"][:1]
        # Phlx 1014(g)(i): a controlled account yields to customers unless it is closing.
        if first and (first[0].closing or first[0] not in self.controlled):
            self.fill_in_turn("first_at_price", first)
        self.customer_round()
        self.fill_in_turn("first_at_price", first)
        if self.facilitator and self.program.facilitation_percent:
            self.facilitation()
        else:
            self.specialist_share()
        self.controlled_accounts()
        self.fill_in_turn("remainder", self.specialist + self.facilitator)

    def customer_round(self) -> None:
        """Phlx 1014(g)(i): no customer on parity gets less than anyone else."""
        customers = self.unfilled(self.customers)
        if not customers:
            return
        peers = {*customers, *self.specialist}
        on_parity = self.unfilled([who for who in self.crowd if who in peers or _closes(who)])
        sizes = self.sizes(on_parity)
        rounds = min(whole_rounds(sizes, self.left), max(self.sizes(customers)))
        self.give(
            "customer_round",
            on_parity,
            [min(size, rounds) for size in sizes],
            lambda: f"{rounds} rounds of one each among {len(on_parity)}",
        )
        odd = self.left
        self.give(
            "customer_round",
            customers,
            equally(self.sizes(customers), odd),
            lambda: f"{odd} make no whole round, and go to the unfilled customers",
        )

    def specialist_share(self) -> None:
        if not self.unfilled(self.specialist):
            return
        [specialist], pool = self.specialist, self.left
        entitled, how = self.entitlement(pool)
        sharing = {specialist, *self.controlled}
        peers = self.unfilled([who for who in self.crowd if who in sharing])
        plain = self.split(peers)[peers.index(specialist)]
        room = self.wants[specialist]
        self.give(
            "entitlement" if entitled and min(entitled, room) >= plain else "parity_share",
            self.specialist,
            [min(max(entitled, plain), room)],
            lambda: (
                f"{how()}; {pool} {self.manner()} among {len(peers)} would give {plain}"
                + (f"; size left {room}" if room < entitled else "")
            ),
        )

    def facilitation(self) -> None:
        """The firm's guarantee and the specialist's together stay within one cap."""
        pool, percent = self.left, self.program.facilitation_percent
        cap = pool * percent // 100
        self.give(
            "facilitation",
            self.facilitator,
            in_turn(self.sizes(self.facilitator), cap),
            lambda: f"{percent}% of {pool}, rounded down, is {cap}",
        )
        if self.specialist:
            entitled, how = self.entitlement(pool)
            room = cap - (pool - self.left)
            self.give(
                "entitlement",
                self.specialist,
                in_turn(self.sizes(self.specialist), min(entitled, room)),
                lambda: f"{how()}; the firm leaves {room} of the joint {cap}",
            )

    def entitlement(self, pool: int) -> tuple[int, Callable[[], str]]:
        # Phlx 1014(g)(vi)(C)
        closing = any(map(_closes, self.crowd))
        program = self.terms.when_closing if closing else self.program
        accounts = len(self.unfilled(self.controlled))
        if program.standing_quote_only and self.specialist[0].place > self.order_place:
            return 0, lambda: f"no entitlement at a quote newer than the order ({program.rule})"
        share = program.share(accounts, self.order_qty, self.terms.declines)
        entitled = portion(pool, share, self.terms.rounding)
        return entitled, lambda: self.show_entitlement(program, accounts, share, pool, entitled)

    def show_entitlement(
        self, program: Program, accounts: int, share: tuple[int, int], pool: int, entitled: int
    ) -> str:
        numerator, denominator = share
        if not numerator:
            if self.terms.declines and program.voluntary:
                return "the entitlement is declined"
            if self.order_qty <= program.more_than:
                return f"no entitlement on {program.more_than} contracts or fewer ({program.rule})"
            return f"no entitlement under {program.name} with n={accounts}"
        even = numerator * 10**8 % denominator == 0
        part = f"{numerator * 100 / denominator:g}%" if even else f"{numerator}/{denominator}"
        exact = pool * numerator % denominator == 0
        result = entitled if exact else f"{pool * numerator / denominator:.2f}, so {entitled}"
        cause = "" if program is self.program else f"a trader is closing, so {program.name}: "
        return f"{cause}{part} of {pool} is {result} (n={accounts}, {program.rule})"

    def controlled_accounts(self) -> None:
        if accounts := self.unfilled(self.controlled):
            pool = self.left
            self.give(
                "controlled",
                accounts,
                self.split(accounts),
                lambda: f"{pool} {self.manner()} among {len(accounts)}",
            )

    def fill_in_turn(self, step: str, line: Sequence[Interest]) -> None:
        if line and self.left:
            pool = self.left
            self.give(step, line, in_turn(self.sizes(line), pool), lambda: f"{pool} in time order")

    def split(self, among: Sequence[Interest]) -> list[int]:
        rule = by_size if self.program.divide == "by_size" else equally
        return rule(self.sizes(among), self.left)

    def manner(self) -> str:
        return self.program.divide.replace("_", " ")

    def sizes(self, among: Sequence[Interest]) -> list[int]:
        return [self.wants[who] for who in among]

    def unfilled(self, among: Sequence[Interest]) -> list[Interest]:
        """Those who want more, while there is more."""
        return [who for who in among if self.wants[who]] if among and self.left else []

    def give(
        self, step: str, to: Sequence[Interest], shares: Sequence[int], how: Callable[[], str]
    ) -> None:
        for who, share in zip(to, shares):
            if share:
                self.wants[who] -= share
                self.left -= share
                self.awards.append((who, share, step))
        if self.workings is not None and (any(shares) or STEPS[step] == "2.4"):
            contracts = {who.id: share for who, share in zip(to, shares) if share}
            self.workings.append(Working(step, STEPS[step], how(), contracts, self.left))


def _closes(who: Interest) -> bool:
    return who.closing and who.role == "trader"
