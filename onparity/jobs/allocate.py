"""One order at one price, as a person or a line of JSON asks about it."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal

from msgspec.structs import replace

from onparity_allocation import Interest, Working, crowd_of, divide
from onparity_core.errors import BadValueError, InputError, nearest, shown
from onparity_core.fields import (
    Field,
    above_zero,
    one_of,
    parse_flag,
    parse_size,
    refuse_misspelling,
)
from onparity_core.programs import PROGRAMS, Program, Rounding
from onparity_core.settings import Rules, Settings
from onparity_core.symbols import parse_name, parse_upper
from onparity_core.terms import Terms
from onparity_core.times import parse_date
from onparity_core.words import Role

log = logging.getLogger("onparity")

CROWD_AT_MOST = 10_000
_Role = Literal["booked", "customer", "specialist", "trader", "firm", "facilitator"]

_QUESTION = (
    Field("qty", above_zero(parse_size)),
    Field("order_qty", above_zero(parse_size), 0),
    Field("program", parse_name, ""),
    Field("rounding", one_of(Rounding), ""),
    Field("class", parse_upper, ""),
    Field("date", parse_date, date.min),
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
    question: Mapping[str, Any], settings: Settings, doubted: set[str] | None = None
) -> Answer:
    """`doubted` holds the programs that earlier questions were warned about."""
    qty, order_qty, program, rounding, option_class, day = _read(question, _QUESTION)
    rules = settings.rules_for(option_class)
    if program and program not in PROGRAMS | settings.programs:
        meant = nearest(program, PROGRAMS | settings.programs)
        raise BadValueError(f"program {shown(program)} is unknown; the nearest is {meant}")
    crowd, declines, late = _crowd(question.get("crowd"), qty)
    rules = replace(
        rules,
        program=program or rules.program,
        rounding=rounding or rules.rounding,
        declines=declines or rules.declines,
    )
    terms, steps = Terms(settings, rules, day), list[Working]()
    if program and program != settings.rules_for(option_class).program:
        _warn_of_idle_entitlement(terms.program, rules, set() if doubted is None else doubted)
    contracts = dict.fromkeys((who.id for who in crowd), 0)
    order_place = 0 if late else len(crowd)
    awards = divide(
        terms,
        crowd_of(crowd),
        qty,
        order_qty=order_qty or qty,
        order_place=order_place,
        steps=steps,
    )
    for award in awards:
        contracts[award.to.id] += award.qty
    return Answer(terms.program.name, qty, contracts, steps)


def _warn_of_idle_entitlement(program: Program, rules: Rules, doubted: set[str]) -> None:
    """The settings were checked against their own program, and not against a question's."""
    if (
        rules.entitlement is not None
        and program.divide == "by_time"
        and program.name not in doubted
    ):
        doubted.add(program.name)
        log.warning("entitlement has no effect under %s, which fills in time order", program.name)


def answers_in(path: Path, settings: Settings) -> Iterator[Answer]:
    """To each line of a file. A line that is no question is logged and passed over."""
    from onparity.readers.source import open_sources
    from onparity_core.json_lines import json_object

    answered, doubted = False, set[str]()
    with ExitStack() as stack:
        for source in open_sources(path, stack):
            for first, lines in source.lines(None):
                for number, line in enumerate(lines, first):
                    try:
                        if line.strip():
                            yield answer(json_object(line), settings, doubted)
                            answered = True
                    except BadValueError as error:
                        log.warning("%s, line %d: %s", source.name, number, error)
    if not answered:
        raise InputError("no question could be answered")


def _crowd(listed: object, qty: int) -> tuple[list[Interest], bool, bool]:
    """The crowd, and whether its specialist declines, and quoted after the order came."""
    if not isinstance(listed, list | tuple) or len(listed) > CROWD_AT_MOST:
        raise BadValueError(f"crowd must be a list of at most {CROWD_AT_MOST:,}")
    crowd: dict[str, Interest] = {}
    declines = late = False
    for number, fields in enumerate(listed, 1):
        try:
            name, role, size, closing, first, declining, is_late = _read(fields, _PARTICIPANT)
            if name in crowd:
                raise BadValueError(f"id {shown(name)} is there twice")
        except BadValueError as error:
            raise BadValueError(f"crowd member {number}: {error}") from None
        size = qty if size is None else size
        crowd[name] = Interest(name, Role(role), size, closing=closing, first=first)
        if role == Role.SPECIALIST:
            declines, late = declining, is_late
    if sum(who.role is Role.SPECIALIST for who in crowd.values()) > 1:
        raise BadValueError("a crowd has one specialist at most")
    if sum(who.first for who in crowd.values()) > 1:
        raise BadValueError("only one can be first at the price")
    return list(crowd.values()), declines, late


def _read(fields: object, wanted: tuple[Field, ...]) -> list[Any]:
    if not isinstance(fields, Mapping):
        raise BadValueError("is not an object")
    refuse_misspelling(fields, {field.name for field in wanted})
    return [field.read(fields) for field in wanted]
