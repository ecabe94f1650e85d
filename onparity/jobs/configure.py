"""Changes the settings of a running exchange."""

from onparity.live.member_names import check_change
from onparity_core.parsing.settings_file import differences
from onparity_core.protocol.events import Configure
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import InputError


def change_settings(exchange: Exchange, new: Settings) -> list[str]:
    """Gives a line for each setting that differs. If it is cut short, it can be run again."""
    check_change(exchange, exchange.settings(), new)
    old = exchange.settings() or exchange.agree_on(new)
    changes = differences(old, new)
    if fixed := [change for change in changes if change.startswith(("home:", "effective_date:"))]:
        raise InputError(f"this would rewrite history, and takes a new exchange: {fixed[0]}")
    if changes or exchange.is_changing():
        name, change = exchange.begin_change(new), pack([Configure(new.encode())])
        for partition in range(exchange.partitions):
            intake.append(exchange, partition, change, name, (0, 1))
        exchange.record_settings(new)
    return changes
