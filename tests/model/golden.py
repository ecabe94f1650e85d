"""Prints a digest of each output file for wild inputs: `python -m tests.model.golden 0 500`.

Two checkouts write the same bytes if they print the same lines. `golden.txt` holds the first
lines, which later releases must keep to.
"""

import argparse
import json
from contextlib import chdir
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import onparity
from onparity.live.embedded import EmbeddedServer
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.streams import intake
from tests.faults.in_thread import drain, export, found
from tests.format.stored import first_columns
from tests.model.wild_input import Wild
from tests.stories import parsed

PARTS, PART_EVENTS = 4, 900
COLUMNS = {
    "nbbo.csv": 10,
    "bbo.csv": 6,
    "orders.csv": 13,
    "trades.csv": 21,
    "positions.csv": 7,
    "notices.csv": 5,
    "rejects.csv": 6,
    "reviews.csv": 15,
}
"""Those that a release adds after these are left out of the digests."""


def run(seed, folder):
    """Leaves the input and the output in the folder. Every fourth seed changes its settings."""
    wild, settings, parts = Wild(seed), [], []
    for _ in range(PARTS):
        settings.append(wild.settings())
        parts.append(wild.events(PART_EVENTS))
        wild.next_day(wild.pick([0, 0, 1, 4, 190, 400]))
    lines = [json.dumps(event) + "\n" for part in parts for event in part]
    (folder / "input.jsonl").write_text("".join(lines))
    if seed % 4 == 3:
        run_reconfigured(settings, parts, folder, partitions=1 + seed // 4 % 2)
    else:
        del settings[1:]
        with chdir(folder):  # A reject names its file as it was given.
            onparity.replay("input.jsonl", config=settings[0], out=".")
    (folder / "settings.json").write_text(json.dumps(settings, indent=1))


def run_reconfigured(settings, parts, folder, partitions):
    """A file cannot change the settings, so these go through the services."""
    with EmbeddedServer() as server:
        exchange = found(server, load_settings(settings[0]), partitions)
        intake.send(exchange, parsed(parts[0]))
        for table, part in zip(settings[1:], parts[1:]):
            intake.send(exchange, [Configure(load_settings(table).encode()), *parsed(part)])
        intake.send(exchange, [EndOfInput()])
        drain(exchange)
        export(exchange, folder)
    if partitions > 1:
        header, *notices = (folder / "notices.csv").read_bytes().splitlines(keepends=True)
        (folder / "notices.csv").write_bytes(
            b"".join([header, *sorted(notices, key=reviewed_class)])
        )


def reviewed_class(notice):
    """A review's notices wait for the other partitions, so only each class's keep their order."""
    _, kind, _, option_class, *_ = *notice.decode().split(","), "", "", ""
    return option_class if kind in ("review", "below_threshold", "on_track", "too_old") else ""


def digests(seed, folder):
    """The input's come first: if those differ, the generator has changed and not the exchange."""
    contents = {name: (folder / name).read_bytes() for name in ("settings.json", "input.jsonl")}
    for name, count in COLUMNS.items():
        contents[name] = first_columns((folder / name).read_bytes(), count)
    return [f"{seed} {name} {sha256(content).hexdigest()}" for name, content in contents.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("start", type=int, help="the first seed")
    parser.add_argument("stop", type=int, help="the seed after the last")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the files in DIR/SEED")
    arguments = parser.parse_args()
    for seed in range(arguments.start, arguments.stop):
        with TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)) / str(seed)
            folder.mkdir(parents=True, exist_ok=True)
            run(seed, folder)
            print(*digests(seed, folder), sep="\n", flush=True)


if __name__ == "__main__":
    main()
