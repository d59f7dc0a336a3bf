"""The kinds of value that settings and events hold. Each type carries its own range."""

from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, TypeAlias, Union, get_args, get_origin

from tieline.engine.core.limits import MAX_ROUNDS


@dataclass(frozen=True)
class Between:
    low: float
    high: float


class Identifier:
    """Marks a bus or line id, which a file may write as a number or a string."""


class AnyCase:
    """Marks one of tieline's own names, which a file may write in any letter case."""


class Dated:
    """Marks a date and time, which a file may write with or without quotes."""


Moment: TypeAlias = Annotated[str, Dated]
Name: TypeAlias = Annotated[str, AnyCase]
Id: TypeAlias = Annotated[str, Identifier]
Round: TypeAlias = Annotated[int, Between(1, MAX_ROUNDS)]
Seed: TypeAlias = Annotated[int, Between(0, 2**63 - 1)]
Count: TypeAlias = Annotated[int, Between(0, 1e9)]
Amplitude: TypeAlias = Annotated[float, Between(0, 10)]
Period: TypeAlias = Annotated[float, Between(1, MAX_ROUNDS)]
Factor: TypeAlias = Annotated[float, Between(0, 1000)]
Power: TypeAlias = Annotated[float, Between(-1e9, 1e9)]
NotNegative: TypeAlias = Annotated[float, Between(0, 1e9)]
Voltage: TypeAlias = Annotated[float, Between(0, 10)]
Minutes: TypeAlias = Annotated[float, Between(0.001, 525_600)]
Hour: TypeAlias = Annotated[float, Between(0, 24)]


def bare(kind: Any) -> tuple[Any, object]:
    """A field's type without its None and its mark, and that mark."""
    if get_origin(kind) in (Union, UnionType):
        kind = next(choice for choice in get_args(kind) if choice is not NoneType)
    return get_args(kind)[:2] if get_origin(kind) is Annotated else (kind, None)
