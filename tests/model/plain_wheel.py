"""Rule 4 done the obvious way, for fewer than five traders: a line that people go round."""

from hashlib import sha256

from tests.model.plain_division import entitlement, half_up

TURN = object()


class PlainWheel:
    def __init__(self, program, guarantee, drawn_from):
        self.program, self.drawn_from, self.drawn = program, drawn_from, False
        self.lot = 2 if guarantee <= 10 else 5 if guarantee <= 25 else 10
        self.traders = []
        self.before_specialist = []

    def sign(self, member, on):
        if on and member not in self.traders:
            self.traders.append(member)
        elif not on and member in self.traders:
            if self.traders.index(member) < len(self.before_specialist):
                self.before_specialist.pop()
            self.traders.remove(member)

    def assign(self, specialist, qty, order_qty):
        if not self.traders:
            return [(specialist, qty)]
        if not self.drawn:
            self.drawn = True
            for _ in range(
                int(sha256(self.drawn_from.encode()).hexdigest(), 16) % len(self.traders)
            ):
                self.next_trader()
        rate = entitlement(self.program, len(self.traders), order_qty)
        splits = rate and self.program in ("phlx-standard", "phlx-50", "phlx-80", "pcx")
        parts = [(specialist, half_up(qty * rate))] if splits and half_up(qty * rate) else []
        while rest := qty - sum(size for _, size in parts):
            if splits:
                who = self.next_trader()
            elif self.before_specialist:
                self.before_specialist.pop()
                who = self.next_trader()
            else:
                who, self.before_specialist = specialist, [TURN] * len(self.traders)
            parts.append((who, min(rest, self.lot)))
        return parts

    def next_trader(self):
        self.traders.append(self.traders.pop(0))
        return self.traders[-1]
