"""How rows are packed. Only `writer.py` and `reader.py` know more of it.

A row is a byte for its kind and then little-endian integers: `h` has 16 bits, `i` 32 and `q` 64.
Most rows are of quotes, and so these have a narrow form, which they take if every number fits it.

    QUOTE    flags, series i, market i, ts q, seq q, and for each side: price q, size i;
             then, as the flags say, arrival q, and member i with source i
     narrow  flags, series i, market h, ts q, seq i, and for each side: price i, size h; likewise
    NBBO     series i, ts q, seq q, and for each side: price q, size q, market i
     narrow  series i, ts q, seq i, and for each side: price i, size h, market h
    BBO      the same, with no seq and no markets, which are 0
    AWAY     the same as NBBO, then each side's arrival: q, or i in the narrow form
    MESSAGE  nothing: it stands for the batch's next message

`ORDER`, `REPORT` and `EXECUTION` rows are as the `Writer`'s methods of those names list them. An
order with unusual terms also takes the batch's next message.

A writer numbers each quoted series when it first writes it, and announces the symbol in that batch
alone, as an exchange's feed does. All other text is in the batch's own list of words.
"""

from typing import Final, final

from onparity_core.protocol.events import Message
from onparity_core.protocol.words import Basis, OrderState, PartyKind, Role

END: Final = 0
MESSAGE: Final = 1
QUOTE: Final = 2
AWAY: Final = 3
NBBO: Final = 4
BBO: Final = 5
ORDER: Final = 6
REPORT: Final = 7
EXECUTION: Final = 8
NARROW: Final = 16
"""Added to a kind."""
LEFT_BY_DAY: Final = 32
"""Added to `NBBO`, for the row that a day's end causes. It is never narrow."""

# The flags of a quote, then those of an order, a report and an execution.
NUMBERED: Final = 1
ARRIVED: Final = 2
SIGNED: Final = 4
SPECIALIST: Final = 8
CLOSING: Final = 16
BUYS: Final = 1
CANCEL: Final = 2
FIRM: Final = 4
IN_CROWD: Final = 8
HAS_TERMS: Final = 16
HAS_ROLE: Final = 2
# A row has each of these as its place in the list, so a new one goes last.
ROLES: Final = list(Role)
BASES: Final = list(Basis)
KINDS: Final = list(PartyKind)
STATES: Final[list[OrderState | None]] = [None, *OrderState]


@final
class Batch:
    """Rows and messages in their order. Its length counts both."""

    def __init__(
        self,
        count: int,
        rows: bytes,
        messages: list[Message],
        first_number: int,
        symbols: list[str],
        words: list[str],
    ) -> None:
        self.count = count
        self.rows = rows
        self.messages = messages
        self.first_number = first_number
        """Of the first of `symbols`. At 0 the numbering restarts, and the batch stands alone."""
        self.symbols = symbols
        self.words = words
        """Markets, members, ids and the like, numbered from 1."""

    def __len__(self) -> int:
        return self.count
