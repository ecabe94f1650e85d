"""A member's order, as FIX tells of it."""

from typing import final

from onparity_core.values.symbols import class_of
from onparity_fix.saved import CARRY_MICROS, Request, SavedOrder


def key_of(member: str, symbol: str, order_id: str) -> str:
    """Its field in the store. No name holds a tab."""
    return f"order:{member}\t{class_of(symbol)}\t{order_id}"


def displaced_key(key: str) -> str:
    return f"{key}\tcontra"


@final
class FixOrder:
    def __init__(
        self, member: str, id: str, symbol: str, side: str, qty: int, price: int, ts: int
    ) -> None:
        self.member, self.symbol, self.side = member, symbol, side
        self.id = id
        """The exchange's, which is the first ClOrdID."""
        self.option_class = class_of(symbol)
        self.key = key_of(member, symbol, id)
        self.qty, self.price, self.ts = qty, price, ts
        self.login = ""
        """Empty if it did not come by FIX."""
        self.account, self.status = "", "A"
        self.seq = self.filled = self.value_micros = self.stop = 0
        self.in_parts = False
        """Whether its sender spells a series as root, date, right and strike."""
        self.terms: dict[str, object] = {}
        self.later_ids: tuple[str, ...] = ()
        self.cancel_id = ""
        """The one of those that was a cancel's. The others were replaces'."""
        self.refused_ids: tuple[str, ...] = ()
        """Of refused replaces, which a request that was already on its way may name."""
        self.requests: tuple[Request, ...] = ()
        self.is_set_off = False
        """Of a stop order. It keeps its `stop`, which its sender goes on stating."""
        self.trade = ""
        """If it only stands for a fill of a quote or of the wheel, that trade's id."""
        self.contra = ""
        """On a cross's customer side, the other side's id."""
        self.crossed = 0
        """On that other side, how much of the customer's order has traded with anyone."""
        self.is_displaced = False
        """On that other side, whether an order that came another way has taken its id."""
        self.is_kept, self.is_saved, self.has_ended = False, True, False
        """As the blotter has it: among its orders, with no change to save, among the ended."""

    def is_of(self, member: str, symbol: str) -> bool:
        return self.member == member and self.symbol == symbol

    def is_live(self) -> bool:
        return self.status in ("A", "0", "1")

    def is_contra(self) -> bool:
        """Of what came by FIX, only a cross's other side has no event of its own."""
        return bool(self.login) and not self.seq

    def displace(self) -> None:
        self.is_displaced, self.key = True, displaced_key(self.key)

    def latest_id(self) -> str:
        return self.later_ids[-1] if self.later_ids else self.id

    def is_known_as(self, name: str) -> bool:
        if name == self.id or name in self.later_ids or name in self.refused_ids:
            return True
        return any(request.id == name for request in self.requests)

    def has_taken(self, kind: str, name: str) -> bool:
        """Whether a request of this MsgType and ClOrdID is accepted, or is yet to be answered."""
        if name in self.later_ids:
            return kind == ("F" if name == self.cancel_id else "G")
        return any(request.id == name and request.kind == kind for request in self.requests)

    def take_request(self, seq: int) -> Request | None:
        """The one that the exchange has now answered, if it is among this order's."""
        for request in self.requests:
            if request.seq == seq:
                self.requests = tuple([each for each in self.requests if each is not request])
                return request
        return None

    def saved(self) -> SavedOrder:
        carry, value = divmod(self.value_micros, CARRY_MICROS)
        return SavedOrder(
            self.member,
            self.id,
            self.symbol,
            self.side,
            self.qty,
            self.price,
            self.ts,
            self.login,
            self.seq,
            self.account,
            self.status,
            self.filled,
            value,
            self.stop,
            self.in_parts,
            self.terms,
            self.later_ids,
            self.requests,
            self.contra,
            self.crossed,
            carry,
            self.refused_ids,
            self.is_set_off,
            self.is_displaced,
            self.cancel_id,
        )


def restored(old: SavedOrder) -> FixOrder:
    order = FixOrder(old.member, old.id, old.symbol, old.side, old.qty, old.price, old.ts)
    order.login, order.seq, order.account = old.login, old.seq, old.account
    order.status, order.filled = old.status, old.filled
    order.value_micros = old.value_carry * CARRY_MICROS + old.value_micros
    order.stop, order.in_parts, order.terms = old.stop, old.in_parts, old.terms
    order.later_ids, order.requests = old.later_ids, old.requests
    order.contra, order.crossed = old.contra, old.crossed
    order.refused_ids, order.is_set_off = old.refused_ids, old.is_set_off
    order.cancel_id = old.cancel_id
    if old.is_displaced:
        order.displace()
    return order
