"""Changes the settings of a running exchange."""

from onparity_core.errors import InputError
from onparity_core.events import Configure
from onparity_core.settings import Settings
from onparity_core.settings_file import differences
from onparity_core.streams import intake
from onparity_core.streams.exchange import Exchange


def change_settings(exchange: Exchange, new: Settings) -> list[str]:
    """Gives a line for each setting that differs."""
    old = exchange.settings() or exchange.agree_on(new)
    changes = differences(old, new)
    if fixed := [change for change in changes if change.startswith(("home:", "effective_date:"))]:
        raise InputError(f"this would rewrite history, and takes a new exchange: {fixed[0]}")
    if changes:
        intake.send(exchange, [Configure(new.encode())])
        exchange.record_settings(new)
    return changes
