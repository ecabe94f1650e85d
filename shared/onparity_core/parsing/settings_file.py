"""Reads settings from TOML, and refuses a wrong one with its name and the nearest right one."""

import logging
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import Struct, inspect

from onparity_core.parsing.settings_layers import laid_over
from onparity_core.rules.programs import PROGRAMS, Program
from onparity_core.rules.settings import (
    OTHER_NAMES,
    Fees,
    MemberRules,
    Rules,
    SeriesRules,
    Settings,
)
from onparity_core.rules.settings_warnings import settings_warnings
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, InputError, shown, suggestion
from onparity_core.values.symbols import parse_name, parse_symbol, parse_upper
from onparity_core.values.times import parse_date

S = TypeVar("S", bound=Struct)
Table = Mapping[str, Any]
FILE_BYTES = 16 << 20
FEE_DOLLARS = 1_000
_DECIMALS = ("threshold", "entitlement", "entitlement_cap")

log = logging.getLogger("onparity")


def load_settings(config: Path | Table | None = None, **overrides: Any) -> Settings:
    """As `read_settings`, with a warning for each setting that may not do what was meant."""
    settings = read_settings(config, **overrides)
    for warning in settings_warnings(settings):
        log.warning("%s", warning)
    return settings


def read_settings(config: Path | Table | None = None, **overrides: Any) -> Settings:
    """Settings from a file or a table like it.

    An override that is not None wins over both. One that names a class setting, such as
    `program`, wins in every class.
    """
    with _naming(config):
        return _settings(_table_of(config), overrides)


def read_settings_over(config: Path | Table | None, file: Path, **overrides: Any) -> Settings:
    """The file's settings, with those of `config` for whatever it leaves out."""
    with _naming(config):
        _settings(under := _table_of(config), {})
    with _naming(file):
        return _settings(laid_over(under, _table_of(file)), overrides)


@contextmanager
def _naming(config: Path | Table | None) -> Iterator[None]:
    """Puts a file's name before each of its faults."""
    if not isinstance(config, Path):
        yield
        return
    try:
        yield
    except OSError as error:
        raise InputError(f"{config}: {error.strerror}") from None
    except (InputError, ValueError, RecursionError) as error:
        raise InputError(f"{config}: {error}") from None


def _table_of(config: Path | Table | None) -> Table:
    if not isinstance(config, Path):
        return config or {}
    with config.open("rb") as file:
        content = file.read(FILE_BYTES + 1)
    if len(content) > FILE_BYTES:
        raise InputError(f"is larger than {FILE_BYTES:,} bytes")
    return tomllib.loads(_text(content), parse_float=Decimal)


def _text(content: bytes) -> str:
    encoding = "UTF-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "UTF-8"
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"line {line} is not {encoding} text; save the file as UTF-8") from None


def _settings(table: Table, overrides: Table) -> Settings:
    overrides = {key: value for key, value in overrides.items() if value is not None}
    top = {key: value for key, value in overrides.items() if key in Settings.__struct_fields__}
    everywhere = {key: value for key, value in overrides.items() if key not in top}
    top = {**table, **top}
    programs: dict[str, Program] = {}
    for name, fields in _table(top.pop("programs", {}), "programs").items():
        programs[name] = _program(name, _table(fields, f"programs.{name}"), PROGRAMS | programs)
    known = PROGRAMS | programs
    for program in programs.values():
        _check_references(program, known)

    def rules(base: Rules, fields: object, path: str) -> Rules:
        merged = _merge(_section(base, fields, path), everywhere, "")
        _check_rules(merged, known, "" if "program" in everywhere else f"{path}.")
        if merged.underlying is None:
            return merged
        if path == "defaults" or "underlying" in everywhere:
            raise InputError("underlying belongs under [classes.NAME], as it is one root's own")
        underlying = _checked(parse_upper, merged.underlying, f"{path}.underlying")
        return msgspec.structs.replace(merged, underlying=underlying)

    def each_in(key: str, parse: Any, base: S, read: Callable[[S, Any, str], S]) -> dict[str, S]:
        return {
            _checked(parse, name, key): read(base, fields, f"{key}.{name}")
            for name, fields in _table(top.pop(key, {}), key).items()
        }

    defaults = rules(Rules(), top.pop("defaults", {}), "defaults")
    classes = each_in("classes", parse_upper, defaults, rules)
    series = each_in("series", parse_symbol, SeriesRules(), _section)
    usual = _section(MemberRules(), top.pop("member_defaults", {}), "member_defaults")
    members = each_in("members", parse_name, usual, _section)
    if misplaced := [key for key in top if key in MemberRules.__struct_fields__]:
        raise InputError(f"{misplaced[0]} belongs under [member_defaults] or [members.NAME]")
    if misplaced := [key for key in top if key in (*Rules.__struct_fields__, *OTHER_NAMES)]:
        raise InputError(f"{misplaced[0]} belongs under [defaults] or [classes.NAME]")
    settings = Settings(
        defaults=defaults,
        classes=classes,
        programs=programs,
        series=series,
        member_defaults=usual,
        members=members,
    )
    settings = _merge(settings, top, "")
    return msgspec.structs.replace(settings, home=_checked(parse_upper, settings.home, "home"))


