"""Makes a real process slow, or makes it fail on a record. It works in either build."""

import os
import signal
import sys
import time
from pathlib import Path

from onparity_core.protocol.packing.layout import MESSAGE, ORDER, REPORT
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.streams import keeper, replica, runner, watch

MARK = "DEADLY"
"""The id of the order whose first row in a batch has the effect."""
LONG_S = runner.LEASE_MS / 1000 + 1.5


def work(seconds=LONG_S):
    """As compiled code does, it lets no other thread run."""
    usual, until = sys.getswitchinterval(), time.monotonic() + seconds
    sys.setswitchinterval(1000)
    while time.monotonic() < until:
        pass
    sys.setswitchinterval(usual)


EFFECTS = {
    "raise": lambda: 1 / 0,
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "work": work,
    "spin": lambda: work(1e9),
    "block": lambda: time.sleep(1e6),
}


def _marked_row(batch):
    reader, row = Reader(Names()), 0
    reader.learn([""] * batch.first_number)
    reader.open(batch)
    while kind := reader.next():
        row += 1
        ids = {ORDER: reader.order.id, REPORT: reader.report.order}
        if (getattr(reader.message, "id", "") if kind == MESSAGE else ids.get(kind)) == MARK:
            return row
    return 0


class _Afflicted:
    def __init__(self, taker, effect):
        self._taker, self._effect = taker, effect

    def open(self, entry, decoded):
        self._marked, self._done = _marked_row(decoded.batch), 0
        return self._taker.open(entry, decoded)

    def take(self, end):
        if self._done < self._marked <= end:
            self._effect()
        self._done = end
        self._taker.take(end)

    def pass_over(self, reject):
        self._done += 1
        self._taker.pass_over(reject)


def on_the_mark(reader, effect, patch=setattr):
    go_through = watch.Watch.go_through

    def afflicted(self, number, entry, taker):
        is_victim = self._who[0] == reader
        return go_through(self, number, entry, _Afflicted(taker, effect) if is_victim else taker)

    patch(watch.Watch, "go_through", afflicted)


def _slow_once(owner, name):
    usual = getattr(owner, name)

    def slow(*arguments):
        setattr(owner, name, usual)
        work()
        return usual(*arguments)

    setattr(owner, name, slow)


def install(reader="", effect="", step_limit_s=keeper.STEP_LIMIT_S):
    """In any case SIGUSR1 makes whatever it is doing a long step."""
    signal.signal(signal.SIGUSR1, lambda *_: work())
    keeper.STEP_LIMIT_S = step_limit_s
    if effect == "restore":
        _slow_once(replica.Replica, "__init__")
    elif effect:
        on_the_mark(reader, EFFECTS[effect])


def environment(folder, *arguments):
    """For processes that are to `install` with these arguments as they start."""
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(
        f"import sys\nif sys.orig_argv[2:4] == ['-m', 'onparity']:\n"
        f"    sys.path.append({str(Path(__file__).parents[2])!r})\n"
        f"    from tests.faults.afflictions import install\n    install(*{arguments!r})\n"
    )
    return {
        "PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    }
