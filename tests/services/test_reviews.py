"""Rule 6: the performance requirement, from events and from files."""

import json
from datetime import date, timedelta
from itertools import islice

import pytest

from onparity.jobs.review import review_files
from onparity.jobs.running import run
from onparity.readers.options import ReadOptions
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.packing.objects import pack
from onparity_core.values.times import SECOND, day_bounds
from onparity_performance.periods import Period, schedule, trading_days
from onparity_performance.top100 import effective_from
from tests.commands import onparity, rows
from tests.readers.reading import SAMPLES, events_in
from tests.stories import START, buy, parsed, specialist, tell

EFFECTIVE = date(2000, 3, 1)
FIRST_HALF = trading_days(Period(EFFECTIVE, date(2000, 9, 1)))


def table(path, days, occ=1000, home=100, name="XYZ"):
    lines = "".join(f"{day},{name},{occ},{home}\n" for day in days)
    path.write_text("date,class,occ_volume,exchange_volume\n" + lines)
    return path


def reviewed(*paths, **rules):
    settings = load_settings({"effective_date": EFFECTIVE, "defaults": rules})
    return review_files(paths, [], settings, ReadOptions())


def test_the_filings_review_dates():
    def periods(allocated_on):
        return [
            (str(start), str(end)) for start, end in islice(schedule(EFFECTIVE, allocated_on), 2)
        ]

    assert periods(None) == [("2000-03-01", "2000-09-01"), ("2000-09-01", "2001-03-01")]
    assert periods(date(2000, 6, 1)) == [("2000-06-02", "2000-12-01"), ("2000-09-01", "2001-03-01")]


def test_the_calendar_knows_holidays_and_closings():
    assert len(FIRST_HALF) == 129
    assert [day.day for day in trading_days(Period(date(2001, 9, 3), date(2001, 9, 18)))] == [
        4,
        5,
        6,
        7,
        10,
        17,
    ]


@pytest.mark.parametrize(
    ("program", "home", "status"),
    [
        ("phlx-80", 100, "not_met"),
        ("phlx-80", 101, "met"),
        ("phlx-50", 100, "met"),
        ("phlx-50", 99, "not_met"),
    ],
)
@pytest.mark.parametrize("share_by", ["totals", "daily_mean"])
def test_exactly_ten_percent(tmp_path, program, home, status, share_by):
    [review] = reviewed(
        table(tmp_path / "v", FIRST_HALF, home=home), program=program, share_by=share_by
    )
    assert (review.status, review.days, review.share) == (status, 129, home / 1000)


def test_the_two_averages_can_disagree(tmp_path):
    files = (
        table(tmp_path / "a", FIRST_HALF, home=110),
        table(tmp_path / "b", FIRST_HALF[:1], occ=10**6),
    )
    assert [reviewed(*files, share_by=by)[0].status for by in ("totals", "daily_mean")] == [
        "not_met",
        "met",
    ]


def test_an_open_period_says_what_the_rest_must_average(tmp_path):
    [review] = reviewed(table(tmp_path / "v", FIRST_HALF[:86], home=50))
    assert (review.status, review.days_left) == ("open", 43)
    assert review.needed_share == pytest.approx(0.20)


def test_a_missing_day_is_named_and_a_later_file_mends_or_corrects_it(tmp_path):
    gap = FIRST_HALF[5]
    most = table(tmp_path / "most", [day for day in FIRST_HALF if day != gap])
    [review] = reviewed(most)
    assert (review.status, review.missing_days) == ("incomplete", (gap,))
    wrong, right = (
        table(tmp_path / "wrong", [gap], home=0),
        table(tmp_path / "right", [gap, gap], 500, 50),
    )
    assert reviewed(most, wrong)[0].status == "not_met"
    [review] = reviewed(most, wrong, right, most)
    assert (review.status, review.occ_volume) == ("met", 129_000)


def test_a_row_that_cannot_be_read_leaves_its_day_missing(tmp_path):
    path = table(tmp_path / "v", FIRST_HALF)
    path.write_text(path.read_text() + f"{FIRST_HALF[3]},XYZ,1O0,5\n")
    assert reviewed(path)[0].missing_days == (FIRST_HALF[3],)


def trading(days, qty):
    for day in days:
        at = (day_bounds(day)[0] - START) // SECOND + 36_000
        yield from (specialist(2, 3, at=at, symbol="XYZ"), buy("B", qty, symbol="XYZ"))
        yield {"type": "occ_volume", "class": "XYZ", "date": str(day), "volume": 100}


