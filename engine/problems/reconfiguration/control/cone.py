"""Least-loss switching as a second-order cone MIP, on the relaxed branch flow equations.

Each branch carries P + jQ into its series impedance, l is its squared current and v a bus's
squared voltage. The relaxation is P² + Q² ≤ l v, where physics has equality.
"""

from importlib.util import find_spec
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.core.errors import Refused
from tieline.engine.core.installing import install_command
from tieline.engine.grid.network import BASE_KVA, Network
from tieline.engine.problems.reconfiguration.plant.choices import Choices

MAX_CONE_BUSES = 200
# A budget in nodes, unlike one in seconds, gives the same answer on every run.
_MOST_NODES = 5_000
_FLOW_HEADROOM = 2.0


def check_cone_solver(network: Network) -> None:
    network.check_balanced("the cone model")
    if find_spec("pyscipopt") is None:
        raise Refused(
            "The cone model needs PySCIPOpt. Choose 'socr', which needs no solver, or install it "
            f"with: {install_command('pyscipopt')}"
        )
    if len(network.buses) > MAX_CONE_BUSES:
        raise Refused(
            f"The cone model takes at most {MAX_CONE_BUSES} buses, and this network has "
            f"{len(network.buses):,}. Choose 'socr' instead."
        )


def cone_optimum(
    choices: Choices, demand_kva: Complexes, min_voltage_pu: Floats, max_voltage_pu: Floats
) -> tuple[Mask, float] | None:
    """The best choice and its loss in kW under the relaxation; None if none meets the limits."""
    cone = _ConeModel(choices, demand_kva, min_voltage_pu, max_voltage_pu)
    model = cone.model
    model.optimizeNogil()
    if not model.getNSols():
        return None
    closed = choices.must_close.copy()
    for branch, switch in cone.switches.items():
        closed[branch] = model.getVal(switch) > 0.5
    return closed, model.getObjVal()


class _ConeModel:
    def __init__(
        self, choices: Choices, demand_kva: Complexes, low_pu: Floats, high_pu: Floats
    ) -> None:
        from pyscipopt import Model, quicksum

        self._network = network = choices.network
        self.model = model = Model()
        model.hideOutput()
        model.setParam("limits/nodes", _MOST_NODES)
        model.setParam("misc/catchctrlc", False)
        model.setParam("nlp/disable", True)
        model.setParam("propagating/obbt/freq", -1)
        # With the whole demand as the base, flows are near 1 and the solver's tolerances suit them.
        self._base_kva = max(float(np.abs(demand_kva).sum()), 1.0)
        self._scale = self._base_kva / BASE_KVA

        held_pu = network.buses.held_voltage_pu.copy()
        held_pu[network.sources.bus] = np.abs(network.sources.voltage_pu)
        low, high = (np.where(np.isnan(held_pu), pu, held_pu) ** 2 for pu in (low_pu, high_pu))
        buses = np.flatnonzero(choices.reachable).tolist()
        self._v = {bus: model.addVar(lb=low[bus], ub=high[bus]) for bus in buses}
        self._most_gap = float(high.max() / np.abs(network.branches.ratio).min() ** 2 - low.min())
        # What leaves each bus: active power, reactive power, and a token flow that proves it fed.
        self._leaving: dict[int, tuple[list[Any], ...]] = {bus: ([], [], []) for bus in buses}
        self._losses_pu: list[Any] = []
        self.switches = {b: model.addVar(vtype="B") for b in np.flatnonzero(choices.free).tolist()}

        for branch in np.flatnonzero(choices.available).tolist():
            if choices.reachable[network.branches.from_bus[branch]]:
                self._add_branch(branch)
        for bus in set(buses) - set(network.sources.bus.tolist()):
            self._add_shunt(bus, network.buses.shunt_pu[bus], self._v[bus])
            active, reactive, token = map(quicksum, self._leaving[bus])
            model.addCons(active == -demand_kva[bus].real / self._base_kva)
            if np.isnan(held_pu[bus]):
                model.addCons(reactive == -demand_kva[bus].imag / self._base_kva)
            model.addCons(token == -1 / len(buses))
        # A state that feeds every bus with no more switches closed than a tree has is a tree.
        in_a_tree = int((choices.nearest(choices.available) & choices.free).sum())
        model.addCons(quicksum(self.switches.values()) == in_a_tree)
        model.setObjective(self._base_kva * quicksum(self._losses_pu))

    def _add_shunt(self, bus: int, admittance_pu: complex, v: Any) -> None:
        active, reactive, _ = self._leaving[bus]
        active.append(admittance_pu.real / self._scale * v)
        reactive.append(-admittance_pu.imag / self._scale * v)

    def _add_branch(self, branch: int) -> None:
        model, branches = self.model, self._network.branches
        start, end = int(branches.from_bus[branch]), int(branches.to_bus[branch])
        z = complex(branches.impedance_pu[branch]) * self._scale
        v_start, v_end = self._v[start] / abs(branches.ratio[branch]) ** 2, self._v[end]
        p, q, token = (model.addVar(lb=-_FLOW_HEADROOM, ub=_FLOW_HEADROOM) for _ in range(3))
        rated = branches.rating_a[branch] / self._network.base_current_a[branch] / self._scale
        most_l = float(np.fmin(rated, _FLOW_HEADROOM)) ** 2
        l = model.addVar(ub=most_l)  # noqa: E741
        # Loss is counted in kW, so the cone is scaled to be held as tightly.
        model.addCons(1e3 * (p * p + q * q) <= 1e3 * l * v_start)
        gap = v_start - v_end - 2 * (z.real * p + z.imag * q) + abs(z) ** 2 * l
        switch = self.switches.get(branch)
        if switch is None:
            model.addCons(gap == 0)
            shunt_pu = complex(branches.shunt_pu[branch]) / 2
            self._add_shunt(start, shunt_pu, v_start)
            self._add_shunt(end, shunt_pu, v_end)
            self._losses_pu.append(shunt_pu.real / self._scale * (v_start + v_end))
        else:
            model.addCons(l <= most_l * switch)
            for sign in (1, -1):
                model.addCons(sign * gap <= self._most_gap * (1 - switch))
                for flow in (p, q, token):
                    model.addCons(sign * flow <= _FLOW_HEADROOM * switch)
        arriving = (p - z.real * l, q - z.imag * l, token)
        for kind, sent in enumerate((p, q, token)):
            self._leaving[start][kind].append(sent)
            self._leaving[end][kind].append(-arriving[kind])
        self._losses_pu.append(z.real * l)
