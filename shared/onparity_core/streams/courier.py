"""Carries a service's mail to the input of the partitions that it is for, each message once.

Mail is committed with the step that wrote it, and leaves its stream only once it has arrived.
"""

from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.routing import split
from onparity_core.streams import intake, scripts
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Exchange

PAGE_ENTRIES = 64


def deliver(exchange: Exchange, partition: int) -> None:
    keys = exchange.keys(partition)
    while page := exchange.server.confirmed("xrange", keys("mail"), "-", "+", PAGE_ENTRIES):
        for entry in page:
            number = int(entry[1][b"i"])
            carry(exchange, f"mail-{partition}", number, decode_entry(entry, "mail", 0).batch)
        exchange.server.run(
            scripts.ARCHIVED, [keys("ledger"), keys("mail")], "mail", number, entry[0]
        )


def carry(exchange: Exchange, sender: str, number: int, mail: Batch) -> None:
    """A sender's numbers rise, so a partition that has this one or a later one has the mail."""
    for partition, share in enumerate(split(mail, exchange.partitions)):
        if len(share):
            intake.append(
                exchange, partition, share, sender, (-1, number), scripts.APPEND_WHEN_FULL
            )
