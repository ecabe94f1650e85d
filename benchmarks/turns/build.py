"""Which build this process runs, and the names that differ between it and the others."""

import json
from importlib.util import find_spec

from onparity.build import is_compiled
from onparity_core.streams.exchange import Exchange

if find_spec("onparity_core.protocol"):
    from onparity_core.machine.memory import rare_collections
    from onparity_core.parsing.settings_file import load_settings
    from onparity_core.protocol.events import Order
    from onparity_core.protocol.packing.objects import pack

    checkpoints = Exchange.checkpoints
else:
    from onparity_core.events import Order
    from onparity_core.memory import rare_collections
    from onparity_core.packing.objects import pack
    from onparity_core.settings_file import load_settings

    checkpoints = Exchange.ledger

__all__ = ["Order", "checkpoints", "load_settings", "pack", "rare_collections", "report"]


def report(**figures):
    print(json.dumps({"build": "compiled" if is_compiled() else "interpreted", **figures}))


if __name__ == "__main__":
    report()
