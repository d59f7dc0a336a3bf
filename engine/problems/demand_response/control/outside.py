"""What someone else's controller sees of the fleet. Its names are a promise."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, frozen
from tieline.engine.core.outside.instance import Instance
from tieline.engine.core.randomness import generator
from tieline.engine.problems.demand_response.control.protocol import Feedback, FleetSituation, Start
from tieline.engine.problems.demand_response.fleet import DEADBAND_C


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class FleetSeen:
    """The arrays are copies, so that not even unlocking one reaches the plant."""

    round: int
    running: Mask
    flexible: Mask
    held_on: Mask
    power_kw: Floats
    setpoint_kw: float
    temperature_c: Floats
    setting_c: Floats
    deadband_c: float
    rng: np.random.Generator


class OutsideFleetController:
    def __init__(self, instance: Instance, start: Start) -> None:
        self._instance, self._fleet, self._seed = instance, start.fleet, start.seed
        self._setpoint_kw: float | None = None

    def decide(self, now: FleetSituation) -> Mask:
        loads, fleet = now.loads, self._fleet
        if self._setpoint_kw is None:
            return loads.permitted(loads.running)
        seen = FleetSeen(
            round=now.round,
            running=frozen(loads.running.copy()),
            flexible=frozen(loads.flexible.copy()),
            held_on=frozen(loads.held_on.copy()),
            power_kw=frozen(fleet.power_kw.copy()),
            setpoint_kw=self._setpoint_kw,
            temperature_c=frozen(fleet.setting_c + loads.offset_c),
            setting_c=frozen(fleet.setting_c.copy()),
            deadband_c=DEADBAND_C,
            rng=generator(self._seed, "controller/outside", now.round),
        )
        wanted, _ = self._instance.decide(seen, now.round)
        is_a_set = isinstance(wanted, np.ndarray) and wanted.dtype == np.bool_
        # Backup control has its way, as it does with every built-in controller.
        return loads.permitted(wanted) if is_a_set and wanted.shape == (len(fleet),) else wanted

    def observe(self, feedback: Feedback) -> None:
        self._setpoint_kw = feedback.objective.setpoint_kw
