"""What a round of demand response publishes."""

from dataclasses import dataclass
from typing import NamedTuple

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.contract.problem import Figure, LaneRound, Revealed, Setup
from tieline.engine.core.errors import counted
from tieline.engine.core.records import record


@dataclass(frozen=True, kw_only=True, eq=False)
class FleetSetup(Setup):
    power_kw: Floats
    setting_c: Floats
    deadband_c: float
    """On each side of the setting."""

    @property
    def subject(self) -> str:
        return counted(len(self.power_kw), "load", "loads")


@record(kw_only=True)
class Demand(Revealed):
    setpoint_kw: float
    lockout_s: float
    switch_price_kw: float
    outdoor_c: float
    warming_c: Floats
    """What the outdoors and chance add to each load's temperature."""


class FleetRow(NamedTuple):
    regret: float
    average_regret: float
    alpha: float
    average_alpha_regret: float
    regret_bound: float
    variation: float
    setpoint_kw: float
    power_kw: float
    best_power_kw: float
    """What the round's best set would draw, on this lane's own temperatures."""
    loads_on: int
    loads_forced: int
    loads_locked_out: int
    # The rest are for the run so far.
    rmse_kw: float
    mean_setpoint_kw: float
    switchings_per_load_hour: float
    max_discomfort_c: float


@record(kw_only=True)
class FleetRound(LaneRound):
    row: FleetRow
    offset_c: Floats
    """Each load's temperature less its setting."""
    running: Mask
    forced: Mask
    locked_out: Mask

    @property
    def kept_off(self) -> dict[str, Mask]:
        """The loads that a network keeps from running, by the column that counts them."""
        return {}

    @property
    def decision(self) -> object:
        return self.running.tobytes()

    def summary(self) -> dict[str, Figure]:
        keys = ("rmse_kw", "mean_setpoint_kw", "switchings_per_load_hour", "max_discomfort_c")
        return {key: getattr(self.row, key) for key in keys}
