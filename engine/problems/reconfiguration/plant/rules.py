"""What the user has told the controllers: costs, limits, and which switches may move."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared, frozen
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import InputError, Refused
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.events import (
    SetMovable,
    SetSwitchCap,
    SetSwitchCost,
    SetVoltageLimits,
)
from tieline.engine.problems.reconfiguration.plant.lookup import switch_named
from tieline.engine.problems.reconfiguration.settings import NetworkSettings

# The wear of one operation, as energy: a motorised load-break switch that costs about 5,000 to
# replace and is rated for 10,000 operations wears by 0.50 each time, which buys 5 kWh at 0.10.
DEFAULT_SWITCH_COST_KWH = 5.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Rules(Shared):
    """What the user has told the controllers. The same object until one of them changes."""

    switch_cost_kwh: float
    switch_cap: int | None
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    movable: Mask

    @cached_property
    def band_of_all_pu(self) -> tuple[float, float]:
        """The voltages that are within the limits of every bus."""
        return float(self.min_voltage_pu.max()), float(self.max_voltage_pu.min())


def first_rules(network: Network, settings: NetworkSettings) -> Rules:
    try:
        movable = _movable(network, settings.movable)
    except Refused as reason:
        raise InputError(f"the list of movable switches cannot be used. {reason}") from None
    rules = Rules(
        switch_cost_kwh=given(settings.switch_cost_kwh, DEFAULT_SWITCH_COST_KWH),
        switch_cap=settings.switch_cap,
        min_voltage_pu=network.buses.min_voltage_pu,
        max_voltage_pu=network.buses.max_voltage_pu,
        movable=movable,
    )
    limits_pu = settings.voltage_limits
    return rules if limits_pu is None else _with_limits(rules, *limits_pu)


def rules_after(event: Event, rules: Rules, network: Network) -> Rules:
    """The same object if the event is not about the rules."""
    match event:
        case SetSwitchCost():
            return replace(rules, switch_cost_kwh=event.kwh)
        case SetSwitchCap():
            return replace(rules, switch_cap=event.operations)
        case SetVoltageLimits():
            return _with_limits(rules, event.low, event.high)
        case SetMovable():
            return replace(rules, movable=_movable(network, event.lines))
    return rules


def _with_limits(rules: Rules, low_pu: float, high_pu: float) -> Rules:
    buses = len(rules.min_voltage_pu)
    return replace(
        rules,
        min_voltage_pu=frozen(np.full(buses, low_pu, dtype=float)),
        max_voltage_pu=frozen(np.full(buses, high_pu, dtype=float)),
    )


def _movable(network: Network, line_ids: tuple[str, ...] | None) -> Mask:
    if line_ids is None:
        return network.branches.switchable
    movable = np.zeros(len(network.branches), dtype=bool)
    movable[[switch_named(network, line_id) for line_id in line_ids]] = True
    return frozen(movable)
