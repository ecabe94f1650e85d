"""Random days on which orders have members, and every protection is in use."""

from tests.model.random_days import RandomDays

BAND = {"percent": 5, "low_percent": 8, "low_up_to": 2}
OWNERS, QUOTERS = ("", "A", "B"), ("S", "T1", "K")


def random_members(random):
    pick = random.choice
    limits = {
        "max_order_qty": pick([100, 200]),
        "max_order_dollars": pick([4_700, 30_000]),
        "max_open_qty": pick([120, 400]),
        "max_open_dollars": pick([6_000, 40_000]),
    }
    quoting = {
        name: {"quote_limit": {"contracts": pick([5, 30]), "seconds": 1}} for name in QUOTERS
    }
    return {"A": limits, **quoting}


class GuardedDays(RandomDays):
    def next_events(self):
        chance, killed = self.random.random(), sorted(self.model.killed)
        member = self.pick([*OWNERS[1:], *OWNERS[1:], *QUOTERS])
        if chance < (0.2 if self.series.window else 0.04):
            side, what = self.pick(["buy", "sell"]), self.pick(["orders", "quotes"])
            terms = self.pick([{}, {}, {"side": side}, {"what": what}]) | self.scope()
            return [{"type": "mass_cancel", "member": member, **terms}]
        if chance > 0.98:
            return [{"type": "kill", "member": member}]
        if chance > 0.9 and killed:
            return [{"type": "lift_kill", "member": self.pick(killed), "by": ["chair"]}]
        own = [order.id for order in self.series.orders() if order.member == "A"]
        if own and 0.5 < chance < 0.6:
            terms = {"qty": self.pick([60, 110, 300]), "price": self.pick([0, self.price()])}
            return self.about("replace", id=self.pick(own), **terms)
        return super().next_events()

    def about(self, kind, **fields):
        """An id always has the same member, so the model need not keep members' ids apart."""
        if kind in ("order", "cross") and (member := OWNERS[int(fields["id"][-3:]) % 3]):
            fields |= {"member": member} | ({"contra": "F"} if kind == "cross" else {})
        return super().about(kind, **fields)
