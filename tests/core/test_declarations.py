"""What the exchange derives from an event's declaration, for every event that has one."""

import csv
from collections import Counter
from typing import get_args

import msgspec
import pytest

from onparity_core.machine.base import Partition
from onparity_core.membership import stamping
from onparity_core.membership.logins import RIGHTS, ForbiddenError, Login
from onparity_core.parsing.reading import parse_event
from onparity_core.protocol import events
from onparity_core.protocol.declaring import Declared, given_fields
from onparity_core.protocol.events import DECLARED, EVENT_TYPES, GIVEN_FIELDS
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import BadValueError
from onparity_gateway import spec
from onparity_quote import QuoteService
from tests.readers.reading import events_in

SERIES = "XYZ260116C00050000"
NOW = 1_767_625_200_000_000_000
BY_KIND = {
    "name": "A",
    "member": "M",
    "upper": "XYZ",
    "symbol": SERIES,
    "flag": "true",
    "date": "2026-01-05",
    "percent": "40",
    "officials": "chair",
    "roots": "XYZ",
}
TO_FIT = {"engage": {"feature": "step_up"}, "committee": {"specialist": ""}}
"""For the events whose fields depend on each other."""


def sample(kind):
    """Gives every field."""
    fields = {
        field.name: get_args(field.type)[0]
        if field.kind == "word"
        else BY_KIND.get(field.kind, "2")
        for field in GIVEN_FIELDS[kind]
    }
    return {"type": kind, "ts": NOW, "seq": 1} | fields | TO_FIT.get(kind, {})


def login(*rights):
    return Login("chair", "FIRM", rights, "0" * 64)


def test_every_struct_with_a_declaration_is_listed():
    structs = [each for each in vars(events).values() if isinstance(each, type)]
    assert {each for each in structs if "declared" in vars(each)} == set(DECLARED)


def test_a_fields_other_names_are_declared_once():
    names = {(f.name, f.also) for fields in GIVEN_FIELDS.values() for f in fields if f.also}
    assert max(Counter(name for name, _ in names).values()) == 1


@pytest.mark.parametrize("kind", EVENT_TYPES)
def test_it_parses_under_each_name_of_each_field(kind):
    event = parse_event(sample(kind), 1)
    assert type(event) is EVENT_TYPES[kind]
    for field in GIVEN_FIELDS[kind]:
        for name in field.also.split():
            fields = sample(kind)
            fields[name] = fields.pop(field.name)
            assert parse_event(fields, 1) == event


@pytest.mark.parametrize("kind", EVENT_TYPES)
def test_a_field_with_no_default_is_missed(kind):
    assert parse_event(sample(kind), 1).ts == NOW
    for field in GIVEN_FIELDS[kind]:
        if field.default is msgspec.NODEFAULT:
            with pytest.raises(BadValueError, match=f"^{field.name} is missing"):
                parse_event(sample(kind) | {field.name: None}, 1)


def test_no_user_gives_a_stamped_field():
    assert parse_event(sample("order") | {"arrival": 9}, 1).arrival == 0
    assert parse_event(sample("committee") | {"day": "2026-01-05"}, 1).day is None


def test_the_scope_is_faulted_before_fields_that_are_stored_ahead_of_it():
    with pytest.raises(BadValueError, match=r"^symbol"):
        parse_event(sample("engage") | {"feature": "none", "symbol": []}, 1)


def test_a_table_gives_the_same_events(tmp_path):
    samples = [sample(kind) for kind in EVENT_TYPES]
    with (path := tmp_path / "events.csv").open("w", newline="") as file:
        table = csv.DictWriter(file, dict.fromkeys(name for each in samples for name in each))
        table.writeheader()
        table.writerows(samples)
    assert events_in(path) == [parse_event(each, 1) for each in samples]


@pytest.mark.parametrize("kind", EVENT_TYPES)
def test_it_is_in_openapi(kind):
    [schema] = msgspec.json.schema(spec._event_struct(kind))["$defs"].values()
    assert set(schema["properties"]) == {*sample(kind), "source"}
    assert schema["properties"]["type"] == {"enum": [kind]}


@pytest.mark.parametrize("kind", EVENT_TYPES)
def test_it_needs_a_right(kind):
    event, rights = parse_event(sample(kind), 1), EVENT_TYPES[kind].declared.rights
    assert rights
    with pytest.raises(ForbiddenError, match=f"takes the right {' or '.join(rights)}$"):
        stamping.stamp(login(*(set(RIGHTS) - set(rights))), event, "XYZ", NOW)


def test_an_event_that_is_not_listed_is_refused():
    class Unlisted(events.ClassEvent):
        declared = Declared("unlisted", ("orders",))

    event = Unlisted(NOW, 1, "XYZ")
    assert events.needs_official(event)
    with pytest.raises(ForbiddenError):
        stamping.stamp(login(*RIGHTS), event, "XYZ", NOW)


def test_a_number_must_say_what_kind_it_is():
    class Vague(events.ClassEvent):
        amount: int

    with pytest.raises(TypeError, match="amount needs a Given"):
        given_fields(Vague)


@pytest.mark.parametrize("kind", EVENT_TYPES)
def test_the_quote_service_counts_it(kind):
    service = QuoteService(Settings(), Partition())
    service.take(pack([parse_event(sample(kind), 1)]))
    assert service.save().tally.events == 1
