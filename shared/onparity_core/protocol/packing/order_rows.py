"""What the rows of orders, reports and executions are read into. Copy a row to keep it."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from onparity_core.protocol.events import Order, TimeInForce
from onparity_core.protocol.messages import Method
from onparity_core.protocol.records import Step
from onparity_core.protocol.words import Basis, OrderState, PartyKind, Role
from onparity_core.values.prices import NO_PRICE

NO_REQUEST: Final[i64] = -1


@final
class OrderRow:
    """A new order, or a cancel, which has only the fields up to `member`."""

    def __init__(self) -> None:
        self.is_cancel = False
        self.ts: i64 = 0
        self.seq: i64 = 0
        self.symbol = ""
        self.id = ""
        self.member = ""
        self.account = ""
        self.buys = False
        self.qty = 0
        self.price: i64 = NO_PRICE
        self.is_firm = False
        self.in_crowd = False
        self.tif: TimeInForce = "day"
        self.arrival: i64 = 0
        self.terms: Order | None = None
        """The whole event, if it has any term that a row has no place for. Few orders do."""


@final
class ReportRow:
    """An `OrderReport`, which says what the fields mean."""

    def __init__(self) -> None:
        self.ts: i64 = 0
        self.order = ""
        self.symbol = ""
        self.buys = False
        self.event: Step = "accepted"
        self.qty = 0
        self.price: i64 = NO_PRICE
        self.reason = ""
        self.market = ""
        self.nbbo_bid: i64 = NO_PRICE
        self.nbbo_ask: i64 = NO_PRICE
        self.member = ""
        self.account = ""
        self.state: OrderState | None = None
        self.order_qty = 0
        self.filled = 0
        self.left = 0
        self.limit: i64 = NO_PRICE
        self.stop: i64 = NO_PRICE
        self.request: i64 = NO_REQUEST
        self.execution: i64 = 0


class Party:
    """One side of an execution. One who quotes has the member's own name as id."""

    def __init__(self, kind: PartyKind, id: str, member: str, account: str, role: Role) -> None:
        self.kind, self.id, self.member, self.account, self.role = kind, id, member, account, role


def blank_party() -> Party:
    return Party(PartyKind.ORDER, "", "", "", Role.CUSTOMER)


@final
@mypyc_attr(acyclic=True)
class Part:
    """A contra party's contracts, and the step of the rules that gave them."""

    def __init__(self, party: Party, qty: int, basis: Basis) -> None:
        self.party, self.qty, self.basis = party, qty, basis
        self.fee: i64 = 0
        """For one contract, in millionths of a dollar."""


@final
class Execution:
    """One incoming order or quote, trading at one price. Each of its parts is a `Trade`.

    The allocation service writes it. The wheel adds the fees and the trades' numbers, and to an
    automatic execution its parts.
    """

    def __init__(self) -> None:
        self.ts: i64 = 0
        self.number: i64 = 0
        """Within its class. 0 if an earlier release made it."""
        self.option_class = ""
        self.symbol = ""
        self.buys = False
        self.price: i64 = 0
        self.qty = 0
        self.method: Method = "crowd"
        self.nbbo_bid: i64 = NO_PRICE
        self.nbbo_ask: i64 = NO_PRICE
        self.incoming = blank_party()
        self.has_role = True
        """The first release did not record the incoming side's."""
        self.parts: list[Part] = []
        self.order_qty = 0
        self.specialist = ""
        self.quoted: i64 = NO_PRICE
        """These three are of an automatic execution. The last is the specialist's own price."""
        self.first_trade: i64 = 0
        self.fee: i64 = 0
