"""Turning TOML tables into frozen dataclasses and back, led by the fields' types."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache
from itertools import chain
from keyword import iskeyword
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin
from typing import get_type_hints as type_hints

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.fields import AnyCase, Between, Dated, Identifier, Name
from tieline.engine.core.contract.problem import Problem
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.core.outside.definition import in_lower_case
from tieline.engine.files.documents import Document
from tieline.engine.problems.registry import every_problem, owner_of, problem_named
from tieline.engine.scenario.attachments import Folder
from tieline.engine.scenario.moments import plain_moment
from tieline.engine.scenario.scenario import COMMON_KEYS, Scenario

_DEEPEST = 8


@dataclasses.dataclass(frozen=True)
class _Source:
    """What a value is read against."""

    files: Folder
    problem: Problem
    """Whose settings and events these are."""


class _Misfit(Exception):
    def __init__(self, place: tuple[str, ...], reason: str) -> None:
        super().__init__(f"{', '.join(place)}: {reason}" if place else reason)


def from_table(table: Mapping[str, Any], files: Folder) -> Scenario:
    source = _Source(files, problem_named(Scenario.problem))
    try:
        scenario: Scenario = _record(Scenario, table, (), source)
    except _Misfit as misfit:
        raise InputError(str(misfit)) from None
    return scenario


def read_key(problem: str, key: str, value: object, place: str) -> Any:
    """One key's value, checked as it would be in a file. `place` names it in a message."""
    source = _Source(Folder(), problem_named(problem))
    try:
        return _value(_key_type(source.problem, key, ()), value, (place,), source)
    except _Misfit as misfit:
        raise InputError(str(misfit)) from None


def read_value(kind: Any, value: object, place: str) -> Any:
    """The same, for a value of a type that holds no event."""
    try:
        return _value(kind, value, (place,), _Source(Folder(), problem_named(Scenario.problem)))
    except _Misfit as misfit:
        raise InputError(str(misfit)) from None


def to_table(record: Any, files: Folder) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    table = {"round": record.round, "kind": record.kind} if isinstance(record, Event) else {}
    defaults = {field.name: field.default for field in dataclasses.fields(record)}
    if isinstance(record, Scenario):
        defaults = COMMON_KEYS
        table = {key: _plain(value, files) for key, value in record.problem_keys.items()}
    for key, default in defaults.items():
        value = getattr(record, key)
        if value is not None and value != default:
            table[key.removesuffix("_")] = _plain(value, files)
    return table


def _plain(value: Any, files: Folder) -> Any:
    if isinstance(value, Document):
        return files.write(value)
    if dataclasses.is_dataclass(value):
        return to_table(value, files)
    return [_plain(item, files) for item in value] if isinstance(value, tuple) else value


@cache
def _fields(kind: Any) -> dict[str, Any]:
    """By key. A field that is named for one of Python's keywords, such as `from_`, ends in `_`."""
    hints = type_hints(kind, include_extras=True)
    return {field.name.removesuffix("_"): hints[field.name] for field in dataclasses.fields(kind)}


def _record(kind: Any, table: object, place: tuple[str, ...], source: _Source) -> Any:
    if not isinstance(table, Mapping):
        raise _Misfit(place, f"expected a table of keys, not {quoted(table)}.")
    if len(place) > _DEEPEST:
        raise _Misfit(place[:1], "tables are nested too deeply.")
    given = {str(key).lower(): value for key, value in table.items()}
    if len(given) < len(table):
        raise _Misfit(place, "a key is given twice, in different letter case. Keep one.")
    if kind is Event:
        kind = _event_class(given, place, source.problem)
    if kind is Scenario:
        source = _Source(source.files, _problem(given, place, source))
        fields = {key: _key_type(source.problem, key, place) for key in given}
    else:
        fields = _fields(kind)
        _check_keys(kind, given, place)
    values = {
        key: _value(fields[key], value, (*place, key), source) for key, value in given.items()
    }
    try:
        return kind(**{f"{key}_" if iskeyword(key) else key: v for key, v in values.items()})
    except InputError as error:
        raise _Misfit(place, str(error)) from None


def _check_keys(kind: Any, given: dict[str, Any], place: tuple[str, ...]) -> None:
    for key in given:
        if key not in _fields(kind):
            raise _Misfit(place, unknown("key", key, _fields(kind)))
    for field in dataclasses.fields(kind):
        if field.name not in given and field.default is dataclasses.MISSING:
            raise _Misfit(place, f"the key {field.name!r} is missing. Add it.")


