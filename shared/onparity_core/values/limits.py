"""Every bound on input, in one place. docs/reference.md lists them."""

from typing import Final

LINE_BYTES: Final = 65_536
NAME_LENGTH: Final = 64
PRICE_DOLLARS: Final = 10_000_000
QUANTITY: Final = 1_000_000_000
VOLUME: Final = 1_000_000_000_000
SEQUENCE: Final = 2**63 - 1
OFFICIALS: Final = 8
ROOTS: Final = 100
FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2199

# Per partition.
CLASSES: Final = 50_000
SERIES: Final = 2_000_000
MARKETS: Final = 64
SENDERS: Final = 10_000
FLAGS: Final = 100_000

# Per class.
ORDERS_A_DAY: Final = 50_000_000
LIVE_ORDERS: Final = 2_000_000
TRADERS: Final = 1_000
ANNOUNCED: Final = 1_000

# Per series.
QUOTERS: Final = 1_000
WAITING_BEHIND_WINDOW: Final = 10_000
REDUCING_BEHIND_WINDOW: Final = 100_000
"""Events that only reduce risk, which are counted apart."""


def is_within_share(limit: int, used: int, own: int) -> bool:
    """Whether a member may take one more of what all share, of which it has `own` already.

    It may hold four times what it leaves free. So one member can have 80% of a limit, a second
    80% of the rest, and none can take the last of it unless that is all that it has.
    """
    return not own or own < 4 * (limit - used - 1)
