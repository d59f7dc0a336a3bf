"""A regulation signal from a user's table, as a setpoint for each round."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Floats, frozen
from tieline.engine.core.errors import InputError, listed
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import InDoubt, TableChoices, first_reading_or_raise
from tieline.engine.files.tables.column import Column, columns_named
from tieline.engine.files.tables.number_table import Hints, NumberTable, naming, read_table
from tieline.engine.files.tables.plain_units import is_misread, with_plain_unit
from tieline.engine.files.tables.preview import ColumnReading, Outcome, Previewer
from tieline.engine.files.tables.series import (
    chosen_columns,
    hints_from,
    kilo_in,
    likeliest,
    which_column,
    with_unit,
)
from tieline.engine.files.tables.times.timeline import duration
from tieline.engine.files.tables.units import ACTIVE, ENERGY, PER_UNIT_IN
from tieline.engine.problems.demand_response.fleet import ROUND_S, Fleet
from tieline.engine.problems.demand_response.setpoint import SWING, Recording

_SIGNAL_HEADING = re.compile(r"signal|set.?point|target|\breg(?:[ad]|ulation)?\b", re.IGNORECASE)
_REGULATION_HEADING = re.compile(r"\breg(?:[ad]|ulation)?\b", re.IGNORECASE)
_MOST_NORMALISED = 1.001
_MOST_MULTIPLE = 3.0
"""A signal with no unit that stays under this is too small to be kW: one load draws more."""
_FLAG = "--signal"
_NO_CHOICES = TableChoices()


def read_signal(document: Document, fleet: Fleet, choices: TableChoices = _NO_CHOICES) -> Recording:
    with naming(document):
        try:
            table = read_table(document, _hints(choices))
            found = _signal_column(table, choices)
            return _signal_from(table, *found, document.name, fleet, choices)
        except InputError as refusal:
            return first_reading_or_raise(
                refusal, choices, document.name, lambda: _first_signal(document, fleet)
            )


def _first_signal(document: Document, fleet: Fleet) -> Recording | None:
    """As release 1.0.0 read it, unless that reading was wrong."""
    with suppress(InputError):
        table = read_table(document, replace(_hints(_NO_CHOICES), is_literal=True))
        numeric = [column for column in table.columns if column.has_numbers]
        named = [column for column in numeric if _SIGNAL_HEADING.search(column.name)]
        source, *rivals = named or numeric
        column = with_plain_unit(source)
        if not (rivals or source.parts or is_misread(source, column)):
            name = column.name if _REGULATION_HEADING.search(column.name) else ""
            column = replace(column, name=name)
            return _signal_from(table, source, column, document.name, fleet, _NO_CHOICES)
    return None


def signal_previewer(document: Document, fleet: Fleet) -> Previewer:
    def read(
        table: NumberTable, choices: TableChoices, readings: dict[Column, ColumnReading]
    ) -> Outcome:
        source, column = _signal_column(table, choices)
        readings[source] = ColumnReading("total", column.unit)
        signal = _signal_from(table, source, column, document.name, fleet, choices)
        notes = tuple(note.removeprefix(f"{document.name}: ") for note in signal.notes)
        return Outcome(signal.setpoint_kw, ROUND_S, None, notes)

    return Previewer(document, _hints, read, total_name="Signal", base_kw=fleet.baseline_kw)


def _hints(choices: TableChoices) -> Hints:
    return hints_from(choices, bare_time_unit_s=1.0)


def _signal_column(table: NumberTable, choices: TableChoices) -> tuple[Column, Column]:
    """The signal's column as the table has it, and with the unit that it is read in."""
    chosen = chosen_columns(table, choices)
    free = [c for c in table.columns if c not in chosen or chosen[c].role is None]
    found = [column for column, choice in chosen.items() if choice.role in ("total", "bus")]
    if not found and choices.column is not None:
        found = columns_named(free, choices.column)
    named = [column for column in free if _SIGNAL_HEADING.search(column.name)]
    found = found or (named if len(named) == 1 else likeliest(free))
    if not found:
        raise InDoubt("no column of numbers is in use. Choose the one that is the signal.")
    if len(found) > 1:
        raise InDoubt(which_column(found, "signal", _FLAG))
    unit = chosen[found[0]].unit if found[0] in chosen else None
    return found[0], with_unit(found, unit or choices.unit)[0]


