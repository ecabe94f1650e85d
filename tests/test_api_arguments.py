"""The Python API names an argument that it cannot use."""

import pytest

from onparity import allocate, compare, replay, review
from onparity_core.errors import InputError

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
