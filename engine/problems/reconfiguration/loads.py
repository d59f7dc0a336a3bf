"""Load and generation in each round: a base or a profile, noise, and what events add."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Shared, frozen
from tieline.engine.core.contract.events import Burst, Event, SetNoise
from tieline.engine.core.noise import NoiseLevel
from tieline.engine.core.randomness import Perlin
from tieline.engine.grid.series.gradual import Tables
from tieline.engine.problems.reconfiguration.events import (
    AddLoad,
    AddSolar,
    DailyShape,
    LoadCurve,
    ScaleGeneration,
    ScaleLoad,
)
from tieline.engine.problems.reconfiguration.plant.lookup import (
    bus_named,
    buses_named,
    normal_feeder,
)
from tieline.engine.problems.reconfiguration.rounds import NetworkSetup

_CHARGING_PEAK_HOUR = 19.0
_CHARGING_SPREAD_HOURS = 2.0
_SUNRISE_HOUR, _SUNSET_HOUR = 6.0, 18.0


def charging_share(hour: float) -> float:
    """Vehicles plugged in on coming home: a bell around the evening peak."""
    from_peak = (hour - _CHARGING_PEAK_HOUR + 12.0) % 24.0 - 12.0
    return math.exp(-0.5 * (from_peak / _CHARGING_SPREAD_HOURS) ** 2)


def solar_share(hour: float) -> float:
    """A clear day: half a sine wave from sunrise to sunset."""
    if not _SUNRISE_HOUR < hour < _SUNSET_HOUR:
        return 0.0
    return math.sin(math.pi * (hour - _SUNRISE_HOUR) / (_SUNSET_HOUR - _SUNRISE_HOUR))


def _constant_share(hour: float) -> float:
    return 1.0


@dataclass(frozen=True, eq=False)
class _Addition(Shared):
    buses: list[int]
    peak_kva: complex
    """At each of the buses. Negative for generation."""
    share: Callable[[float], float]
    last_round: float = math.inf


class LoadModel:
    def __init__(
        self, setup: NetworkSetup, tables: Tables | None, perlin: Perlin, amplitude: float
    ) -> None:
        self._setup, self._tables, self._perlin = setup, tables, perlin
        self.noise = NoiseLevel(amplitude)
        self._factor = self._generation_factor = 1.0
        self._curve: LoadCurve | None = None
        self._feeder_factors: Floats | None = None
        self._additions: list[_Addition] = []

    def apply(self, event: Event) -> None:
        """Take an event, ignore one that changes no load, or raise `Refused`."""
        network = self._setup.network
        match event:
            case SetNoise():
                self.noise.amplitude = event.amplitude
            case Burst(buses=None):
                self.noise.add(event)
            case Burst(buses=tuple(bus_ids)):
                self.noise.add(event, buses_named(network, bus_ids).astype(float))
            case ScaleLoad(feeder=None):
                self._factor = event.factor
            case ScaleLoad(feeder=str(line_id)):
                others = 1.0 if self._feeder_factors is None else self._feeder_factors
                on_feeder = normal_feeder(network, line_id)
                self._feeder_factors = np.where(on_feeder, event.factor, others)
            case LoadCurve():
                self._curve = event
            case ScaleGeneration():
                self._generation_factor = event.factor
            case AddLoad():
                buses, kva = [bus_named(network, event.bus)], complex(event.kw, event.kvar)
                last_round = math.inf if event.rounds is None else event.round + event.rounds - 1
                lasting = [each for each in self._additions if event.round <= each.last_round]
                self._additions = [*lasting, _Addition(buses, kva, _constant_share, last_round)]
            case DailyShape():
                buses = buses_named(network, event.buses).nonzero()[0].tolist()
                if isinstance(event, AddSolar):
                    self._additions.append(_Addition(buses, -event.kw, solar_share))
                else:
                    self._additions.append(_Addition(buses, event.kw, charging_share))

    def at(self, round_number: int) -> tuple[Complexes, Complexes]:
        """The load, and the demand net of generation. The round must not come before the latest
        event, and asking changes nothing."""
        buses = self._setup.network.buses
        base_kva, generation_kva = buses.load_kva, buses.generation_kva
        if self._tables is not None:
            base_kva = self._tables.load_kva(round_number)
            generation_kva = self._tables.generation_kva(round_number)
        load_kva = base_kva * self._multiplier(round_number)
        generation_kva = generation_kva * self._generation_factor
        if self._additions:
            self._add(round_number, load_kva, generation_kva)
        return frozen(load_kva), frozen(load_kva - generation_kva)

    def _multiplier(self, round_number: int) -> float | Floats:
        amplitude = self.noise.at(round_number)
        multiplier: float | Floats = 1.0
        if isinstance(amplitude, np.ndarray) or amplitude > 0:
            multiplier = np.maximum(0.0, 1.0 + amplitude * self._perlin.at(round_number))
        if self._factor != 1.0:
            multiplier = multiplier * self._factor
        if self._curve is not None:
            multiplier = multiplier * self._curve.at(self._setup.hour_of(round_number))
        return multiplier if self._feeder_factors is None else multiplier * self._feeder_factors

    def _add(self, round_number: int, load_kva: Complexes, generation_kva: Complexes) -> None:
        hour = self._setup.hour_of(round_number)
        for addition in self._additions:
            if round_number > addition.last_round:
                continue
            kva = addition.peak_kva * addition.share(hour)
            if kva.real < 0:
                generation_kva[addition.buses] -= kva
            else:
                load_kva[addition.buses] += kva