def _program(name: str, fields: Table, known: Mapping[str, Program]) -> Program:
    path = f"programs.{_checked(parse_name, name, 'programs')}"
    if name in PROGRAMS:
        raise InputError(f"{path}: that name is built in; choose another and set like = {name!r}")
    like = fields.get("like", "equal")
    _check_program_name(like, known, f"{path}.like")
    own = {"rule": f"[{path}]", **fields, "name": name}
    own.pop("like", None)
    if "percent" in own:
        own.setdefault("counts_as", {})
    program = _merge(known[like], own, f"{path}.")
    for key in ("percent", "directed_percent"):
        for accounts, percent in getattr(program, key).items():
            _check_between(percent, 100, f"{path}.{key}.{accounts}")
    return program


def _check_references(program: Program, known: Mapping[str, Program]) -> None:
    path = f"programs.{program.name}"
    for key in ("when_closing", "otherwise"):
        if name := getattr(program, key):
            _check_program_name(name, known, f"{path}.{key}")
    for _ in known:
        if program.otherwise not in known:
            return
        program = known[program.otherwise]
    raise InputError(f"{path}.otherwise leads round in a circle")


def _check_rules(rules: Rules, known: Mapping[str, Program], path: str) -> None:
    _check_program_name(rules.program, known, f"{path}program")
    _check_between(rules.threshold, 1, f"{path}threshold")
    for key in ("entitlement", "entitlement_cap"):
        if (percent := getattr(rules, key)) is not None:
            _check_between(percent, 100, path + key)
    if (band := rules.price_band) is not None:
        _check_between(band.percent, 1_000, f"{path}price_band.percent")
        _check_between(band.low_percent, 1_000, f"{path}price_band.low_percent")
        _check_between(band.low_up_to, limits.PRICE_DOLLARS, f"{path}price_band.low_up_to")
    for role, fee in msgspec.structs.asdict(rules.fees).items():
        _check_between(fee, FEE_DOLLARS, f"{path}fees.{role}", least=-FEE_DOLLARS)
    if rules.specialist is not None:
        _checked(parse_name, rules.specialist, f"{path}specialist")
    _checked(parse_name, rules.crowd.specialist, f"{path}crowd.specialist")


def _check_program_name(name: object, known: Mapping[str, Program], path: str) -> None:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{path} cannot be {shown(name)}; {suggestion(name, known, repr)}")


def _check_between(value: Decimal, most: int, path: str, least: int = 0) -> None:
    if not value.is_finite() or not least <= value <= most:
        raise InputError(f"{path} cannot be {value}; it goes from {least} to {most}")
    if value != round(value, 6):
        raise InputError(f"{path} cannot be {value}; the nearest is {round(value, 6)}")


def _checked(parse: Any, value: object, path: str) -> Any:
    try:
        return parse(value)
    except BadValueError as error:
        raise InputError(f"{path} {error}") from None


def _table(value: object, path: str) -> Table:
    if not isinstance(value, Mapping):
        raise InputError(f"{path} must be a table, not {shown(value)}")
    return value


