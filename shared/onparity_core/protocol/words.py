"""The exchange's fixed words. Each is written in records and files as its name in lower case.

A packed row has a word's place in its list instead, so a new word goes last.
"""

from enum import StrEnum


class Role(StrEnum):
    BOOKED = "booked"
    """A customer on the specialist's book. A trade says `customer`."""
    CUSTOMER = "customer"
    SPECIALIST = "specialist"
    TRADER = "trader"
    FIRM = "firm"
    FACILITATOR = "facilitator"
    CROWD = "crowd"
    """A feed's home quote, which stands for the whole modelled crowd."""


class PartyKind(StrEnum):
    """What a party to an execution traded with. Only an order also gets reports."""

    ORDER = "order"
    QUOTE = "quote"
    """Or an offer to improve, or the specialist's match of an away price."""
    WHEEL = "wheel"
    ARRANGED = "arranged"
    """The other side that came with the order: a cross's contra, or a facilitator."""


class OrderState(StrEnum):
    WORKING = "working"
    RESTING = "resting"
    HELD = "held"
    WAITING = "waiting"
    STOP = "stop"
    """A stop order that has not been set off."""
    FILLED = "filled"
    ROUTED = "routed"
    CANCELLED = "cancelled"


class Basis(StrEnum):
    """The step of the rules that gave a contra party its contracts."""

    BOOKED = "booked"
    CUSTOMER_PRIORITY = "customer_priority"
    FIRST_AT_PRICE = "first_at_price"
    CUSTOMER_ROUND = "customer_round"
    ENTITLEMENT = "entitlement"
    PARITY_SHARE = "parity_share"
    CONTROLLED = "controlled"
    FACILITATION = "facilitation"
    REMAINDER = "remainder"
    TIME_PRIORITY = "time_priority"
    MATCH = "match"
    IMPROVEMENT = "improvement"
    ACCUMULATION = "accumulation"
    DIRECTED = "directed"
    RESERVE = "reserve"
    OPENING = "opening"
    CROSS = "cross"
    INITIATOR = "initiator"
    WHEEL_ALONE = "wheel_alone"
    WHEEL_ENTITLEMENT = "wheel_entitlement"
    WHEEL_TURN = "wheel_turn"


class Manual(StrEnum):
    """Why an order is handled manually."""

    NOT_ELIGIBLE = "not_eligible"
    AUTOX_OFF = "autox_off"
    NO_RELIABLE_QUOTE = "no_reliable_quote"
    NO_SPECIALIST_QUOTE = "no_specialist_quote"
    BOOK_PRIORITY = "book_priority"
    LOCKED = "locked"
    CROSSED = "crossed"
    AWAY_BETTER = "away_better"
    BEYOND_STEP_UP = "beyond_step_up"
    OVER_GUARANTEE = "over_guarantee"
    EQ_BALANCE = "eq_balance"


class Cancelled(StrEnum):
    """Why what was left of an order is cancelled."""

    REQUESTED = "requested"
    REPLACED = "replaced"
    RESOLVED = "resolved"
    IOC = "ioc"
    FOK = "fok"
    NO_MARKET = "no_market"
    SELF_TRADE = "self_trade"
    HALTED = "halted"
    POST_ONLY = "post_only"
    NO_ROUTE = "no_route"
    MASS_CANCEL = "mass_cancel"
    KILLED = "killed"
    END_OF_DAY = "end_of_day"
    EXPIRED = "expired"
    DISCONNECT = "disconnect"


class Rejected(StrEnum):
    """Why an event is not used."""

    MALFORMED = "malformed"
    UNREADABLE = "unreadable"
    """A file breaks off here."""
    UNDECODABLE = "undecodable"
    LIMIT = "limit"
    DUPLICATE = "duplicate"
    WRONG_PARTITION = "wrong_partition"
    LATE = "late"
    FUTURE = "future"
    EXPIRED = "expired"
    OFF_TICK = "off_tick"
    TOO_SMALL = "too_small"
    BAD_REASON = "bad_reason"
    NOT_AUTHORISED = "not_authorised"
    HALTED = "halted"
    DUPLICATE_ID = "duplicate_id"
    NOT_RESTING = "not_resting"
    NOT_HELD = "not_held"
    NO_ROUTE = "no_route"
    NO_WINDOW = "no_window"
    NOT_INSIDE = "not_inside"
    BAD_TERMS = "bad_terms"
    NOT_OPEN = "not_open"
    OUTSIDE_NBBO = "outside_nbbo"
    CUSTOMER_BOOKED = "customer_booked"
    MUST_IMPROVE = "must_improve"
    AUCTION_RUNNING = "auction_running"
    CANCELLED = "cancelled"
    """A cross still waited for its turn when its member's orders were taken out."""
    KILLED = "killed"
    TOO_LARGE = "too_large"
    EXPOSURE = "exposure"
    PRICE_BAND = "price_band"
    SET_ASIDE = "set_aside"
    """A process died on it, and an operator had it passed over."""


class NoticeKind(StrEnum):
    GAP = "gap"
    CROSSED_QUOTE = "crossed_quote"
    CONFIGURED = "configured"
    EXCLUDED = "excluded"
    RESTORED = "restored"
    STALE = "stale"
    UNCHANGED = "unchanged"
    DISENGAGED = "disengaged"
    ENGAGED = "engaged"
    WITHDRAWN = "withdrawn"
    ANNOUNCED = "announced"
    PRE_OPEN = "pre_open"
    OPENED = "opened"
    COMMITTEE = "committee"
    UNDIRECTED = "undirected"
    KILLED = "killed"
    KILL_LIFTED = "kill_lifted"
    QUOTES_PULLED = "quotes_pulled"
    REVIEW = "review"
    BELOW_THRESHOLD = "below_threshold"
    ON_TRACK = "on_track"
    TOO_OLD = "too_old"
