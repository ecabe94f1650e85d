"""The reviews are the same however many partitions there are, and whenever their mail arrives."""

from datetime import date
from random import Random

import pytest

from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure
from tests.services.test_roots import figure, reviewed, trade
from tests.stories import DAY, parsed

ROOTS = ["SPX", "SPXW", "2SPX", "NEW", "ODD"]


def reallocate(name, day, to="N"):
    decision = {"action": "reallocate", "specialist": to, "by": ["chair"]}
    return {"type": "committee", "class": name, **decision, "at": day * DAY}


def some_settings(random):
    def rules():
        return {
            "program": random.choice(["phlx-80", "phlx-top100", "phlx-standard"]),
            **random.choice([{}, {"allocated_on": date(2025, 9, 2)}]),
        }

    classes = {name: rules() for name in ROOTS}
    classes["ODD"] |= random.choice([{}, {"underlying": "SPX"}, {"underlying": "NEW"}])
    return {"classes": classes, **random.choice([{}, {"effective_date": date(2025, 7, 8)}])}


def some_years(seed):
    """The first settings and the events, in which any root may get a figure of its own."""
    random, events, day = Random(seed), [], 0
    for number in range(30):
        day += random.choice([0, 0, 0, 0, 0, 1, 1, 3, 100])
        name, at = random.choice(ROOTS), day * DAY
        roots = random.choice([[], ["SPXW", "ODD"]]) if name in ("SPX", "NEW") else []
        sender = random.choice([{}, {}, {"source": name, "seq": random.randint(1, 3)}])
        reported = day - random.choice([0, 0, 0, 1, 3, 100, -900])
        stories = [
            trade(name, random.randint(1, 9), day, f"B{number}"),
            [figure(name, 100, reported, roots=roots, at=at, **sender)],
            [{"type": "clock", "at": at}],
            [reallocate(name, day, "S")],
            [],
        ]
        [story] = random.choices(stories, [12, 5, 3, 1, 2])
        events += parsed(story) or [Configure(load_settings(some_settings(random)).encode())]
    return some_settings(random), events


@pytest.mark.parametrize("seed", [0, 2, 5, 23, 70])
def test_partitions_and_batches_change_no_review(tmp_path, seed):
    def reviews(partitions, batch):
        config, events = some_years(seed)
        return reviewed(tmp_path, events, partitions, config, batch)[0]

    assert reviews(1, 999) == reviews(3, 999) == reviews(5, 7) != []


@pytest.mark.parametrize(("partitions", "batch"), [(1, 999), (3, 1), (3, 999)])
@pytest.mark.parametrize(
    ("story", "warned"),
    [
        ([figure("SPX", 100, at=0), *trade("SPXW", 30)], ["SPX"]),
        ([*trade("SPXW", 30), figure("SPX", 100)], []),
        (
            [
                figure("SPXW", 100, -3, at=0),
                *trade("SPXW", 30),
                figure("SPX", 100, roots=["SPX", "SPXW"], at=10),
            ],
            ["SPXW"],
        ),
    ],
)
def test_a_figure_is_judged_with_what_traded_before_it(tmp_path, story, warned, partitions, batch):
    _, notices = reviewed(tmp_path, parsed(story), partitions, batch=batch)
    assert [each.option_class for each in notices if each.kind == "below_threshold"] == warned
