"""Records the samples of the current stored format: `python -m tests.format.record`.

Run it once for each new format version. It leaves alone a sample that is there, since those of
earlier releases never change.
"""

import json
import time
from pathlib import Path
from shutil import copytree

from onparity.live.embedded import EmbeddedServer
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.streams import intake
from onparity_core.streams.layout import FORMAT
from tests.faults.in_thread import drain, export, found, running
from tests.format import small
from tests.format.scenes import SCENE_S, SECOND, TIMERS_S, Scene
from tests.format.stored import READS, compress, dump, later_parts, snapshot_at_every_step
from tests.model.wild_input import Wild
from tests.stories import DAY, buy, flag, parsed, stamped

LARGE = {
    "midday": {"seed": 1},
    "partitions": {"seed": 2, "partitions": 3},
    "turning": {"seed": 3, "days_turn": True},
}
"""In `turning` the entries that wait also end a recording and a day, and begin the next day."""
STAGE_EVENTS = 25
LETTERS = "AHILNQ"
"""Of the scenes. With these, each scene trades in all of three partitions."""


def record_small(folder):
    with EmbeddedServer() as server:
        exchange = found(server, load_settings(small.CONFIG))
        intake.send(exchange, parsed(small.IN_THE_SNAPSHOTS))
        with snapshot_at_every_step():
            drain(exchange)
        export(exchange, folder / "archive", trim=True)
        intake.send(exchange, parsed(small.AFTER_THE_SNAPSHOTS))
        drain(exchange)
        change = Configure(load_settings(program="amex").encode())
        intake.send(exchange, [*parsed(small.UNREAD), change])
        [last] = stamped([buy("J", 3, at=DAY)])
        exchange.server.client.xadd("onparity:{0}:input", {"event": json.dumps(last)})
        intake.send(exchange, [EndOfInput()])
        stop_and_go_on(exchange, folder)


def record_large(folder, seed, partitions=1, days_turn=False):
    wild, scenes = Wild(seed), [Scene(letter) for letter in LETTERS]

    def settings():
        table = wild.settings()
        for scene in scenes:
            table["classes"] |= scene.rules
        return load_settings(table)

    def send_stage(scene):
        intake.send(exchange, parsed(scene.play(wild.now)))
        wild.now += SCENE_S * SECOND
        intake.send(exchange, parsed(wild.events(STAGE_EVENTS)))

    with EmbeddedServer() as server:
        exchange = found(server, settings(), partitions)
        intake.send(exchange, parsed(wild.events(80)))
        wild.next_day()
        wild.local = True
        intake.send(exchange, parsed([*wild.events(150), flag("PCX", False, ts=wild.now)]))
        send_stage(scenes[0])
        with snapshot_at_every_step():
            drain(exchange)
        export(exchange, folder / "archive", trim=True)

        # Each stage gets one service less far, so that entries are left waiting on every stream.
        for scene, services in zip(scenes[1:], (5, 3, 2, 1, 0)):
            if services in (2, 0):
                intake.send(exchange, [Configure(settings().encode())])
            if days_turn and services == 2:
                intake.send(exchange, [EndOfInput()])
            if days_turn and services == 1:
                intake.send(exchange, parsed([{"type": "end_of_day", "ts": wild.now}]))
                wild.next_day()
            intake.send(exchange, parsed([{"type": "clock", "ts": wild.now}]))
            send_stage(scene)
            run_only(exchange, list(READS)[:services])
        add_as_a_user(exchange, wild.now)
        write_later_parts(folder / "later", wild, scenes)
        stop_and_go_on(exchange, folder)
    compress(folder)


def run_only(exchange, services):
    with running(exchange, services) as run:
        deadline = time.monotonic() + 20
        while any(
            checkpoints.waiting(name)
            for checkpoints in exchange.all_checkpoints()
            for name in services
        ):
            assert not run.done(), run.result()
            assert time.monotonic() < deadline
            time.sleep(0.01)


def add_as_a_user(exchange, now):
    """One event as JSON, one as fields, and one that is no event. XYZ is in partition 0."""
    order = buy("XADD-1", 3, ts=now, symbol="XYZ260918P00050000", price="0.50")
    for fields in ({"event": json.dumps(order)}, order | {"id": "XADD-2"}, {"event": "{"}):
        exchange.server.client.xadd("onparity:{0}:input", fields)


def write_later_parts(folder, wild, scenes):
    def now(events):
        return [{"ts": wild.now, **event} for event in events]

    parts = [
        now([flag("PCX", True), *(event for each in scenes for event in each.before_any_quote())]),
        now(event for each in scenes for event in each.sequel()) + wild.events(60),
    ]
    wild.local = False
    wild.now += TIMERS_S * SECOND
    parts.append(now([{"type": "clock"}]) + wild.events(60))
    wild.next_day()
    parts.append(wild.events(60) + now([{"type": "end_of_day"}]))
    folder.mkdir()
    for number, part in enumerate(parts, 1):
        (folder / f"{number}.jsonl").write_text("".join(json.dumps(each) + "\n" for each in part))


def stop_and_go_on(exchange, folder):
    """Stores the exchange as it stands, and then what this release makes of the rest."""
    (folder / "redis.json").write_text(json.dumps(dump(exchange.server.client), indent=1) + "\n")
    for part in later_parts(folder):
        intake.send(exchange, parsed(part))
    drain(exchange)
    copytree(folder / "archive", folder / "expected")
    export(exchange, folder / "expected", trim=True)
    (folder / "expected/archive.json").unlink()
    for index in folder.rglob("index.sqlite*"):
        index.unlink()


if __name__ == "__main__":
    version = Path(__file__).parent / f"v{FORMAT}"
    if not version.exists():
        record_small(version)
    for name, terms in LARGE.items():
        if not (version / name).exists():
            record_large(version / name, **terms)
