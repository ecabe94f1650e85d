"""The Python API names an argument that it cannot use."""

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import onparity
from onparity import allocate, compare, replay, review
from onparity_core.values.errors import InputError

CLOCK = {"type": "clock", "ts": "2026-01-05T10:00:00"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replay(None), "argument 1 must be a path, a frame or a list"),
        (lambda: replay(CLOCK), "one dict: put it in a list"),
        (lambda: replay([CLOCK, 3]), "item 2 is 3"),
        (lambda: replay(["a.csv", CLOCK]), "only dicts, or only paths and frames"),
        (lambda: replay([CLOCK | {"id": "\ud800"}]), "broken Unicode"),
        (lambda: replay([CLOCK], partitions=None), "partitions must be a whole number"),
        (lambda: replay([CLOCK], timezon="UTC"), "the nearest is timezone"),
        (lambda: review([{"class": "\ud800"}]), "broken Unicode"),
        (lambda: review([CLOCK], trades=3), "trades must be a path, a frame or a Run"),
        (lambda: compare(vary={"x": 10}), "vary must be a dict of lists"),
        (lambda: compare(seeds="2"), "seeds must be a whole number"),
        (lambda: compare(programs=[1]), "programs must be a list"),
        (lambda: allocate([1]), "question must be a dict"),
    ],
)
def test_an_ill_typed_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_questions_own_program_warns_of_an_idle_entitlement(caplog):
    crowd, config = [{"id": "S", "role": "specialist"}], {"defaults": {"entitlement": 60}}
    assert allocate(qty=5, crowd=crowd, program="price-time", config=config) == {"S": 5}
    assert "entitlement has no effect under price-time" in caplog.text


@pytest.mark.parametrize("as_table", [list, pd.DataFrame])
def test_the_time_zone_holds_for_every_time_that_names_none(as_table):
    quote = {"type": "quote", "symbol": "XYZ", "market": "PHLX", "bid_size": 1}
    times = "2026-01-05T10:00:00.5", "2026-01-05T11:00:00.7-05:00"
    events = [
        quote | {"ts": ts, "bid": n, "ask": 9, "ask_size": 1} for n, ts in enumerate(times, 1)
    ]
    run = onparity.replay(as_table(events), timezone="America/Chicago")
    assert [row["ts"][11:21] for row in run.nbbo] == ["16:00:00.5", "16:00:00.7"]


@pytest.mark.parametrize("as_table", [list, pd.DataFrame, pl.DataFrame, pa.Table.from_pylist])
@pytest.mark.parametrize("details", [{"limit_price": 1.5}, [{"limit_price": 1.5}]])
def test_a_nested_limit_never_makes_a_market_order(as_table, details):
    order = {"type": "order", "ts": "2026-01-05T10:00:00", "symbol": "XYZ", "side": "buy", "qty": 5}
    orders = [order | {"id": "1", "details": details}, order | {"id": "2", "price": 1}]
    run = onparity.replay(as_table(orders[:1]), orders[1:])
    assert "details.limit_price" in run.rejects[0]["detail"]
    assert {row["order"] for row in run.orders} == {"2"}
