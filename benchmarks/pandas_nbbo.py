"""The usual pandas way to an NBBO: pivot by exchange, fill forward, take the best."""

import sys

import numpy as np
import pandas as pd

quotes = pd.read_csv(sys.argv[1], dtype={"DATE": str})
counts = quotes["QU_COND"].isin(list("ROABHW"))
best = {"seq": quotes["QU_SEQNUM"], "symbol": quotes["SYM_ROOT"]}
for side, sign, alone in (("BID", 1, "F"), ("ASK", -1, "E")):
    quoted = (
        (counts | (quotes["QU_COND"] == alone)) & (quotes[side] > 0) & (quotes[side + "SIZ"] > 0)
    )
    quotes["rank"] = (sign * quotes[side]).where(quoted, -np.inf)
    ranks = quotes.pivot(columns="EX", values="rank").ffill().fillna(-np.inf)
    sizes = quotes.pivot(columns="EX", values=side + "SIZ").ffill()
    top = ranks.max(axis=1)
    sizes = sizes.where(ranks.eq(top, axis=0), 0).fillna(0)
    some = top > -np.inf
    best[side.lower()] = (sign * top).where(some, 0)
    best[f"{side.lower()}_size"] = sizes.max(axis=1).where(some, 0).astype(int)
    best[f"{side.lower()}_market"] = sizes.idxmax(axis=1).where(some, "")
nbbo = pd.DataFrame(best)
sides = nbbo.iloc[:, 2:]
nbbo = nbbo[(sides != sides.shift()).any(axis=1)]
when = quotes.loc[nbbo.index]
local = pd.to_datetime(when["DATE"] + " " + when["TIME_M"], format="%Y%m%d %H:%M:%S.%f")
nbbo.insert(1, "ts", local.dt.tz_localize("America/New_York").dt.tz_convert("UTC"))
nbbo.to_csv(sys.argv[2], index=False)
