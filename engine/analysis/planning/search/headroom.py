"""How much one bus can add in one state, by AC flow, and estimates of it after each exchange."""

from dataclasses import dataclass
from math import inf

import numpy as np

from tieline.engine.analysis.planning.answers import Capacity
from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.estimates import (
    Estimates,
    FlowShift,
    Moves,
    SupplyPaths,
)
from tieline.engine.analysis.planning.search.trial import Trial, tried
from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.grid.network import BASE_KVA

UNLIMITED_KW = 1e7
_PRECISION = 1e-4
_ROUGH_PRECISION = 0.02
_LEAST_KW = 1e-3
_FIRST_PROBE_KW = 10.0
_MOST_GROWTH = 100.0
_MOST_FLOWS = 60
_TIGHT_PU, _TIGHT_LOADING = 0.002, 0.98


@dataclass(frozen=True, eq=False)
class Headroom:
    bus: int
    drawn_kw: Floats
    """In each round, for each kW of capacity."""
    kw: float
    empty: Trial
    """With nothing added."""
    full: Trial
    """With `kw` added, or nearly that."""
    beyond: Trial
    """With a little more."""

    def capacity(self) -> Capacity:
        if self.kw >= UNLIMITED_KW:
            return Capacity(limit="none")
        trial = self.empty if self.empty.excess else self.beyond
        row = int(trial.worst.argmax())
        limit = "no solution" if self.empty.excess else "voltage collapse"
        if trial.worst[row] < inf:
            limit = trial.limit_named(int(np.nanargmax(trial.past_limits[row])))
        limit = f"already past a limit: {limit}" if self.empty.excess else limit
        return Capacity(kw=self.kw, limit=limit, round=int(trial.loads.rounds[row]))


def headroom(
    period: Period, closed: Mask, loads: Loads, bus: int, drawn_kw: Floats, guess_kw: float = 0.0
) -> Headroom:
    """Each limit is followed by its own secant, and the first that one crosses is the next try.
    The answer is the greatest try that was within limits.

    With a guess it is only for ranking states, and stops as soon as a secant is short.
    """
    return headroom_above(period, tried(period, closed, loads), bus, drawn_kw, guess_kw)


def headroom_above(
    period: Period, empty: Trial, bus: int, drawn_kw: Floats, guess_kw: float
) -> Headroom:
    closed, loads, full = empty.closed, empty.loads, empty
    beyond = last = empty
    low_kw, high_kw, last_kw, kw = 0.0, inf, 0.0, guess_kw or _FIRST_PROBE_KW
    for _ in range(0 if empty.excess else _MOST_FLOWS):
        trial = tried(period, closed, loads.adding(bus, kw * drawn_kw))
        if trial.excess:
            high_kw, beyond = kw, trial
        else:
            low_kw, full = kw, trial
        if low_kw >= min(high_kw * (1 - _PRECISION) - _LEAST_KW, UNLIMITED_KW):
            break
        aim_kw = inf
        if trial.is_solved:
            slope = (trial.past_limits - last.past_limits) / (kw - last_kw)
            rising = slope > 0
            aim_kw = kw + float((-trial.past_limits[rising] / slope[rising]).min(initial=inf))
            last, last_kw = trial, kw
        if guess_kw and abs(aim_kw - kw) < _ROUGH_PRECISION * kw:
            return Headroom(bus, drawn_kw, aim_kw, empty, trial, trial)
        # A little to the other side of the crossing, so that the two bounds close in on it.
        aim_kw *= 1 + (-0.4 if trial.excess else 0.4) * _PRECISION
        if high_kw == inf:
            kw = min(aim_kw, _MOST_GROWTH * kw, UNLIMITED_KW)
        else:
            kw = aim_kw if low_kw < aim_kw < high_kw else (low_kw + high_kw) / 2
    return Headroom(bus, drawn_kw, low_kw, empty, full, beyond)


