"""States confirmed by AC flow, and their order."""

from dataclasses import replace
from math import inf

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, is_full
from tieline.engine.core.records import record
from tieline.engine.grid.flow.extremes import VOLTAGE_TOLERANCE_PU
from tieline.engine.grid.flow.result import Flow
from tieline.engine.problems.reconfiguration.control.exchange.margins import Margins
from tieline.engine.problems.reconfiguration.plant.choices import Choices
from tieline.engine.problems.reconfiguration.plant.observation import Observation
from tieline.engine.problems.reconfiguration.plant.rules import Rules

OVERLOAD_WEIGHT = 0.1
"""An overload of 10 % counts as much as a voltage 0.01 pu outside its limits."""
EXCESS_DIGITS = 6
"""Violations that agree to this many decimals are equal, and loss decides."""
_RISKY_SHARE = 0.5
"""Of a margin. A new state keeps all of it, so that the loads must move on before it is left."""


@record()
class State:
    """One of the choices. They all supply the same buses, so unserved load never parts two."""

    closed: Mask
    flow: Flow | None
    excess: float
    """How far voltages and loadings lie outside their limits, summed; infinite with no flow."""
    voltage_breaches: int = 0
    overloads: int = 0
    crowding: float = 0.0
    """How far voltages and loadings reach into the margins, summed like the excess."""
    is_at_risk: bool = False
    """Whether one reaches so far that the limit may soon be broken."""
    room_pu: Floats | None = None
    """From each bus's voltage to its nearer limit."""

    @property
    def loss_kw(self) -> float:
        return inf if self.flow is None else self.flow.loss_kw

    @property
    def breaches(self) -> int:
        return self.voltage_breaches + self.overloads

    @property
    def voltage_pu(self) -> Floats | float:
        """Nominal where there is none, so that the search can go on from a collapsed state."""
        if self.flow is None:
            return 1.0
        live, voltage_pu = self.flow.energised, self.flow.voltage_pu
        return voltage_pu if is_full(live) else np.where(live, voltage_pu, 1)

    @property
    def strain(self) -> tuple[float, float]:
        return self.excess, self.crowding

    @property
    def is_strained(self) -> bool:
        return any(self.strain)

    def rank(self) -> tuple[float, float, float]:
        return self.excess, self.crowding, self.loss_kw


def assess(closed: Mask, choices: Choices, rules: Rules, seen: Observation) -> State:
    flow = seen.flow(closed)
    if flow is None or flow.is_part_fed:
        return State(closed, None, inf)
    room_pu = np.minimum(
        flow.lowest_pu - rules.min_voltage_pu, rules.max_voltage_pu - flow.highest_pu
    )
    branches = choices.network.branches
    if not branches.has_ratings and room_pu.item(room_pu.argmin()) >= 0:
        return State(closed, flow, 0.0, room_pu=room_pu)
    outside = -room_pu[room_pu < -VOLTAGE_TOLERANCE_PU]
    overload = flow.current_a / branches.rating_a - 1
    overload = overload[overload > 0]
    if not len(outside) + len(overload):
        return State(closed, flow, 0.0, room_pu=room_pu)
    excess = round(float(outside.sum() + OVERLOAD_WEIGHT * overload.sum()), EXCESS_DIGITS)
    return State(closed, flow, excess, len(outside), len(overload), room_pu=room_pu)


def with_margins(state: State, margins: Margins, choices: Choices) -> State:
    assert state.flow is not None and state.room_pu is not None
    loading_room = 1 - state.flow.current_a / choices.network.branches.rating_a
    room = np.concatenate((state.room_pu + VOLTAGE_TOLERANCE_PU, OVERLOAD_WEIGHT * loading_room))
    margin = np.concatenate((margins.voltage_pu, OVERLOAD_WEIGHT * margins.loading))
    if not np.count_nonzero(is_crowded := margin > room):
        return state
    crowding = round(float((margin - room).sum(where=is_crowded)), EXCESS_DIGITS)
    is_at_risk = bool(crowding and (_RISKY_SHARE * margin > room).any())
    # On an unbalanced feeder the margins are a wide bound: enough to put off a saving, but too
    # rough to pay for leaving a state that keeps its limits.
    is_at_risk &= state.flow.phases is None
    return replace(state, crowding=crowding, is_at_risk=is_at_risk)
