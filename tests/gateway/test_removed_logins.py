"""A login can ask for its member's quotes to be pulled when it is removed."""

import time

import pytest

from onparity.cli.members import members
from onparity_core.membership.file import read_logins
from onparity_core.protocol.events import MassCancel
from onparity_core.streams.member_record import MemberRecord
from onparity_core.values.errors import OnparityError
from tests.faults.in_thread import drain, found
from tests.gateway.test_logins import Floor, order, quote, series
from tests.gateway.venue import gateway_on, input_of

XYZ = series("XYZ")


@pytest.fixture
def floor(server, tmp_path):
    found(server, partitions=2).go_live()
    Floor(tmp_path).add("desk", "quotes", "orders", firm="MM", pull_quotes=True)
    Floor(tmp_path).add("STAYS", "quotes")
    Floor(tmp_path).add("chair", "official")
    with gateway_on(server, tmp_path) as floor:
        floor.post("desk", quote(XYZ, 2, 3), order(XYZ, "1", "buy", 1, 1))
        floor.post("STAYS", quote(XYZ, "1.5", 4))
        yield floor


def pulls(floor):
    """Each partition's, once the gateway has had time to act."""
    for _ in range(3):
        floor.context.logins.follow()
    inputs = (input_of(floor.exchange, partition) for partition in (0, 1))
    return [[each for each in sent if isinstance(each, MassCancel)] for sent in inputs]


def test_the_quotes_go_once_at_that_time_though_the_server_is_full(floor):
    for name in ("desk", "STAYS"):
        members("remove", name, floor.file)
    floor.redis.config_set("maxmemory", 1)
    before = time.time_ns()
    [pull], [same] = pulls(floor)
    assert pull == same == MassCancel(pull.ts, 0, "", "MM", what="quotes", disconnect=True)
    assert before <= pull.ts <= time.time_ns()
    floor.redis.config_set("maxmemory", 0)
    drain(floor.exchange)
    book = floor.read("chair", f"/book/{XYZ}")
    assert [level["price"] for level in book["bids"] + book["offers"]] == ["1.50", "1.00", "4.00"]


@pytest.mark.slow
def test_a_removal_while_the_gateway_was_down_or_a_crash_in_the_pull(floor, server, monkeypatch):
    def crash(*_):
        raise OnparityError

    members("remove", "desk", floor.file)
    with gateway_on(server, floor.folder) as second, monkeypatch.context() as patched:
        patched.setattr(MemberRecord, "drop_pull", crash)
        with pytest.raises(OnparityError):
            pulls(second)
    with gateway_on(server, floor.folder) as third:
        assert list(map(len, pulls(third))) == list(map(len, pulls(floor))) == [1, 1]
    floor.add("desk", "quotes", firm="MM", pull_quotes=True)
    pulls(floor)
    members("remove", "desk", floor.file)
    assert list(map(len, pulls(floor))) == [2, 2]


@pytest.mark.slow
def test_what_is_no_removal_pulls_nothing(floor, server):
    members("rotate", "desk", floor.file)
    assert pulls(floor) == [[], []]
    good = floor.file.read_text()
    floor.file.write_text("[[login")
    with gateway_on(server, floor.folder) as restarted:
        assert pulls(restarted) == pulls(floor) == [[], []]
    floor.file.write_text("")
    floor.context.logins.follow()
    floor.file.write_text(good.replace("pull_quotes = true", ""))
    assert pulls(floor) == [[], []]
    members("remove", "desk", floor.file)
    assert pulls(floor) == [[], []]


@pytest.mark.slow
def test_the_pull_comes_after_a_post_that_was_under_way(floor):
    with floor.context.logins.posting(read_logins(floor.file)[0]):
        members("remove", "desk", floor.file)
        assert pulls(floor) == [[], []]
    assert list(map(len, pulls(floor))) == [1, 1]
