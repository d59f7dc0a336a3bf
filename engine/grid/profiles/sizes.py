"""What the size of a profile's numbers tells: the unit of those with none, and whether it fits."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from tieline.engine.files.tables import words
from tieline.engine.files.tables.units import (
    ACTIVE,
    dimension_of,
    split_heading,
)
from tieline.engine.grid.profiles.roles import CLASS_ACTIVE, LARGEST_MULTIPLIER, Use

_USUAL_MULTIPLIER = 1.5
_SMALL_SHARE, _TINY_SHARE = 0.2, 0.02
"""Of their buses' load: columns with no unit that stay under these may not be, and are not, kW."""
_HIDDEN_UNIT = re.compile(r"(?<!^B)[kKM]W")
_STARTS_WITH_PERCENT = re.compile(r"(?:percent|pct|prozent)[\s_]", re.IGNORECASE)
_LEAST_SHARE = 0.005
_MOST_TIMES_BASE, _MOST_TIMES_BASE_BY_BUS = 5.0, 20.0
_UNIT_ADVICE = "Say which with --profile-unit, as in --profile-unit"


@dataclass(frozen=True)
class Doubt:
    message: str
    is_mild: bool = False
    """Whether the first release's reading, which is kept, may well be the right one."""


def with_assumed_units(
    uses: list[Use], base_kw: float, file_name: str, is_scaled: bool
) -> tuple[list[Use], Doubt | None]:
    """With no unit, a bus's column is in kW and the network's is a multiplier, if that fits."""
    active = [use for use in uses if not use.column.is_reactive]
    if is_scaled and len(active) == 1 and active[0].role == "total":
        # Only the shape is wanted, so the unit does not matter.
        return [use if dimension_of(use.column.unit) else _in(use, "pu") for use in uses], None
    bare = [use for use in active if use.column.unit is None and not use.column.unusable()]
    doubt = None
    if bare:
        in_name = split_heading(PurePath(file_name).stem)[1]
        is_total = bare[0].role == "total"
        doubt = _total_doubt(bare[0], base_kw, in_name) if is_total else _bus_doubt(bare, in_name)
    return [use if use.column.unit else _in(use, _assumed(use)) for use in uses], doubt


def size_doubt(total_kw: np.ndarray, base_kw: float, by_bus: bool) -> Doubt | None:
    """A country's load, put on a feeder, leaves every round with no solution."""
    usual_kw = float(np.median(np.abs(total_kw)))
    if base_kw <= 0 or usual_kw <= base_kw * (
        _MOST_TIMES_BASE_BY_BUS if by_bus else _MOST_TIMES_BASE
    ):
        return None
    peak_kw = float(np.abs(total_kw).max())
    return Doubt(
        f"the load reaches {peak_kw:,.0f} kW, {peak_kw / base_kw:,.0f} times the network's base "
        f"load of {base_kw:,.0f} kW. Scale it to the network with --profile-peak KW, as in "
        f"--profile-peak {base_kw:.0f}, or correct its unit with --profile-unit.",
        is_mild=usual_kw <= base_kw * _MOST_TIMES_BASE_BY_BUS,
    )


def _in(use: Use, unit: str) -> Use:
    return replace(use, column=replace(use.column, unit=unit))


def _assumed(use: Use) -> str:
    if use.role != "bus" or _says_multiplier(use):
        return "pu"
    return "kvar" if use.column.is_reactive else "kW"


def _says_multiplier(use: Use) -> bool:
    column = use.column
    return words.says(column.name, words.MULTIPLIER) or column.heading.endswith(CLASS_ACTIVE)


def percent_doubt(uses: list[Use]) -> Doubt | None:
    """`Percent Works` may be a name, if its figures suit multipliers."""
    for column in (use.column for use in uses if use.column.unit == "%"):
        is_worded = _STARTS_WITH_PERCENT.match(column.heading) and not column.unusable()
        if is_worded and np.nanmax(np.abs(column.values)) <= _USUAL_MULTIPLIER:
            return Doubt(
                f"column {column.label} is very small for percentages, and may be multipliers. "
                f"{_UNIT_ADVICE} pu."
            )
    return None


def _total_doubt(use: Use, base_kw: float, in_file_name: str | None) -> Doubt | None:
    sizes, label = np.abs(use.column.values), use.column.label
    usual, peak = float(np.nanmedian(sizes)), float(np.nanmax(sizes))
    if usual > LARGEST_MULTIPLIER:
        return Doubt(
            f"column {label} has no unit, and is too large to be multipliers: it may be in kW, MW "
            f"or %. {_UNIT_ADVICE} kW; or take only its shape with --profile-peak KW."
        )
    fits_as_mw = 0.2 * base_kw <= 1000 * peak <= 2 * base_kw
    is_large = usual > _USUAL_MULTIPLIER * (1 if fits_as_mw else 2)
    hinted = _HIDDEN_UNIT.search(use.column.heading)
    hint = in_file_name if in_file_name in ACTIVE else hinted and hinted[0].replace("K", "k")
    if _says_multiplier(use) or not (is_large or hint):
        return None
    unit = hint or "MW"
    return Doubt(
        f"column {label} has no unit, and reaches {peak:.3g}: it may be in {unit}, or be "
        f"multipliers of the base load. {_UNIT_ADVICE} {unit} or --profile-unit pu.",
        is_mild=True,
    )


def _bus_doubt(uses: list[Use], in_file_name: str | None) -> Doubt | None:
    uses = [use for use in uses if use.target and use.target.base_kva and not _says_multiplier(use)]
    if not uses:
        return None
    peaks = np.array([np.nanmax(np.abs(use.column.values)) for use in uses])
    bases_kw = np.array([abs(use.target.base_kva.real) for use in uses if use.target])
    share = peaks.sum() / bases_kw.sum() if bases_kw.any() and peaks.any() else 1.0
    is_small = share < _LEAST_SHARE or (share < _SMALL_SHARE and peaks.max() <= LARGEST_MULTIPLIER)
    # Loads differ from bus to bus, and their multipliers hardly do.
    are_alike = (
        len(uses) >= 3
        and bases_kw.max() > 3 * bases_kw.min()
        and np.ptp(peaks) < 0.25 * peaks.max()
    )
    are_shares = are_alike and (0.3 <= peaks.max() <= 2 or _are_percentages(uses, peaks))
    if not (
        is_small or are_shares or (in_file_name not in (None, "kW") and in_file_name in ACTIVE)
    ):
        return None
    return Doubt(
        f"the columns have no unit, so their reading is ambiguous: they may be in kW, in MW, or "
        f"be multipliers of each bus's load. As kW their peaks add up to {peaks.sum():,.4g}, where "
        f"those buses draw {bases_kw.sum():,.0f} kW. {_UNIT_ADVICE} pu.",
        is_mild=share >= (_TINY_SHARE if len(uses) > 1 else _LEAST_SHARE),
    )


def _are_percentages(uses: list[Use], peaks: np.ndarray) -> bool:
    first = uses[0].column.values
    if len(uses) < 8 or np.nanmin(first) == peaks[0]:
        return False
    are_same = all(np.array_equal(first, use.column.values) for use in uses)
    return bool((peaks == 100).all() or (are_same and 50 <= peaks[0] <= 150))
