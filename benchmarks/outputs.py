"""Checks that a replay wrote what the earlier release wrote, in all that the release has."""

import csv
import filecmp
import json
from itertools import zip_longest


def check_same_rows(ours, theirs):
    """New columns come last, so the release's header says how many to compare."""
    with ours.open(newline="") as our_file, theirs.open(newline="") as their_file:
        width = 0
        for line, (our, their) in enumerate(
            zip_longest(csv.reader(our_file), csv.reader(their_file), fillvalue=[]), 1
        ):
            width = width or len(their)
            assert our[:width] == their, f"{ours.name}:{line} is {our}, and {their} in the release"


def check_same_output(ours, theirs):
    """Of two folders. Gives the summary that they share."""
    for path in theirs.glob("*.csv"):
        if not filecmp.cmp(ours / path.name, path, shallow=False):
            check_same_rows(ours / path.name, path)
    our, their = (json.loads((each / "summary.json").read_bytes()) for each in (ours, theirs))
    differing = [name for name in their if our.get(name) != their[name]]
    assert not differing, f"the release's summary.json has other {', '.join(differing)}"
    return their