def _section(base: S, value: object, path: str) -> S:
    return _merge(base, _table(value, path), f"{path}.")


def _merge(base: S, table: Table, path: str) -> S:
    """`base` with the table's values in place of its own."""
    types = {field.name: field.type for field in msgspec.structs.fields(base)}
    others = OTHER_NAMES if isinstance(base, Rules | SeriesRules) else {}
    changes = {}
    for key, value in table.items():
        name = others.get(key, key)
        if name not in types:
            meant = suggestion(
                key,
                [*types, *others],
                lambda word: f"{word}, another name for {others[word]}" if word in others else word,
            )
            raise InputError(f"{path}{key} is no setting; {meant}")
        if name != key and name in table:
            raise InputError(f"{path}{key} is another name for {name}; give only one of them")
        current = getattr(base, name)
        if isinstance(current, Struct):
            changes[name] = _section(current, value, path + key)
        else:
            changes[name] = _convert(value, types[name], path + key)
    return msgspec.structs.replace(base, **changes)


def _convert(value: Any, wanted: Any, path: str) -> Any:
    info = inspect.type_info(wanted)
    info = info.types[0] if isinstance(info, inspect.UnionType) else info
    if isinstance(info, inspect.StructType):
        if missing := [f.name for f in info.fields if f.name not in _table(value, path)]:
            raise InputError(f"{path} needs {missing[0]}")
        return _merge(info.cls(*(None for _ in info.fields)), value, f"{path}.")
    if isinstance(info, inspect.TimeType):
        return _time_of_day(value, path)
    if isinstance(info, inspect.DictType):
        value = {str(key): item for key, item in _table(value, path).items()}
    try:
        converted = msgspec.convert(value, wanted, str_keys=True)
    except msgspec.ValidationError:
        raise InputError(f"{path} cannot be {shown(value)}; {_advice(value, info)}") from None
    return _checked(parse_date, converted, path) if isinstance(converted, date) else converted


def _time_of_day(value: object, path: str) -> time:
    parts = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", str(value), re.ASCII)
    if parts is None:
        raise InputError(f'{path} cannot be {shown(value)}; it is a New York time like "20:15"')
    return time(int(parts[1]), int(parts[2]), int(parts[3] or 0))


def _advice(value: object, info: inspect.Type) -> str:
    if isinstance(info, inspect.LiteralType):
        words = [str(word) for word in info.values]
        return suggestion(value, words, lambda word: f"{word!r} (of {', '.join(words)})")
    if isinstance(info, inspect.IntType):
        return f"it is a whole number from {info.ge} to {info.le}"
    return {
        inspect.BoolType: "it is true or false",
        inspect.DateType: "it is a date like 2000-03-01",
        inspect.DecimalType: "it is a number",
        inspect.StrType: "it is text in quotes",
    }.get(type(info), "it is a table like { 1 = 60, 2 = 40 }")


def differences(old: Settings, new: Settings) -> list[str]:
    """Each setting that differs, as `defaults.autox_size: 50 -> 75`."""
    before, after = (dict(_flatten(msgspec.to_builtins(each), "")) for each in (old, new))
    for name in old.classes.keys() | new.classes.keys():
        for flat, settings in ((before, old), (after, new)):
            flat.update(_flatten(msgspec.to_builtins(settings.rules_for(name)), f"classes.{name}."))
    for name in old.members.keys() | new.members.keys():
        for flat, settings in ((before, old), (after, new)):
            flat.update(_flatten(msgspec.to_builtins(settings.rules_of(name)), f"members.{name}."))
    return [
        f"{key}: {_written(before.get(key))} -> {_written(after.get(key))}"
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
    ]


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return "unset" if value in (None, "") else str(value)


def _flatten(table: Table, path: str) -> Iterator[tuple[str, object]]:
    is_fees = tuple(table) == Fees.__struct_fields__
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{path}{key}.")
        elif value is not None and (key in _DECIMALS or is_fees):
            yield f"{path}{key}", f"{Decimal(value).normalize() + 0:f}"
        else:
            yield f"{path}{OTHER_NAMES.get(key, key)}", value
