"""Divides an order among those at one price, step by step as docs/rules/dividing.md sets it out.

Each step takes from a line of orders only those who could get something, so that a division costs
what it touches, however many wait at the price.
"""

from typing import final

from mypy_extensions import i64

from onparity_allocation.division import shares, workings
from onparity_allocation.division.crowd import Crowd
from onparity_allocation.division.deal import Deal
from onparity_allocation.division.interest import Award, Interest, in_time_order
from onparity_allocation.division.line import Line
from onparity_allocation.division.workings import Working
from onparity_core.protocol.words import Basis, Role
from onparity_core.rules.terms import Terms


def divide(
    terms: Terms,
    crowd: Crowd,
    qty: int,
    *,
    order_qty: int,
    order_place: i64,
    steps: list[Working] | None = None,
) -> list[Award]:
    """Divides `qty` of an order whose original size is `order_qty`.

    The crowd's sizes are left as they are. Each step taken is added to `steps`, if given.
    """
    deal = Deal(qty, steps)
    if terms.by_time:
        deal.in_turn(Basis.TIME_PRIORITY, in_time_order(crowd.orders.covering(qty), crowd.members))
    else:
        _Parity(terms, crowd, deal, order_qty, order_place).run()
    return deal.close()


@final
class _Parity:
    def __init__(
        self, terms: Terms, crowd: Crowd, deal: Deal, order_qty: int, order_place: i64
    ) -> None:
        self.terms, self.crowd, self.deal = terms, crowd, deal
        self.order_qty, self.order_place = order_qty, order_place
        self.first = None if terms.by_size else crowd.first_at_price()
        self.specialist = crowd.directed if terms.takes_directed else None
        self.is_directed = self.specialist is not None
        self.traders: list[Interest] = []
        self.facilitators: list[Interest] = []
        self.members = crowd.members
        self.far_closers = self.far_size = 0
        """Those who close and can get nothing, but still count as accounts and for their size."""
        if crowd.orders.closers is not None:
            self.add_closers(crowd.orders.closers)
        for who in self.members:
            if who.role is Role.FACILITATOR:
                self.facilitators.append(who)
            elif who.role is Role.SPECIALIST and self.specialist is None:
                self.specialist = who
            elif who is not self.specialist:
                self.traders.append(who)

    def add_closers(self, closers: Line) -> None:
        """Only the earliest, the largest and the first at the price can get anything."""
        near, first = closers.front(self.deal.left + 2), self.first
        if self.terms.by_size:
            near = in_time_order(near, closers.largest(self.deal.left))
        elif first is not None and first is self.crowd.orders.setter and _closes(first):
            near = in_time_order(near, [first])
        self.members = in_time_order(self.members, near)
        self.far_closers = closers.count - len(near)
        self.far_size = closers.size - sum(_wants(near))

    def run(self) -> None:
        deal, orders, first, specialist = self.deal, self.crowd.orders, self.first, self.specialist
        deal.in_turn(Basis.BOOKED, orders.booked.covering(deal.left))
        if self.terms.customers_first:
            deal.in_turn(Basis.CUSTOMER_PRIORITY, orders.customers.covering(deal.left))
        # Phlx 1014(g)(i): a controlled account yields to customers unless it is closing.
        if first is not None and (first.closing or not self.is_controlled(first)):
            deal.in_turn(Basis.FIRST_AT_PRICE, [first])
        self.customer_round()
        if first is not None:
            deal.in_turn(Basis.FIRST_AT_PRICE, [first])
        if self.facilitators and self.terms.facilitation_percent:
            self.facilitation()
        elif specialist is not None and specialist.wants() and deal.left:
            self.specialist_share(specialist)
        self.controlled_accounts()
        last = self.facilitators if specialist is None else [specialist, *self.facilitators]
        deal.in_turn(Basis.REMAINDER, last)

    def customer_round(self) -> None:
        """Phlx 1014(g)(i): no customer on parity gets less than anyone else."""
        deal = self.deal
        customers = self.within_reach(self.crowd.orders.customers)
        if not customers:
            return
        peers = [who for who in self.members if who is self.specialist or _closes(who)]
        on_parity = in_time_order(customers, _unfilled(peers))
        rounds = min(shares.whole_rounds(_wants(on_parity), deal.left), max(_wants(customers)))
        for who in on_parity:
            deal.give(Basis.CUSTOMER_ROUND, who, min(who.wants(), rounds))
        odd = deal.left
        if deal.explaining:
            how = f"{rounds} rounds of one each among {len(on_parity)}"
            deal.explain(Basis.CUSTOMER_ROUND, how)
        deal.give_each(Basis.CUSTOMER_ROUND, customers, shares.equally(_wants(customers), odd))
        if deal.explaining:
            how = f"{odd} make no whole round, and go to the unfilled customers"
            deal.explain(Basis.CUSTOMER_ROUND, how)

    def specialist_share(self, specialist: Interest) -> None:
        """The entitlement, or a plain share among the controlled accounts if that is more."""
        deal, pool, room = self.deal, self.deal.left, specialist.wants()
        accounts = self.count_controlled()
        entitled, how = self.entitlement(specialist, accounts, pool)
        quoting = [who for who in self.members if who.role is not Role.FACILITATOR]
        peers, plain_shares = self.split(_unfilled(quoting))
        plain = plain_shares[peers.index(specialist)]
        entitlement_decides = entitled > 0 and min(entitled, room) >= plain
        basis = Basis.DIRECTED if self.is_directed else Basis.ENTITLEMENT
        basis = basis if entitlement_decides else Basis.PARITY_SHARE
        deal.give(basis, specialist, min(max(entitled, plain), room))
        if deal.explaining:
            how += f"; {pool} {self.manner()} among {accounts + 1} would give {plain}"
            deal.explain(basis, f"{how}; size left {room}" if room < entitled else how)

    def facilitation(self) -> None:
        """The firm's percentage and the specialist's entitlement together stay within one cap."""
        deal, pool, percent = self.deal, self.deal.left, self.terms.facilitation_percent
        room = cap = pool * percent // 100
        for firm in self.facilitators:
            deal.give(Basis.FACILITATION, firm, min(firm.wants(), room))
            room = cap - (pool - deal.left)
        if deal.explaining:
            deal.explain(Basis.FACILITATION, f"{percent}% of {pool}, rounded down, is {cap}")
        if (specialist := self.specialist) is not None:
            entitled, how = self.entitlement(specialist, self.count_controlled(), pool)
            deal.give(Basis.ENTITLEMENT, specialist, min(specialist.wants(), min(entitled, room)))
            if deal.explaining:
                deal.explain(Basis.ENTITLEMENT, f"{how}; the firm leaves {room} of the joint {cap}")

    def entitlement(self, specialist: Interest, accounts: int, pool: int) -> tuple[int, str]:
        """The specialist's part of the pool and, when explaining, how it comes about."""
        terms = self.terms
        # Phlx 1014(g)(vi)(C)
        closing = any(_closes(who) for who in self.traders)
        rule = terms.when_closing if closing else terms.entitlement
        if self.is_directed:
            claimants = [who for who in self.members if who.role is Role.SPECIALIST]
            is_specialist = bool(claimants) and claimants[0] is specialist
            rule = terms.directed_to_specialist if is_specialist else terms.directed
        if rule.standing_quote_only and specialist.place > self.order_place:
            return 0, f"no entitlement at a quote newer than the order ({rule.program.rule})"
        share = rule.share(accounts, self.order_qty)
        entitled = terms.portion(pool, share)
        if not self.deal.explaining:
            return entitled, ""
        if not share[0]:
            return entitled, workings.why_no_entitlement(rule, accounts, self.order_qty)
        program = rule.program
        is_other = program.name != terms.program.name
        cause = f"a trader is closing, so {program.name}: " if is_other else ""
        arithmetic = workings.share_of(share, pool, entitled)
        return entitled, f"{cause}{arithmetic} (n={accounts}, {program.rule})"

    def controlled_accounts(self) -> None:
        deal, pool = self.deal, self.deal.left
        if accounts := self.count_controlled():
            among, quantities = self.split(_unfilled(self.traders))
            deal.give_each(Basis.CONTROLLED, among, quantities)
            if deal.explaining:
                deal.explain(Basis.CONTROLLED, f"{pool} {self.manner()} among {accounts}")

    def split(self, members: list[Interest]) -> tuple[list[Interest], list[int]]:
        """What is left, shared among these members and the firms: who, and how many each."""
        firms, left = self.crowd.orders.firms, self.deal.left
        if not self.terms.by_size:
            among = in_time_order(members, self.within_reach(firms))
            return among, shares.equally(_wants(among), left)
        total = firms.size + self.far_size + sum(who.wants() for who in members)
        if self.terms.largest_first:
            among = in_time_order(members, firms.largest(left))
            return among, shares.largest_first(_wants(among), left, total)
        # A smaller firm's share rounds down to nothing, so it can only get an odd contract.
        among = in_time_order(members, firms.at_least(-(-total // left)))
        odd = left - sum(shares.in_proportion(_wants(among), left, total))
        among = in_time_order(among, firms.front(odd))
        return among, shares.by_size(_wants(among), left, total)

    def within_reach(self, line: Line) -> list[Interest]:
        """Those who want more, as far as dealing one each could go, and one beyond.

        Only the first at the price can be full already, or else the whole line is.
        """
        left = self.deal.left
        return _unfilled(line.front(left + 2)) if left and line.count else []

    def count_controlled(self) -> int:
        """The traders and firms that want more, while there is more."""
        if not self.deal.left:
            return 0
        first, firms = self.first, self.crowd.orders.firms.count
        if first is not None and first.role is Role.FIRM and not first.wants():
            firms -= 1
        return firms + self.far_closers + sum(who.wants() > 0 for who in self.traders)

    def is_controlled(self, who: Interest) -> bool:
        return who.role is Role.FIRM or who in self.traders

    def manner(self) -> str:
        if self.terms.largest_first:
            return "by size, largest first and rounding up,"
        return "by size" if self.terms.by_size else "equally"


def _closes(who: Interest) -> bool:
    return who.closing and who.role is Role.TRADER


def _wants(among: list[Interest]) -> list[int]:
    return [who.wants() for who in among]


def _unfilled(among: list[Interest]) -> list[Interest]:
    return [who for who in among if who.wants()]
