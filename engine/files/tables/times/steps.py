"""From rows whose step may change or skip, to rounds of one length."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.errors import InputError, counted, listed
from tieline.engine.files.tables.rows import check_rounds
from tieline.engine.files.tables.times.timeline import JITTER, RowTimes, duration

_FEWEST_IN_A_STRETCH = 4
"""Fewer long steps in a row are gaps, unless they open or close the table."""
_MOST_ROUNDS_IN_A_STEP = 100
_USUAL_SPLITS = (2, 3, 4, 6, 12)


@dataclass(frozen=True, eq=False)
class Steps:
    round_s: float | None
    at: Floats
    """Where each row is, in rounds from the first."""
    lengths: Floats
    """How many rounds each row stands for: more than one where the table's step is longer."""
    notes: tuple[str, ...] = ()


def even_steps(times: RowTimes) -> Steps:
    """Rounds are as long as the shortest step that the table keeps up."""
    if times.step_s is None:
        return Steps(None, np.zeros(1), np.ones(1))
    jumps_s = np.diff(times.elapsed_s)
    kept_up = _in_stretches(jumps_s, 2)
    kept_up[-1] |= times.step_s / jumps_s[-1] in _USUAL_SPLITS
    shorter = kept_up & (jumps_s < times.step_s / (1 + 2 * JITTER))
    round_s = (
        float(np.median(jumps_s[shorter & _near(jumps_s, jumps_s[shorter].min())]))
        if shorter.any()
        else times.step_s
    )
    jumps = jumps_s / round_s
    whole = np.maximum(np.round(jumps), 1)
    is_whole = np.abs(jumps - whole) <= JITTER
    is_usual = _near(jumps_s, times.step_s) & (round_s < times.step_s)
    longer = (is_usual | _in_stretches(jumps_s, _FEWEST_IN_A_STRETCH)) & (jumps > 1 + 2 * JITTER)
    longer &= jumps <= _MOST_ROUNDS_IN_A_STEP
    if (uneven := ~is_whole & ~longer).any():
        raise _refusal(times, int(uneven.argmax()), "Resample the table to even steps.")
    jumps = np.where(is_whole, whole, jumps)
    lengths = _lengths(jumps, longer)
    missing = np.maximum(jumps - lengths[:-1], 0)
    if missing.sum() > lengths.sum() + 2:
        advice = "That is too much to fill in: check its date."
        raise _refusal(times, int(missing.argmax()), advice)
    check_rounds(int(jumps.sum()) + 1)

    notes = []
    if longer.any():
        at = times.rows[1:-1][np.diff(lengths[:-1]) != 0].tolist() or times.rows[:1].tolist()
        notes.append(
            f"The step changes at row {listed(at)}, so rounds last the shortest, "
            f"{duration(round_s)}, and the longer steps are filled in."
        )
    if count := round(missing.sum()):
        notes.append(
            f"Filled {counted(count, 'missing round', 'missing rounds')} from the "
            f"neighbouring rows, before row {listed(times.rows[1:][missing > 0].tolist())}."
        )
    return Steps(round_s, np.concatenate(([0.0], jumps.cumsum())), lengths, tuple(notes))


def _near(jumps_s: Floats, step_s: float | Floats) -> Mask:
    return np.abs(jumps_s - step_s) <= JITTER * step_s


def _in_stretches(jumps_s: Floats, fewest: int) -> Mask:
    """The jumps in a run of equal ones. At either end of the table, two make a run."""
    run = np.concatenate(([0], (~_near(jumps_s[1:], jumps_s[:-1])).cumsum()))
    sizes = np.bincount(run)[run]
    return (sizes >= fewest) | ((sizes >= 2) & ((run == 0) | (run == run[-1])))


def _lengths(jumps: Floats, longer: Mask) -> Floats:
    """A row before a gap, and the last row, last as long as the row before them."""
    own = np.append(longer | (jumps == 1), False)
    latest = np.maximum.accumulate(np.where(own, np.arange(len(own)), own.argmax()))
    lengths: Floats = np.append(jumps, 1.0)[latest] if own.any() else np.ones(len(own))
    return np.minimum(lengths, np.append(jumps, np.inf))


def _refusal(times: RowTimes, jump: int, advice: str) -> InputError:
    return InputError(
        f"row {times.rows[jump + 1]} is {duration(np.diff(times.elapsed_s)[jump])} after row "
        f"{times.rows[jump]}, and the usual step is {duration(times.step_s or 0)}. {advice}"
    )
