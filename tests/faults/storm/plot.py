"""What is fed in a storm, and the files that a quiet replay makes of it."""

import csv
import json
from datetime import UTC, datetime
from itertools import chain
from typing import NamedTuple

from onparity.chain import Chain
from onparity.output.folder import Folder
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.values.symbols import class_of
from tests.commands import contents
from tests.faults.extremes import at_the_limits
from tests.model.wild_input import SECOND, Wild
from tests.stories import parsed

ROOTS = {"KLM": "SPXW", "QRS": "XYZ1"}
FAMILIES = {"SPX": ["SPX", "SPXW"], "XYZ": ["XYZ", "XYZ1"]}
REVIEW_NOTICES = ("review", "below_threshold", "on_track", "too_old")


class Part(NamedTuple):
    settings: Settings
    events: list


def parts_of(seed, parts, part_events, partitions, with_extremes):
    """Made anew for each use, since the services may change the events that they are given."""
    wild, tables, stories = Wild(seed), [], []
    for number in range(parts):
        tables.append(wild.settings())
        stories.append([])
        if with_extremes:
            tables[-1]["members"]["T3"] = tables[-1].pop("member_defaults")
            stories[-1] += at_the_limits(wild.now, number, parts)
        while len(stories[-1]) < part_events:
            stories[-1] += wild.events(part_events // 4)
            stories[-1] += [_figure(wild)] if partitions > 1 else []
        wild.next_day(wild.pick([0, 1, 1, 4, 190]))
    fixed = {key: tables[0][key] for key in tables[0].keys() & {"effective_date"}}
    tables = [{k: v for k, v in each.items() if k != "effective_date"} | fixed for each in tables]
    if partitions > 1:
        tables, stories = _with_roots(tables, stories)
    events = iter(parsed(chain(*stories)))
    return [
        Part(load_settings(table), [next(events) for _ in story])
        for table, story in zip(tables, stories)
    ]


def _figure(wild):
    name = wild.pick(list(FAMILIES))
    day = datetime.fromtimestamp(wild.now // SECOND, UTC).date()
    figure = {"type": "occ_volume", "class": name, "date": str(day)}
    roots = wild.pick([{}, {"roots": FAMILIES[name]}])
    return wild.sent(figure | roots | {"volume": wild.pick([900, 40_000])})


def _with_roots(tables, stories):
    text = json.dumps([tables, stories])
    for name, root in ROOTS.items():
        text = text.replace(f'"{name}', f'"{root}')
    return json.loads(text)


def replay_quietly(parts, partitions, out):
    first, *others = parts
    steps = [first.events, *([Configure(each.settings.encode()), *each.events] for each in others)]
    steps[-1].append(EndOfInput())
    services = Chain(first.settings, partitions)
    with Folder(out) as folder:
        for events in steps:
            for records in services.run(pack(events)):
                folder.write(records)
        folder.finish(services.tallies())


def promised(folder, partitions):
    """Each file's lines. Of several partitions, only each class's are in a promised order."""
    files = {name: data.splitlines(keepends=True) for name, data in contents(folder).items()}
    if partitions == 1:
        return files
    summary = json.loads(b"".join(files["summary.json"]))
    del summary["first_rejects"], summary["notices_by_kind"]
    files["summary.json"] = sorted(summary.items())
    files["notices.csv"] = [line for line in files["notices.csv"] if not _waits_for_mail(line)]
    for name, (header, *lines) in files.items():
        if name.endswith(".csv"):
            files[name] = [header, *sorted(lines, key=lambda line: _sequence(header, line))]
    return files


def _waits_for_mail(notice):
    """Whether and when these come depends on the order in which the roots' contracts arrive."""
    _, kind, _, option_class, *_ = notice.decode().split(",")
    return kind in REVIEW_NOTICES and option_class in (*FAMILIES, *ROOTS.values())


def _sequence(header, line):
    """A review's notices wait for the other partitions. A row with no class could be from any."""
    row = dict(zip(*csv.reader([header.decode(), line.decode()])))
    if name := class_of(row["symbol"]) if row.get("symbol") else row.get("class"):
        return name, row.get("kind") in REVIEW_NOTICES, b""
    return "", False, line
