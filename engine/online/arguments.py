"""Checks on what a researcher passes in from Python."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.core.errors import InputError, quoted

Edges: TypeAlias = Iterable[Sequence[int]] | Ints

LARGEST_NUMBER = 1e100
"""Bounds and projections square their terms, and must stay finite."""
MAX_ELEMENTS = 10_000_000


def whole_number(value: object, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number, {least} or more, not {quoted(value)}.")
    return int(value)


def element_count(value: object, least: int = 1) -> int:
    count = whole_number(value, "the number of elements", least)
    if count > MAX_ELEMENTS:
        raise InputError(f"{count:,} elements are over the limit of {MAX_ELEMENTS:,}.")
    return count


def flags(values: ArrayLike | None, what: str, size: int) -> Mask:
    """None stands for all false."""
    mask = np.zeros(size, dtype=bool) if values is None else _array(values)
    if mask.dtype != bool or mask.shape != (size,):
        raise InputError(f"{what} needs a flag for each of the {size} elements, True or False.")
    return mask


def number_array(values: ArrayLike, what: str, shape: tuple[int, ...] | None = None) -> Floats:
    """Finite numbers. With a `shape`, one number stands for all."""
    numbers = _array(values)
    if numbers.dtype.kind not in "biuf" or not (np.abs(numbers * 1.0) <= LARGEST_NUMBER).all():
        raise InputError(f"{what} must be finite numbers, not {quoted(values)}.")
    if shape is not None and numbers.shape not in (shape, ()):
        raise InputError(f"{what} must have the shape {shape}, not {numbers.shape}.")
    return np.full(numbers.shape if shape is None else shape, numbers, dtype=float)


def matrix_array(rows: ArrayLike, what: str, columns: int | None = None) -> Floats:
    """A row for each constraint and a column for each element. One row may be given flat."""
    matrix = np.atleast_2d(number_array(rows, what))
    if matrix.ndim > 2 or not matrix.size or columns not in (None, matrix.shape[1]):
        raise InputError(
            f"{what} needs a row for each constraint and a column for each element"
            f"{f' ({columns})' if columns else ''}, but has the shape {matrix.shape}."
        )
    return matrix


def edge_array(edges: Edges) -> Ints:
    """Pairs of node numbers, a row each."""
    is_lazy = isinstance(edges, Iterable) and not isinstance(edges, np.ndarray)
    pairs = _array(list(edges) if is_lazy else edges)
    if pairs.size and (pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu" or pairs.min() < 0):
        raise InputError("edges must be pairs of node numbers from 0, such as [(0, 1), (1, 2)].")
    return pairs.astype(np.intp).reshape(-1, 2)


def mask_of(elements: Iterable[int], what: str, size: int) -> Mask:
    numbers = _array(list(elements) if isinstance(elements, Iterable) else None)
    if numbers.size and not (
        numbers.ndim == 1
        and numbers.dtype.kind in "iu"
        and 0 <= numbers.min() <= numbers.max() < size
    ):
        raise InputError(
            f"{what} must be a set of whole numbers from 0 to {size - 1}, not {quoted(elements)}."
        )
    return np.isin(np.arange(size), numbers)


def _array(values: object) -> np.ndarray[Any, Any]:
    try:
        return np.asarray(values)
    except ValueError:  # Rows of different lengths.
        return np.asarray(None)
