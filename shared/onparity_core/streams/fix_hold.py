"""The FIX acceptor as the rest of the exchange knows it: its lease, and its hold on the records.

For each stream that it reports, the checkpoint `STREAM.fix` is the id of the last entry that it
has read. The archive trims no further, whether or not an acceptor is running.
"""

import time
from dataclasses import dataclass

from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.scripts import Script
from onparity_core.values.errors import OnparityError

STREAMS = ("reports", "trades", "reviews")
LAPSE_S = 4.0
"""A stopped acceptor's lease has run out by then."""

# KEYS: state, lease. Gives 0 while the lease is held. A copy that was only paused would take hold
# again, so the epoch is raised, which stops it at its next commit.
_FENCE = Script("""#!lua flags=allow-oom
if redis.call('EXISTS', KEYS[2]) == 1 then return 0 end
if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HINCRBY', KEYS[1], 'epoch', 1) end
return 1
""")


@dataclass
class FixHold:
    is_up: bool = False
    is_holding: bool = False
    lag_entries: int = 0
    lag_s: float = 0


def holder(exchange: Exchange) -> str:
    """The instance that has the lease, if one does."""
    return str((exchange.server.call("get", exchange.keys(0)("fix", "lease")) or b"").decode())


def places(checkpoints: Checkpoints) -> dict[str, str]:
    """By stream. Empty if no acceptor has run, or FIX was retired."""
    return {stream: place for stream in STREAMS if (place := checkpoints.text(f"{stream}.fix"))}


def retire(exchange: Exchange) -> bool:
    """Lets the archive trim what no acceptor has read. Gives whether anything was held."""
    keys, deadline = exchange.keys(0), time.monotonic() + LAPSE_S
    while not exchange.server.run(_FENCE, [keys("fix", "state"), keys("fix", "lease")]):
        if time.monotonic() > deadline:
            raise OnparityError("a FIX acceptor is running: stop it, and any standby, first")
        time.sleep(0.1)
    was_holding = any(map(places, exchange.all_checkpoints()))
    fields = [f"{s}.fix" for s in STREAMS]
    for partition in range(exchange.partitions):
        exchange.server.write("HDEL", exchange.keys(partition)("ledger"), *fields)
    return was_holding
