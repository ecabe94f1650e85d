"""Where everything is kept in Redis. A partition's keys share one hash tag, and so one node."""

import re
from dataclasses import dataclass

from onparity_core.values.errors import InputError, shown

FORMAT = 3
"""The version of entries, checkpoints and snapshots."""

NAMESPACE = "onparity"
PARTITIONS_AT_MOST = 256

# Each service, in the order of the chain, with the stream that it reads.
READS = {
    "quote": "input",
    "nbbo": "quotes",
    "allocation": "markets",
    "wheel": "fills",
    "performance": "fills",
}
RECORDS = ("reports", "trades", "reviews", "tape")
"""The streams that no service reads. They wait for an export."""


@dataclass(frozen=True)
class Keys:
    namespace: str
    partition: int

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_.-]{1,64}", self.namespace):
            raise InputError(
                f"namespace {shown(self.namespace)} is not 1 to 64 letters, digits, '_', '.' or '-'"
            )

    def __call__(self, *name: str) -> str:
        return ":".join((self.namespace, f"{{{self.partition}}}", *name))
