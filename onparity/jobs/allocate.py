"""One order at one price, as a person or a line of JSON asks about it."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal

from msgspec.structs import replace

from onparity_allocation import Interest, Working, crowd_of, divide, divide_auction
from onparity_core.parsing.fields import (
    Field,
    above_zero,
    one_of,
    parse_flag,
    parse_size,
    refuse_misspelling,
)
from onparity_core.protocol.words import Role
from onparity_core.rules.programs import PROGRAMS, Program, Rounding
from onparity_core.rules.settings import Rules, Settings
from onparity_core.rules.terms import Terms
from onparity_core.values.errors import BadValueError, InputError, shown, suggestion
from onparity_core.values.symbols import parse_name, parse_upper
from onparity_core.values.times import parse_date

log = logging.getLogger("onparity")

CROWD_AT_MOST = 10_000
_Role = Literal["booked", "customer", "specialist", "trader", "firm", "facilitator", "initiator"]

_QUESTION = (
    Field("qty", above_zero(parse_size)),
    Field("order_qty", above_zero(parse_size), 0),
    Field("program", parse_name, ""),
    Field("rounding", one_of(Rounding), ""),
    Field("class", parse_upper, ""),
    Field("date", parse_date, date.min),
    Field("directed_to", parse_name, ""),
)
_PARTICIPANT = (
    Field("id", parse_name),
    Field("role", one_of(_Role)),
    Field("size", parse_size, None),
    *(Field(name, parse_flag, False) for name in ("closing", "first", "declines", "late")),
)


@dataclass(frozen=True)
class Answer:
    program: str
    qty: int
    contracts: dict[str, int]
    steps: list[Working]


def answer(
    question: Mapping[str, Any], settings: Settings, warned: set[str] | None = None
) -> Answer:
    """`warned` holds the programs that earlier questions were warned about."""
    qty, order_qty, program, rounding, option_class, day, directed_to = _read(question, _QUESTION)
    rules = settings.rules_for(option_class)
    if program and program not in PROGRAMS | settings.programs:
        meant = suggestion(program, PROGRAMS | settings.programs)
        raise BadValueError(f"program {shown(program)} is unknown; {meant}")
    crowd, declines, late, firm = _crowd(question.get("crowd"), qty)
    rules = replace(
        rules,
        program=program or rules.program,
        rounding=rounding or rules.rounding,
        declines=declines or rules.declines,
    )
    terms, steps = Terms(settings, rules, day), list[Working]()
    if program and program != settings.rules_for(option_class).program:
        _warn_of_idle_entitlement(terms.program, rules, set() if warned is None else warned)
    contracts = dict.fromkeys((who.id for who in crowd), 0)
    order_place = 0 if late else len(crowd)
    if firm is not None:
        if directed_to:
            raise BadValueError("an auction's order is directed to nobody")
        others = [who for who in crowd if who is not firm and who.size]
        awards = divide_auction(
            crowd_of(others), firm, qty, order_qty=order_qty or qty, steps=steps
        )
    else:
        there = crowd_of(crowd)
        there.directed = _directed(there.members, directed_to, terms) if directed_to else None
        awards = divide(
            terms, there, qty, order_qty=order_qty or qty, order_place=order_place, steps=steps
        )
    for award in awards:
        contracts[award.to.id] += award.qty
    return Answer(terms.program.name if firm is None else "an auction", qty, contracts, steps)


def _directed(members: list[Interest], name: str, terms: Terms) -> Interest:
    if not terms.takes_directed:
        raise BadValueError(f"directed_to has no effect under {terms.program.name}: try directed")
    for who in members:
        if who.id == name and who.role is not Role.FACILITATOR:
            return who
    raise BadValueError(f"directed_to {shown(name)} is no specialist or trader of the crowd")


def _warn_of_idle_entitlement(program: Program, rules: Rules, warned: set[str]) -> None:
    """The settings were checked against their own program, and not against a question's."""
    if rules.entitlement is not None and program.divide == "by_time" and program.name not in warned:
        warned.add(program.name)
        log.warning("entitlement has no effect under %s, which fills in time order", program.name)


def answers_in(path: Path, settings: Settings) -> Iterator[Answer]:
    """To each line of a file. A line that is no question is logged and passed over."""
    from onparity.readers.sources.source import open_sources
    from onparity_core.parsing.json_lines import json_object

    answered, warned = False, set[str]()
    with ExitStack() as stack:
        for source in open_sources(path, stack):
            for first, lines in source.lines(None):
                for number, line in enumerate(lines, first):
                    try:
                        if line.strip():
                            yield answer(json_object(line), settings, warned)
                            answered = True
                    except BadValueError as error:
                        log.warning("%s, line %d: %s", source.name, number, error)
    if not answered:
        raise InputError("no question could be answered")


def _crowd(listed: object, qty: int) -> tuple[list[Interest], bool, bool, Interest | None]:
    """The crowd; whether its specialist declines, and quoted late; and an auction's firm."""
    if not isinstance(listed, list | tuple) or len(listed) > CROWD_AT_MOST:
        raise BadValueError(f"crowd must be a list of at most {CROWD_AT_MOST:,}")
    crowd: dict[str, Interest] = {}
    declines = late = False
    firms: list[Interest] = []
    for number, fields in enumerate(listed, 1):
        try:
            name, role, size, closing, first, declining, is_late = _read(fields, _PARTICIPANT)
            if name in crowd:
                raise BadValueError(f"id {shown(name)} is there twice")
        except BadValueError as error:
            raise BadValueError(f"crowd member {number}: {error}") from None
        size = qty if size is None else size
        kind = Role.FACILITATOR if role == "initiator" else Role(role)
        crowd[name] = Interest(name, kind, size, closing=closing, first=first)
        firms += [crowd[name]] * (role == "initiator")
        if role == Role.SPECIALIST:
            declines, late = declining, is_late
    if sum(who.role is Role.SPECIALIST for who in crowd.values()) > 1:
        raise BadValueError("a crowd has one specialist at most")
    if sum(who.first for who in crowd.values()) > 1:
        raise BadValueError("only one can be first at the price")
    if len(firms) > 1:
        raise BadValueError("an auction has one initiator")
    return list(crowd.values()), declines, late, next(iter(firms), None)


def _read(fields: object, wanted: tuple[Field, ...]) -> list[Any]:
    if not isinstance(fields, Mapping):
        raise BadValueError("is not an object")
    refuse_misspelling(fields, {field.name for field in wanted})
    return [field.read(fields) for field in wanted]
