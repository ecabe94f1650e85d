"""A reallocation starts a class's own review, and a failed review says what comes next."""

from datetime import date, timedelta

import pytest

from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure
from onparity_performance.periods import Period, trading_days
from tests.services.test_late_mail import reallocate
from tests.services.test_roots import figure, reviewed, trade
from tests.stories import DAY, parsed

FIRST = date(2026, 1, 5)
CONFIG = {"effective_date": FIRST, "defaults": {"program": "phlx-top100"}}


def day_of(root, day, qty=10):
    return [*trade(root, qty, day), figure(root[:3], 100, day)]


def periods(rows, *more):
    columns = "period_start", "review_date", "status", "program", *more
    return [" ".join(row[column] for column in columns) for row in rows]


def verdicts(notices):
    return [each.detail for each in notices if each.kind == "review"]


@pytest.mark.parametrize("effective_date", [FIRST, None])
@pytest.mark.parametrize(("partitions", "batch"), [(1, 999), (1, 1), (3, 999), (3, 2)])
def test_the_old_period_ends_and_can_be_corrected(tmp_path, effective_date, partitions, batch):
    config = {
        key: value for key, value in (CONFIG | {"effective_date": effective_date}).items() if value
    }
    story = [*day_of("SPXW", 0), reallocate("SPX", 1, "S"), *day_of("SPXW", 1), *day_of("SPXW", 2)]
    stricter = config | {"defaults": {"program": "phlx-top100", "threshold": 0.5}}
    late = parsed([figure("SPX", 300, at=3 * DAY)])
    events = [*parsed(story), Configure(load_settings(stricter).encode()), *late]
    rows, notices = reviewed(tmp_path, events, partitions, config, batch)
    assert periods(rows, "exchange_volume", "threshold") == [
        "2026-01-05 2026-01-07 not_met phlx-50 20 0.1",
        "2026-01-07 2026-07-06 open phlx-top100 10 0.5",
    ]
    assert [each.partition(": ")[2] for each in verdicts(notices)] == [
        "met, 10.00% against 10.00%; ended by the class's reallocation",
        "not_met, 5.00% against 10.00%; ended by the class's reallocation",
    ]


def test_several_reallocations_leave_one_open_period(tmp_path):
    story = [*day_of("XYZ", 0), reallocate("XYZ", 0), reallocate("XYZ", 0, "S")]
    story += [*day_of("XYZ", 1), reallocate("XYZ", 1, "S"), *day_of("XYZ", 2)]
    rows, notices = reviewed(tmp_path, parsed(story), config=CONFIG)
    assert periods(rows) == [
        "2026-01-05 2026-01-06 met phlx-50",
        "2026-01-06 2026-01-07 not_met phlx-top100",
        "2026-01-07 2026-07-06 open phlx-top100",
    ]
    assert not any("applications" in each for each in verdicts(notices))


def test_a_closed_review_stays_and_takes_a_late_figure(tmp_path):
    story = [*day_of("XYZ", 0), *day_of("XYZ", 1), {"type": "end_of_day"}]
    story += [*day_of("XYZ", 3), reallocate("XYZ", 3), figure("XYZ", 7, 0)]
    config = CONFIG | {"effective_date": date(2025, 7, 7)}
    assert periods(reviewed(tmp_path, parsed(story), config=config)[0], "occ_volume") == [
        "2025-07-07 2026-01-07 incomplete phlx-50 107",
        "2026-01-07 2026-01-09 incomplete phlx-50 100",
    ]


@pytest.mark.parametrize("config", [CONFIG, {"defaults": CONFIG["defaults"]}])
def test_a_reallocation_before_any_data(tmp_path, config):
    rows, _ = reviewed(tmp_path, parsed([reallocate("XYZ", 1, "S"), *day_of("XYZ", 9)]), 1, config)
    assert periods(rows) == ["2026-01-07 2026-07-06 open phlx-top100"]


def test_an_overlapped_period_that_is_forgotten_is_not_reviewed_again(tmp_path):
    story = [reallocate("XYZ", 60, "S"), *day_of("XYZ", 63)]
    story += [each for day in (610, 611, 612) for each in day_of("XYZ", day)]
    rows, notices = reviewed(tmp_path, parsed(story), config=CONFIG)
    assert periods(rows, "exchange_volume")[0] == "2026-03-09 2026-09-06 incomplete phlx-top100 10"
    assert len(verdicts(notices)) == len(rows) - 1


@pytest.mark.parametrize(
    ("program", "last_day", "sequel"),
    [
        ("phlx-80", None, "; applications for the class are due (Phlx 511(d)(3))"),
        ("pilot", date(2026, 1, 2), "; applications for the class are due (Phlx 511(d)(3))"),
        ("pilot", date(2026, 1, 1), "; the committee may take away the entitlement (Phlx 509)"),
        ("phlx-top100", None, "; the committee may take away the entitlement (Phlx 509)"),
        ("cboe", None, ""),
    ],
)
def test_a_failed_review_says_what_follows(tmp_path, program, last_day, sequel):
    start = FIRST - timedelta(184)
    story = [figure("XYZ", 100, (day - FIRST).days) for day in trading_days(Period(start, FIRST))]
    pilot = {"like": "phlx-80", "last_day": last_day or FIRST, "otherwise": "phlx-standard"}
    config = {
        "effective_date": start,
        "programs": {"pilot": pilot},
        "defaults": {"program": program},
    }
    _, notices = reviewed(tmp_path, parsed(story), config=config)
    assert verdicts(notices) == [f"{start} to {FIRST}: not_met, 0.00% against 10.00%{sequel}"]
