"""QUOTES.csv NBBO.csv: one stock's NBBO in polars, from TAQ quotes that are in time order.

Each quote gets one integer that sorts by price, then size, then the earlier row. Carried forward
for each market, the largest is the best quote, and its remainder says which row that was.
"""

import sys

import polars as pl

COLUMNS = {
    **dict.fromkeys(("DATE", "TIME_M", "SYM_ROOT"), pl.String),
    **dict.fromkeys(("EX", "QU_COND", "QU_SOURCE"), pl.Categorical),
    **dict.fromkeys(("BID", "ASK"), pl.Float64),
    **dict.fromkeys(("BIDSIZ", "ASKSIZ", "QU_SEQNUM"), pl.Int64),
}
SHOWN = ("bid", "bid_size", "bid_market", "ask", "ask_size", "ask_market")
NO_QUOTE = -1


def key_of(side, rows):
    price, size, condition = pl.col(side), pl.col(f"{side}SIZ"), pl.col("QU_COND")
    counts = (
        pl.when(pl.col("QU_SOURCE") == "N")
        .then(condition.is_in(list("ROABHY")))
        .otherwise(condition.is_in([*"ROABHW", "F" if side == "BID" else "E"]))
    )
    ticks = (price * 10_000).round().cast(pl.Int64)
    merit = (ticks if side == "BID" else ticks.max() - ticks) * (size.max() + 1) + size
    key = merit * rows + (rows - 1 - pl.int_range(rows))
    return pl.when(counts & (price > 0) & (size > 0)).then(key).otherwise(NO_QUOTE)


def nbbo_of(day):
    markets, rows = day["EX"].unique().to_list(), day.height
    quotes = day.lazy()
    for side in ("BID", "ASK"):
        name = side.lower()
        quotes = quotes.with_columns(key=key_of(side, rows)).with_columns(
            top=pl.max_horizontal(
                pl.when(pl.col("EX") == market).then("key").forward_fill() for market in markets
            )
        )
        row = pl.when(pl.col("top") != NO_QUOTE).then(rows - 1 - pl.col("top") % rows)
        best = {name: side, f"{name}_size": f"{side}SIZ", f"{name}_market": "EX"}
        quotes = quotes.with_columns(**{new: pl.col(old).gather(row) for new, old in best.items()})
    shown = [pl.col(name) for name in SHOWN]
    local = pl.concat_str("DATE", "TIME_M", separator=" ").str.to_datetime(
        "%Y%m%d %H:%M:%S%.f", time_unit="ns", time_zone="America/New_York", cache=False
    )
    return quotes.filter(pl.any_horizontal(each.ne_missing(each.shift()) for each in shown)).select(
        local.dt.convert_time_zone("UTC").alias("ts"),
        pl.col("QU_SEQNUM").alias("seq"),
        pl.col("SYM_ROOT").alias("symbol"),
        *shown,
    )


if __name__ == "__main__":
    quotes = pl.read_csv(sys.argv[1], columns=list(COLUMNS), schema_overrides=COLUMNS)
    pl.concat(map(nbbo_of, quotes.partition_by("DATE"))).sink_csv(sys.argv[2])
