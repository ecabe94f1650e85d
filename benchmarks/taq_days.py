"""One stock's TAQ day, real or simulated, copied over several trading dates into one plain CSV."""

import csv
import gzip
from datetime import date
from itertools import islice

import holidays

from onparity.simulation.market import SimulatedMarket
from onparity_core.values.prices import format_price
from onparity_core.values.times import format_time

SIMULATED_QUOTES = 220_000
HEADER = "DATE TIME_M EX BID BIDSIZ ASK ASKSIZ QU_COND QU_SEQNUM QU_SOURCE SYM_ROOT".split()


def simulated_day(scale):
    market = SimulatedMarket(series=1, markets=12, quotes_per_second=10, home="N")
    rows = []
    for q in islice(market.quotes(), max(round(SIMULATED_QUOTES * scale), 1)):
        sides = format_price(q.bid) or 0, q.bid_size, format_price(q.ask), q.ask_size
        rows.append(
            ["20260105", format_time(q.ts)[11:-1], q.market, *sides, "R", q.seq, "C", "SIM"]
        )
    return HEADER, rows


def real_day(path, scale):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as file:
        header, *rows = csv.reader(file)
    return header, rows[: max(round(len(rows) * scale), 1)]


def write_days(path, header, rows, days):
    column, calendar = header.index("DATE"), holidays.financial_holidays("NYSE")
    day = date.fromisoformat(rows[0][column])
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for _ in range(days):
            written = f"{day:%Y%m%d}"
            writer.writerows([*row[:column], written, *row[column + 1 :]] for row in rows)
            day = calendar.get_nth_working_day(day, 1)
