"""From one demand at each bus to a power for each of the feeder's loads and generators.

A profile or noise scales a bus's load and keeps its power factor, while solar, charging and the
like add real power. So the reactive power tells how far the file's loads are scaled. What is left
over goes to the bus's generators or, where it has none, evenly to all its phases.

A generator's own change can look like one of the load beside it, which may be on other phases.
There, the rest of the feeder's loads settle the doubt.
"""

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats
from tieline.engine.grid.network import Network

_ROUNDING = 1e-6
"""Of a bus's load."""
_LEAST_REACTIVE_SHARE = 0.01
_LEAST_ANGLE_RAD = 0.001
"""Between a load and a generator, to tell a change of one from a change of the other."""
_MOST_DOUBTFUL_SHARE = 0.5
"""How far from the others a load is believed to be, if a larger generator may be the cause."""


class Sharing:
    def __init__(self, network: Network) -> None:
        assert network.phases is not None
        self._units = units = network.phases.circuit.injections
        self._load_kva, self._generation_kva = network.buses.load_kva, network.buses.generation_kva
        size = np.abs(self._load_kva)
        self._rounding_kva = _ROUNDING * size
        self._by_kvar = np.abs(self._load_kva.imag) > _LEAST_REACTIVE_SHARE * size
        self._measure = np.where(self._by_kvar, self._load_kva.imag, self._load_kva.real)
        self._is_loaded = self._measure != 0
        self._measure[~self._is_loaded] = 1.0
        weight = units.is_generator * (np.abs(units.drawn_kva) + 1e-9)
        total = np.bincount(units.bus, weight, len(size))
        self._has_generator = total > 0
        self._share = weight / np.where(self._has_generator, total, 1.0)[units.bus]
        self._mixed = np.flatnonzero(self._has_generator & self._is_loaded)

    def shared(self, demand_kva: Complexes) -> tuple[Complexes, Complexes]:
        """What each of the engine's loads draws, and what each bus draws besides."""
        units, load_kva = self._units, demand_kva + self._generation_kva
        measured = np.where(self._by_kvar, load_kva.imag, load_kva.real)
        scale = np.where(self._is_loaded, np.maximum(measured / self._measure, 0.0), 1.0)
        if len(self._mixed):
            scale[self._mixed] = self._beside_generators(scale, demand_kva)
        rest_kva = load_kva - scale * self._load_kva
        rest_kva[np.abs(rest_kva) <= self._rounding_kva * scale] = 0
        drawn_kva = units.drawn_kva * np.where(units.is_generator, 1.0, scale[units.bus])
        drawn_kva += self._share * rest_kva[units.bus]
        return drawn_kva, np.where(self._has_generator, 0, rest_kva)

    def _beside_generators(self, scale: Floats, demand_kva: Complexes) -> Floats:
        """The scale of each load that shares its bus with a generator."""
        others = scale[self._is_loaded & ~self._has_generator]
        usual = float(np.median(others)) if len(others) else 1.0
        load, generation = self._load_kva[self._mixed], self._generation_kva[self._mixed]
        # A generator that keeps its power factor changes nothing at right angles to its output.
        across = (load * generation.conj()).imag
        is_distinct = np.abs(across) > _LEAST_ANGLE_RAD * np.abs(load * generation)
        if_added = scale[self._mixed]
        if_scaled = (demand_kva[self._mixed] * generation.conj()).imag
        if_scaled = np.divide(if_scaled, across, out=if_added.copy(), where=is_distinct).clip(0)
        nearer = np.where(abs(if_scaled - usual) < abs(if_added - usual), if_scaled, if_added)
        is_sure = is_distinct & np.isclose(if_scaled, if_added, rtol=0.01) & (nearer > 0)
        is_far = abs(nearer - usual) > _MOST_DOUBTFUL_SHARE * usual
        return np.where(is_far & ~is_sure & (abs(generation) > abs(load)), usual, nearer)
