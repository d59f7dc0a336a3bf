"""A regulation signal from a user's table, as a setpoint for each round."""

import re

import numpy as np

from tieline.engine.core.arrays import Floats, frozen
from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.number_table import Column, NumberTable, naming, read_table
from tieline.engine.files.tables.rows import listed
from tieline.engine.files.tables.timeline import duration
from tieline.engine.files.tables.units import KW_IN, PER_UNIT_IN
from tieline.engine.problems.demand_response.fleet import ROUND_S, Fleet
from tieline.engine.problems.demand_response.setpoint import SWING, Recording

_SIGNAL_HEADING = re.compile(r"signal|set.?point|target|\breg(?:[ad]|ulation)?\b", re.IGNORECASE)
_REGULATION_HEADING = re.compile(r"\breg(?:[ad]|ulation)?\b", re.IGNORECASE)
_MOST_NORMALISED = 1.001
_MOST_MULTIPLE = 3.0
"""A signal with no unit that stays under this is too small to be kW: one load draws more."""


def read_signal(document: Document, fleet: Fleet) -> Recording:
    with naming(document):
        table = read_table(document, bare_time_unit_s=1.0)
        column = _signal_column(table)
        notes = list(table.notes)
        if others := [other.label for other in table.columns if other is not column]:
            notes.append(
                f"Took the signal from column {column.label}, and left out {listed(others)}."
            )
        values = _for_each_round(table, column, notes)
        setpoint_kw = _in_kw(values, column, fleet, notes)
    if out_of_reach := np.count_nonzero((setpoint_kw < 0) | (setpoint_kw > fleet.total_kw)):
        notes.append(
            f"In {out_of_reach:,} of {len(values):,} rounds the setpoint is outside the 0 to "
            f"{fleet.total_kw:,.0f} kW that {len(fleet):,} loads can draw."
        )
    return Recording(frozen(setpoint_kw), tuple(f"{document.name}: {note}" for note in notes))


def _signal_column(table: NumberTable) -> Column:
    numeric = [column for column in table.columns if len(column.values)]
    named = [column for column in table.columns if _SIGNAL_HEADING.search(column.name)]
    for candidates in (named, numeric):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(
        f"any of columns {listed([column.label for column in numeric])} could be the signal. "
        "Head one of them, and no other, 'signal'; and a column of times, 'time (s)'."
    )


def _for_each_round(table: NumberTable, column: Column, notes: list[str]) -> Floats:
    at_s: Floats
    wanted_s: Floats
    if table.timeline is None:
        at_s = wanted_s = np.arange(len(table.rows), dtype=float) * ROUND_S
        notes.append(f"There are no times, so each row is one round of {ROUND_S:g} s.")
    else:
        at_s = table.timeline.elapsed_s
        rounds = int(at_s[-1] // ROUND_S) + 1
        if rounds > MAX_ROUNDS:
            raise InputError(
                f"the signal lasts {duration(at_s[-1])}, over the limit of {MAX_ROUNDS:,} rounds "
                f"of {ROUND_S:g} s. Check its times, or cut it shorter."
            )
        wanted_s = np.arange(rounds, dtype=float) * ROUND_S
        step_s, jumps_s = table.timeline.step_s or ROUND_S, np.diff(at_s)
        if step_s != ROUND_S:
            notes.append(
                f"Resampled from a step of {duration(step_s)} to {rounds:,} rounds of "
                f"{ROUND_S:g} s, along straight lines between the rows."
            )
        if late := table.timeline.rows[1:][jumps_s > 1.5 * step_s].tolist():
            notes.append(
                f"Filled the missing time before row {listed(late)} along a straight line."
            )
    values, filled = table.sampled([column], at_s, wanted_s)
    notes += filled
    return values[:, 0]


def _in_kw(values: Floats, column: Column, fleet: Fleet, notes: list[str]) -> Floats:
    unit, baseline_kw = column.unit, fleet.baseline_kw
    if unit is not None and unit not in (*KW_IN, *PER_UNIT_IN):
        raise InputError(f"column {column.label} is in {unit}. Give the signal in kW, MW, pu or %.")
    baseline = f"the fleet's baseline of {baseline_kw:,.1f} kW"
    # What kind of signal it is turns on the file's own rows, however few of them are sampled.
    scale = PER_UNIT_IN.get(unit or "", 1.0)
    low, high = scale * np.nanmin(column.values), scale * np.nanmax(column.values)
    is_signed = low < 0 or bool(_REGULATION_HEADING.search(column.name))

    if unit in KW_IN or (unit is None and max(-low, high) > _MOST_MULTIPLE):
        if unit is None:
            notes.append("The signal has no unit: assumed kW.")
        power_kw = KW_IN[unit or "kW"] * values
        if low < 0 < high and -low > high / 4:
            notes.append(f"The signal swings about zero, so it is added to {baseline}.")
            return baseline_kw + power_kw
        return power_kw
    if is_signed or (unit is None and high <= _MOST_NORMALISED):
        notes.append(
            f"Read as a normalised signal: 0 is {baseline}, and +1 asks for {SWING:.0%} more power."
        )
        return baseline_kw * (1 + SWING * scale * values)
    notes.append(f"Read as multiples of {baseline}.")
    return baseline_kw * scale * values
