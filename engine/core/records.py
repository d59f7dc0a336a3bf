"""Immutable data that is made in every round, and so must be quick to make."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from typing_extensions import dataclass_transform

_Instance = TypeVar("_Instance")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def record(*, kw_only: bool = False) -> Callable[[type[_Instance]], type[_Instance]]:
    """A dataclass that is equal only to itself, and that the type checker holds frozen. Holding it
    frozen at run time as well would make it four times as slow to build."""
    return dataclass(eq=False, kw_only=kw_only)