def _problem(given: dict[str, Any], place: tuple[str, ...], source: _Source) -> Problem:
    name = _value(Name, given.get("problem", Scenario.problem), (*place, "problem"), source)
    try:
        return problem_named(name)
    except InputError as error:
        raise _Misfit(place, str(error)) from None


def _key_type(problem: Problem, key: str, place: tuple[str, ...]) -> Any:
    if key in COMMON_KEYS:
        return _fields(Scenario)[key]
    owner = problem if key in problem.own_settings else owner_of(key)
    if owner is None:
        theirs = (key for other in every_problem() for key in other.own_settings)
        raise _Misfit(place, unknown("key", key, dict.fromkeys((*COMMON_KEYS, *theirs))))
    return owner.own_settings[key].kind


def _event_class(given: dict[str, Any], place: tuple[str, ...], problem: Problem) -> type[Event]:
    for key in ("kind", "round"):
        if key not in given:
            raise _Misfit(place, f"the key {key!r} is missing. Every event has one.")
    name = str(given.pop("kind")).strip().lower()
    # Another problem's kind is read too, so that the scenario can say why it is refused.
    for owner in chain([problem], every_problem()):
        if name in owner.event_kinds:
            return owner.event_kinds[name]
    raise _Misfit(place, unknown("event kind", name, problem.event_kinds))


def _value(kind: Any, value: Any, place: tuple[str, ...], source: _Source) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        choices = [choice for choice in arguments if choice is not NoneType]
        if value is None:
            return None
        if Document not in choices:
            return _value(choices[0], value, place, source)
        words = [word for choice in choices for word in get_args(choice)]
        if isinstance(value, str) and value.lower() in words and value not in source.files.packed:
            return value.lower()
        return _placed(place, source.files.read, value, str in choices)
    if kind is Document:
        return _placed(place, source.files.read, value, False)
    if origin is Annotated:
        return _marked(arguments[0], arguments[1], value, place)
    if origin is Literal:
        if str(value).strip().lower() not in arguments:
            raise _Misfit(place, unknown("value", str(value), arguments))
        return str(value).strip().lower()
    if origin is tuple:
        return _items(arguments, value, place, source)
    if dataclasses.is_dataclass(kind):
        return value if isinstance(value, kind) else _record(kind, value, place, source)  # type: ignore[arg-type]
    return _scalar(kind, value, place)


def _placed(place: tuple[str, ...], read: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return read(*arguments)
    except InputError as error:
        raise _Misfit(place, str(error)) from None


def _items(kinds: tuple[Any, ...], value: Any, place: tuple[str, ...], source: _Source) -> Any:
    items = list(value) if isinstance(value, list | tuple) else [value]
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(items)
    elif len(items) != len(kinds):
        raise _Misfit(place, f"expected a list of {len(kinds)} values, not {quoted(value)}.")
    return tuple(
        _value(kind, item, (*place[:-1], f"{place[-1]} entry {number}"), source)
        for number, (kind, item) in enumerate(zip(kinds, items, strict=True), start=1)
    )


def _marked(kind: type, mark: object, value: Any, place: tuple[str, ...]) -> Any:
    if mark is Identifier:
        return value.strip() if isinstance(value, str) else str(_scalar(int, value, place))
    if mark is Dated:
        return _placed(place, plain_moment, value)
    if mark is AnyCase:
        return in_lower_case(_scalar(str, value, place))
    assert isinstance(mark, Between)
    number = _scalar(kind, value, place)
    if not mark.low <= number <= mark.high:
        limits = f"{mark.low:,} to {mark.high:,}".replace(".0 ", " ").removesuffix(".0")
        raise _Misfit(place, f"{quoted(value)} is past the limit. Give a value from {limits}.")
    return number


def _scalar(kind: type, value: Any, place: tuple[str, ...]) -> Any:
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:
        value = value.item()
    if kind is str and isinstance(value, date):  # TOML's own, written without quotes
        return value.isoformat()
    if kind in (str, bool):
        if isinstance(value, kind):
            return value
        wanted = "text in quotes" if kind is str else "true or false"
        raise _Misfit(place, f"expected {wanted}, not {quoted(value)}.")
    if type(value) is int and (kind is int or abs(value) < 1e300):
        return kind(value)
    if type(value) is float and math.isfinite(value) and (kind is float or value.is_integer()):
        return kind(value)
    wanted = "a whole number" if kind is int else "a number"
    advice = " Write it without quotes." if isinstance(value, str) else ""
    raise _Misfit(place, f"expected {wanted}, not {quoted(value)}.{advice}")