def test_the_service_warns_once_and_publishes_the_review_when_it_closes():
    story = *trading(FIRST_HALF[:10], 5), *trading(FIRST_HALF[10:], 11)
    told = tell(*story, guarantee=50, program="phlx-80", config={"effective_date": EFFECTIVE})
    assert told.notices == ["below_threshold", "on_track", "review"]
    assert [review.status for review in told.reviews].count("open") == len(told.reviews) - 1
    assert (told.reviews[-1].status, told.reviews[-1].exchange_volume) == ("met", 1359)


def test_the_service_and_the_command_agree_over_years(tmp_path):
    days = trading_days(Period(EFFECTIVE, EFFECTIVE + timedelta(900)))
    (tmp_path / "s.toml").write_text(f"effective_date = {EFFECTIVE}")
    run([pack(parsed(trading(days, 12)))], load_settings(tmp_path / "s.toml"), tmp_path)
    options = "--trades", tmp_path / "trades.csv", "--config", tmp_path / "s.toml", "--json"
    printed = onparity("review", table(tmp_path / "v", days, 100, 0), *options).stdout.splitlines()
    columns = "class period_start review_date days exchange_volume occ_volume share status".split()
    published = [[row[name] for name in columns] for row in rows(tmp_path / "reviews.csv")]
    assert [[str(json.loads(line)[name]) for name in columns] for line in printed] == published
    assert [row[-1] for row in published] == ["met"] * 4 + ["open"]


def test_a_figure_for_a_period_long_closed_is_left_unused():
    days = "2000-03-01", "2002-03-01", "2000-03-02"
    told = tell(*({"type": "occ_volume", "class": "XYZ", "date": day, "volume": 9} for day in days))
    assert told.notices[-1] == "too_old"
    assert [review.occ_volume for review in told.reviews if review.period_start == EFFECTIVE] == [
        9,
        9,
    ]


def test_earlier_data_moves_periods_that_start_at_the_first_day(tmp_path):
    batches = [events_in(table(tmp_path / "v", [day])) for day in (FIRST_HALF[9], FIRST_HALF[2])]
    run(map(pack, batches), load_settings(), tmp_path)
    assert [(r["period_start"], r["days"]) for r in rows(tmp_path / "reviews.csv")] == [
        ("2000-03-03", "2")
    ]


def test_occs_download_is_summed_then_halved_and_a_folder_is_read(tmp_path):
    for name in "ab":
        (tmp_path / name).write_bytes((SAMPLES / "occ.csv").read_bytes())
    done = onparity("review", tmp_path, "--market", "amex")
    assert "XYZ 2026-01-15 2026-07-15 1 500 10,000 5.0000%" in " ".join(done.stdout.split())


def test_the_top_100(tmp_path):
    lines = [f"2000-05-30,C{n:03d},{n}" for n in range(1, 120)]
    others = [
        "2000-05-31,LATE,999",
        "1999-12-31,OLD,999",
        "2000-01-03,SPX,999",
        "2000-01-03,OTX,999",
    ]
    (tmp_path / "v").write_text("\n".join(["date,class,occ_volume", *lines, *others]))
    (tmp_path / "s").write_text("classes = { OTX.index = true, C119.allocated_on = 1998-01-01 }")
    done = onparity(
        "top100", tmp_path / "v", "--as-of", "2000-05-30", "--config", tmp_path / "s", "--json"
    )
    ranking = [list(json.loads(line).values()) for line in done.stdout.splitlines()]
    assert ranking[:2] == [
        [1, "C119", 119, "phlx-80", "2000-07-01", None, "top_100"],
        [2, "C118", 118, "phlx-50", "2000-07-01", None, "top_100"],
    ]
    assert ranking[-1][:2] == [100, "C020"]


def test_the_lists_of_may_and_november_take_effect_in_july_and_january():
    assert effective_from(date(2000, 5, 30)) == date(2000, 7, 1)
    assert effective_from(date(1999, 11, 30)) == date(2000, 1, 1)


@pytest.mark.parametrize(
    ("market", "contracts"),
    [("PHLX", 129_882), ("AMEX", 1_305_913), ("CBOE", 898_444), ("MIAX", 846_222)],
)
def test_a_real_download(market_data, market, contracts):
    download = market_data / "occ/volume_query_SPY_20261028.csv"
    review = json.loads(onparity("review", download, "--market", market, "--json").stdout)
    assert (review["exchange_volume"], review["occ_volume"]) == (contracts, 7_936_287)
