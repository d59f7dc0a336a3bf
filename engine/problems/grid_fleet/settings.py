"""What a study of a fleet on a network is built from."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from tieline.engine.core.contract.fields import Minutes
from tieline.engine.core.contract.settings import setting
from tieline.engine.problems.demand_response.settings import FleetSettings, FleetSize
from tieline.engine.problems.reconfiguration.settings import NetworkSettings

Switching: TypeAlias = Literal["fixed", "osga", "exchange"]


@dataclass(frozen=True, kw_only=True)
class GridFleetSettings(FleetSettings, NetworkSettings):
    loads: FleetSize | None = setting(  # type: ignore[assignment]
        None, "the size of the fleet", in_form=False
    )
    """None is as many as draw about a quarter of the network's load."""
    round_minutes: Minutes | None = setting(
        None,
        "the time between the network controller's decisions",
        label="Network round",
        unit="min",
        in_force=lambda setup: setup.decision_s / 60,
    )
    switching: Switching = setting(
        "fixed",
        "what moves the switches under a fleet: fixed, osga or exchange",
        placeholder="ID",
        in_form=False,
    )
