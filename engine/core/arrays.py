"""Array types, and the two ways in which data is shared without copying."""

from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Ints: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
"""A set, as one flag for each element of the ground set."""

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """The same array, made read-only so that another thread may hold it."""
    array.setflags(write=False)
    return array


def is_full(members: Mask) -> bool:
    """`members.all()`, which on a small array takes ten times as long."""
    return 0 not in members.tobytes()


def is_empty(members: Mask) -> bool:
    return 1 not in members.tobytes()


class Shared:
    """An object that checkpoints share rather than copy: it is immutable, or only a cache."""

    __slots__ = ()

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self