def _signal_from(
    table: NumberTable,
    source: Column,
    column: Column,
    file_name: str,
    fleet: Fleet,
    choices: TableChoices,
) -> Recording:
    notes = list(table.notes)
    if others := [other.label for other in table.columns if other is not source]:
        notes.append(f"Took the signal from column {column.label}, and left out {listed(others)}.")
    if column.unit in ENERGY and table.timeline and not column.unusable():
        steps = table.steps()
        in_kw = kilo_in(column, steps.round_s) * column.values / steps.lengths
        column = replace(column, values=in_kw, unit="kW" if column.unit in ACTIVE else "kvar")
        notes.append("Energy in each step is converted to the step's mean power.")
    values = _for_each_round(table, column, notes)
    setpoint_kw, how = _in_kw(values, column, fleet, choices.peak_kw, notes)
    if out_of_reach := np.count_nonzero((setpoint_kw < 0) | (setpoint_kw > fleet.total_kw)):
        notes.append(
            f"In {out_of_reach:,} of {len(values):,} rounds the setpoint is outside the 0 to "
            f"{fleet.total_kw:,.0f} kW that {len(fleet):,} loads can draw. To scale the signal, "
            f"give {_FLAG}-peak KW."
        )
    reading = (
        f"{f'Column {column.label}' if column.heading else 'The table'} is read as {how}; the "
        f"setpoint runs from {setpoint_kw.min():,.1f} to {setpoint_kw.max():,.1f} kW."
    )
    return Recording(frozen(setpoint_kw), tuple(f"{file_name}: {n}" for n in (reading, *notes)))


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


def _in_kw(
    values: Floats, column: Column, fleet: Fleet, peak_kw: float | None, notes: list[str]
) -> tuple[Floats, str]:
    """The setpoint, and what the column was read as."""
    offset_kw, moving_kw, how = _in_parts(values, column, fleet, peak_kw is not None, notes)
    if peak_kw is None:
        return offset_kw + moving_kw, how
    if moving_kw.max() < 1e-12 or peak_kw <= offset_kw:
        raise InputError(
            f"the signal cannot be scaled to a peak of {peak_kw:,.1f} kW: both must rise above "
            f"{offset_kw:,.1f} kW."
        )
    return offset_kw + moving_kw * (peak_kw - offset_kw) / moving_kw.max(), f"{how}, and scaled"


def _in_parts(
    values: Floats, column: Column, fleet: Fleet, is_scaled: bool, notes: list[str]
) -> tuple[float, Floats, str]:
    """The kW that the signal moves about, how far it moves, and what it was read as."""
    unit, baseline_kw = column.unit, fleet.baseline_kw
    baseline = f"the fleet's baseline of {baseline_kw:,.1f} kW"
    # What kind of signal it is turns on the file's own rows, however few of them are sampled.
    scale = PER_UNIT_IN.get(unit or "", 1.0)
    low, high = scale * np.nanmin(column.values), scale * np.nanmax(column.values)
    is_signed = low < 0 or bool(_REGULATION_HEADING.search(column.name))

    if unit not in PER_UNIT_IN and (unit is not None or max(-low, high) > _MOST_MULTIPLE):
        if unit is None:
            notes.append("The signal has no unit: assumed kW.")
        elif column.is_reactive and not is_scaled:
            raise InDoubt(
                f"column {column.label} is in {unit}. Give the signal in kW, MW, pu or %."
            )
        power_kw = values if unit is None or is_scaled else kilo_in(column, None, _FLAG) * values
        if low < 0 < high and -low > high / 4:
            notes.append(f"The signal swings about zero, so it is added to {baseline}.")
            return baseline_kw, power_kw, unit or "kW"
        return 0.0, power_kw, unit or "kW"
    if is_signed or (unit is None and high <= _MOST_NORMALISED):
        how = f"a normalised signal, where 0 is {baseline} and +1 asks for {SWING:.0%} more power"
        return baseline_kw, baseline_kw * SWING * scale * values, how
    return 0.0, baseline_kw * scale * values, f"multiples of {baseline}"
