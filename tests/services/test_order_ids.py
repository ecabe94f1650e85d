"""The day's order ids: none is forgotten, none is imagined, and each costs few bytes."""

import string
from hashlib import sha256
from random import Random
from uuid import UUID

import msgspec
import pytest

from onparity.chain import Chain
from onparity_allocation.book.order_ids import OrderIds
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Reject
from tests.stories import buy, parsed, restart


def uuid(random):
    return UUID(int=random.getrandbits(128), version=4)


SPELLINGS = {
    "uuid": lambda random: str(uuid(random)),
    "upper": lambda random: f"{{{uuid(random)}}}".upper(),
    "urn": lambda random: uuid(random).urn,
    "hex": lambda random: random.randbytes(32).hex(),
    "base62": lambda random: "ord_" + "".join(random.choices(string.printable[:62], k=22)),
    "digits": lambda random: str(random.randrange(10**18)),
    "crowded digits": lambda random: f"DESK-7-20260105-{random.randrange(10**6):06d}",
}


def stored(ids):
    return msgspec.msgpack.encode([ids.count, ids.save(), ids.save_marks()])


def restored(ids):
    return OrderIds(*msgspec.msgpack.decode(stored(ids)))


def having(names):
    ids = OrderIds()
    assert all(map(ids.claim, names))
    return ids


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_random_id_is_stored_in_under_40_bytes(spelling):
    random = Random(1)
    names = dict.fromkeys(SPELLINGS[spelling](random) for _ in range(3000))
    ids = having(names)
    assert len(stored(ids)) < 40 * len(names)
    assert not any(map(restored(ids).claim, names))


def test_a_running_number_is_stored_in_about_a_bit():
    assert len(stored(having(f"F{number}" for number in range(1000, 101_000)))) < 14_000


def test_it_answers_as_a_set_does_however_often_it_is_restored():
    random, seen, ids, unbroken = Random(2), set(), OrderIds(), OrderIds()
    for turn in range(30_000):
        name = f"é{random.randrange(4000)}" + random.choice(["", "x", "000", "001", "500", "999"])
        assert ids.claim(name) == unbroken.claim(name) == (name not in seen)
        seen.add(name)
        if turn % 101 == 0:
            ids = restored(ids)
    assert ids.count == len(seen)
    assert stored(ids) == stored(unbroken)


def test_two_spellings_of_a_uuid_are_two_ids():
    one = uuid(Random(3))
    assert having([str(one), str(one).upper(), one.hex, one.urn]).count == 4


def test_a_snapshot_without_marks_keeps_its_random_ids():
    ids = OrderIds(2, {"9f1c-ab": b"\x01", "77e0-": (2 << 123).to_bytes(16)})
    claims = [ids.claim(name) for name in ("9f1c-ab", "77e0-123", "77e0-124", "9f1c-ac")]
    assert claims == [False, False, True, True]


def test_the_stored_form_of_marks_does_not_change():
    """Another digest, or another choice of bucket, would lose the ids in older snapshots."""
    ids = having(f"{number}-{number % 1500}" for number in range(3000))
    assert sha256(stored(ids)).hexdigest()[:16] == "f233a3649cfe5e1a"


def test_a_uuid_is_still_a_duplicate_after_a_snapshot():
    order = buy(str(uuid(Random(4))), 1, tif="ioc")
    chain = Chain(load_settings())
    chain.step(parsed([order]))
    restart(chain)
    rejects = [each.reason for each in chain.step(parsed([order])) if isinstance(each, Reject)]
    assert rejects == ["duplicate_id"]