def room_after(paths: SupplyPaths, room: Headroom, full: Estimates) -> tuple[Moves, Floats, Floats]:
    """The exchanges that could matter, the capacity that each is estimated to leave, and its
    excess over the limits with nothing added.

    One more kW at the bus is a pattern of currents and voltages like any other, so the same shift
    gives each limit's slope after the move.
    """
    node = paths.node_of[room.bus : room.bus + 1]
    unit_pu = paths.is_above(node) / (BASE_KVA * full.voltage_pu[:, node].mean()) + 0j
    unit_drop_pu = paths.from_root(paths.impedance_pu * unit_pu).real
    margin_pu = np.minimum(full.voltage_pu - full.low_pu, full.high_pu - full.voltage_pu)
    tight = np.asarray(((margin_pu < _TIGHT_PU) | (full.loading > _TIGHT_LOADING)).any(axis=0))
    empty = Estimates(paths, room.empty)
    tight |= empty.breached
    tight[node] = True
    moves = paths.exchanges()
    moves = moves[paths.touching(moves, tight)]
    moves = moves[full.affordable(moves)]
    drawn = room.drawn_kw[:, None, None]
    added_kw = (room.full.loads.demand_kva - room.empty.loads.demand_kva)[:, room.bus].real
    tried_kw = np.abs(added_kw).max() / np.abs(room.drawn_kw).max()
    is_generation, unsagged_pu = room.drawn_kw.min() < 0, full.voltage_pu
    if is_generation:
        reactance_pu = paths.from_root(paths.impedance_pu.imag * unit_pu.real)
        unsagged_pu = unsagged_pu + added_kw[:, None] ** 2 * _sag(reactance_pu, node)
    more_kw, excess = np.zeros((2, len(moves)))
    with np.errstate(divide="ignore", invalid="ignore"):
        for part, shift in full.shifts(moves):
            moved, unit_moved = full.current_pu[:, shift.moves.cut], unit_pu[:, shift.moves.cut]
            excess[part], _ = empty.violations_after(shift, empty.current_pu[:, shift.moves.cut])
            voltage = shift.voltages(unsagged_pu, moved)
            slope = drawn * shift.voltages(-unit_drop_pu, unit_moved)
            if is_generation:
                sag = drawn**2 * _sag(shift.voltages(reactance_pu, 1j * unit_moved), node)
                voltage, slope = voltage - sag * tried_kw**2, slope - 2 * sag * tried_kw
                more = _more_generation_kw(full, voltage, slope, sag)
            else:
                limit = np.where(slope > 0, full.high_pu[:, None], full.low_pu[:, None])
                more = np.where(np.abs(slope) > 1e-13, (limit - voltage) / slope, inf)
            more_kw[part] = more.min(axis=(0, 2))
            if paths.graph.loading_at_1_pu.any():
                more_kw[part] = np.minimum(
                    more_kw[part], _thermal_room_kw(full, shift, room, unit_pu)
                )
    kw = np.minimum(tried_kw + more_kw, 100 * room.kw + _FIRST_PROBE_KW)
    return moves, kw, excess


def _sag(shared: Floats, node: Ints) -> Floats:
    """The fall in each voltage for each kW squared, from the reactive power that the generator's
    current takes on its way. `shared` is the reactance that each node shares with its path."""
    return shared * (shared[..., node] - shared / 2)


def _more_generation_kw(full: Estimates, voltage: Floats, slope: Floats, sag: Floats) -> Floats:
    """Until each voltage, a parabola, meets a limit. One that turns below the upper limit goes on
    to the lower, so a small change of state can leave far more room."""
    rise, fall = full.high_pu[:, None] - voltage, voltage - full.low_pu[:, None]
    to_high = 2 * rise / (slope + np.sqrt(slope**2 - 4 * sag * rise))
    to_low = (slope + np.sqrt(np.maximum(slope**2 + 4 * sag * fall, 0))) / (2 * sag)
    meets_high = np.isfinite(to_high) & ((slope > 1e-13) | (rise < 0))
    return np.where(meets_high, to_high, np.where(sag > 1e-24, to_low, inf))


def _thermal_room_kw(
    full: Estimates, shift: FlowShift, room: Headroom, unit_pu: Complexes
) -> Floats:
    """Until a current on the bus's path, or on the tie, meets its rating."""
    move, node, sign = shift.on_paths
    cut, closing = shift.moves.cut, shift.moves.closing

    def after(current_pu: Complexes) -> Complexes:
        shifted = np.repeat(current_pu[:, None], len(cut), axis=1)
        shifted[:, move, node] += sign * current_pu[:, cut[move]]
        shifted[:, :, 0] = current_pu[:, cut]
        return shifted

    current, slope = after(full.current_pu), after(unit_pu).real * room.drawn_kw[:, None, None]
    per_unit = np.repeat(full.per_unit_loading[None], len(cut), axis=0)
    per_unit[:, 0] = full.paths.graph.loading_at_1_pu[closing]
    active_pu = np.sqrt(np.maximum(per_unit**-2.0 - current.imag**2, 0))
    more = (active_pu - np.sign(slope) * current.real) / np.abs(slope)
    least: Floats = np.where(np.abs(slope) > 1e-13, more, inf).min(axis=(0, 2))
    return least
