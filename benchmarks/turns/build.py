"""Which build this process runs, and the little that differs between it and the others."""

import json
from copy import copy
from importlib.util import find_spec

if find_spec("onparity.build"):
    from onparity.build import is_compiled
    from onparity.jobs.running import run
    from onparity_core.machine.memory import rare_collections

    KIND = "compiled" if is_compiled() else "interpreted"
else:
    from onparity.running import rare_collections, run

    KIND = "release"

__all__ = ["kept", "rare_collections", "report", "run"]


def kept(batch):
    """The release's workload uses its events again, so they last only as copies."""
    return list(map(copy, batch)) if KIND == "release" else batch


def report(**figures):
    print(json.dumps({"build": KIND, **figures}))


if __name__ == "__main__":
    report()
