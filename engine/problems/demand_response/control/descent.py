"""The paper's two gradient controllers, set up for a fleet."""

import math
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.core.randomness import generator
from tieline.engine.online.algorithms.descent import BOGD, OSPGD
from tieline.engine.online.functions import subgradient
from tieline.engine.online.sets.feasible import AllSubsets
from tieline.engine.problems.demand_response.control.protocol import Feedback, FleetSituation, Start

MOST_GROUPS = 120
_BOGD_STEP = 1.5
"""Tuned, so that the baseline is a fair one."""


def delta(loads: int) -> float:
    """1,000 up to 15 loads, 24,000 from 120 on, and a straight line between.

    An element's slope shrinks as 1/elements, so δ must grow with them. At every size measured, the
    error stops falling at about 200 an element.
    """
    return float(np.interp(loads, (15, MOST_GROUPS), (1000.0, 24_000.0)))


def ospgd_caveat(loads: int) -> str:
    if loads <= MOST_GROUPS:
        return ""
    return (
        f"OSPGD switches the {loads:,} loads in {MOST_GROUPS} groups (δ = {delta(loads):,.0f}): "
        "it can turn on only one element a round."
    )


class FleetOSPGD:
    """OSPGD on the objective itself, with η = δ/√T.

    A step raises at most one x, which cannot move a large fleet, so there the elements are
    groups: load i is in group i mod `MOST_GROUPS`.
    """

    def __init__(self, start: Start) -> None:
        loads = len(start.fleet)
        groups = min(loads, MOST_GROUPS)
        self._group = np.arange(loads) % groups
        step_size = delta(loads) / math.sqrt(start.rounds)
        # A group starts as its first load is. A fractional x ahead of the cut has no slope, so it
        # would stay fractional, and be drawn on and off for ever.
        self._learner = OSPGD(AllSubsets(groups), start.running[:groups], step_size)
        self._random = generator(start.seed, "fleet/ospgd", start.round)

    def decide(self, now: FleetSituation) -> Mask:
        return now.loads.permitted(self._learner.choose(self._random)[self._group])

    def observe(self, feedback: Feedback) -> None:
        objective = feedback.objective
        if objective.size > MOST_GROUPS:
            group_kw = np.bincount(self._group, objective.available_kw).astype(float)
            objective = replace(objective, available_kw=group_kw)
        self._learner.descend(subgradient(objective, self._learner.x))


class FleetBOGD:
    """bOGD on the relaxation ½ (F + u·x − r)², with η = 1.5/‖p‖²."""

    def __init__(self, start: Start) -> None:
        power_kw = start.fleet.power_kw
        step_size = _BOGD_STEP / float(power_kw @ power_kw)
        self._learner = BOGD(AllSubsets(len(power_kw)), start.running, step_size)
        self._random = generator(start.seed, "fleet/bogd", start.round)

    def decide(self, now: FleetSituation) -> Mask:
        return now.loads.permitted(self._learner.choose(self._random))

    def observe(self, feedback: Feedback) -> None:
        objective = feedback.objective
        error_kw = objective.power_kw(self._learner.x) - objective.setpoint_kw
        self._learner.descend(error_kw * objective.available_kw)
