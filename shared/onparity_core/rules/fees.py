"""What each side of a trade pays the exchange."""

from onparity_core.protocol.words import Role
from onparity_core.rules.settings import Fees
from onparity_core.values.prices import DOLLAR


def micros_by_role(fees: Fees) -> dict[Role, int]:
    """For one contract, by the ledger's roles."""
    return {
        Role.SPECIALIST: int(fees.specialist * DOLLAR),
        Role.TRADER: int(fees.trader * DOLLAR),
        Role.CUSTOMER: int(fees.customer * DOLLAR),
        Role.FIRM: int(fees.firm * DOLLAR),
        Role.FACILITATOR: int(fees.firm * DOLLAR),
    }
