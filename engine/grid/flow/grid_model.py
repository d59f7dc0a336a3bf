"""The flow of any state, and of many demands at once, by power-grid-model."""

import math
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
from power_grid_model import (
    CalculationMethod,
    ComponentType,
    DatasetType,
    LoadGenType,
    PowerGridModel,
    initialize_array,
)

from tieline.engine.core.arrays import Complexes, Mask, Shared, frozen
from tieline.engine.grid.flow.batch import Flows
from tieline.engine.grid.flow.grid_model_calls import PUBLIC_CALLS, Calls, Columns
from tieline.engine.grid.flow.result import (
    ROUNDING_NOISE_KW,
    TOLERANCE_PU,
    Flow,
    without_rounding_noise,
)
from tieline.engine.grid.network import Network

# Every node is rated 1 kV, where one ohm is one per-unit on the 1 MVA base.
_RATED_V = 1000.0
_IDEAL_SOURCE_VA = 1e30

# Iterating currents reuses one factorisation, but crawls near collapse, where Newton takes over.
_METHODS = ((CalculationMethod.iterative_current, 30), (CalculationMethod.newton_raphson, 30))

_MOST_BUSES_KEPT = 70_000
_FEWEST_MODELS, _MOST_MODELS = 2, 48


class GridModelSolver(Shared):
    """Keeps a model for each recent state, since switching makes a model rebuild its matrices."""

    def __init__(
        self, network: Network, most_models: int = _MOST_MODELS, calls: Calls | None = None
    ) -> None:
        calls = calls or fastest_calls()
        bus_count, branch_count = len(network.buses), len(network.branches)
        self._network = network
        self._unsolved_model = PowerGridModel(_input_tables(network))
        self._models: dict[bytes, PowerGridModel] = {}
        self._capacity = min(max(_MOST_BUSES_KEPT // bus_count, _FEWEST_MODELS), most_models)

        self._from_status, self._to_status = np.ones((2, branch_count), np.int8)
        self._switching = calls.update(
            ComponentType.generic_branch, from_status=self._from_status, to_status=self._to_status
        )
        self._demand = np.zeros((2, bus_count))
        self._demand_w, self._demand_var = self._demand
        self._loading = calls.update(
            ComponentType.sym_load, p_specified=self._demand_w, q_specified=self._demand_var
        )
        self._voltage_pu, self._angle_rad = np.zeros((2, bus_count))
        self._i_from, self._i_to, self._p_from, self._p_to = np.zeros((4, branch_count))
        results: Columns = {
            ComponentType.node: {"u_pu": self._voltage_pu, "u_angle": self._angle_rad},
            ComponentType.generic_branch: {
                "i_from": self._i_from,
                "i_to": self._i_to,
                "p_from": self._p_from,
                "p_to": self._p_to,
            },
        }
        self._calculations = [calls.calculation(how, most, results) for how, most in _METHODS]

        self._to_real_amperes = 1 / network.buses.base_kv[network.branches.from_bus]
        # The difference between a link's two ends is rounding error, and would swamp small losses.
        self._lossy = (network.solved_impedance_pu.real != 0) | (
            network.branches.shunt_pu.real != 0
        )

    def solve(self, closed: Mask, demand_kva: Complexes) -> Flow | None:
        np.multiply(demand_kva.real, 1000.0, self._demand_w)
        np.multiply(demand_kva.imag, 1000.0, self._demand_var)
        # To the library, NaN means "as before", which would let the last call leak into this one.
        if np.count_nonzero(np.isfinite(self._demand)) < self._demand.size:
            return None
        state = closed.tobytes()
        model = self._models.pop(state, None) or self._switched_to(closed)
        self._loading.apply(model)
        for calculation in self._calculations:
            if calculation.converges(model) and (flow := self._flow()):
                self._models[state] = model  # last in the order, as the most recently used
                return flow
        return None

    def solve_batch(self, closed: Mask, demand_kva: Complexes) -> Flows:
        state = closed.tobytes()
        self._models[state] = model = self._models.pop(state, None) or self._switched_to(closed)
        is_finite = np.isfinite(demand_kva)
        demand_va = np.where(is_finite, demand_kva, 0) * 1000.0
        loading: Any = {"p_specified": demand_va.real.copy(), "q_specified": demand_va.imag.copy()}
        method, max_iterations = _METHODS[0]
        found = model.calculate_power_flow(
            calculation_method=method,
            max_iterations=max_iterations,
            error_tolerance=TOLERANCE_PU,
            update_data={ComponentType.sym_load: loading},
            output_component_types={
                ComponentType.node: ["u_pu"],
                ComponentType.generic_branch: ["i_from", "i_to", "p_from", "p_to"],
            },
            continue_on_batch_error=True,
        )
        voltage_pu, ends = found[ComponentType.node]["u_pu"], found[ComponentType.generic_branch]
        loss_kw = (ends["p_from"] + ends["p_to"]).sum(axis=1, where=self._lossy) / 1000.0
        loss_kw[np.abs(loss_kw) <= ROUNDING_NOISE_KW] = 0.0
        loss_kw[~(is_finite & np.isfinite(voltage_pu)).all(axis=1)] = np.nan
        if model.batch_error is not None:
            loss_kw[model.batch_error.failed_scenarios] = np.nan
        voltage_pu[voltage_pu <= 0] = np.nan
        current_a = np.maximum(ends["i_from"], ends["i_to"]) * self._to_real_amperes
        return Flows(voltage_pu, voltage_pu, current_a, loss_kw)

    def _switched_to(self, closed: Mask) -> PowerGridModel:
        if len(self._models) < self._capacity:
            model = self._unsolved_model.copy()
        else:
            model = self._models.pop(next(iter(self._models)))
        self._from_status[:], self._to_status[:] = self._network.joined_ends(closed)
        self._switching.apply(model)
        return model

    def _flow(self) -> Flow | None:
        loss_kw = float(np.add.reduce(self._p_from + self._p_to, where=self._lossy)) / 1000.0
        if not math.isfinite(loss_kw + np.add.reduce(self._voltage_pu)):
            return None
        energised = self._voltage_pu > 0
        current_a = np.maximum(self._i_from, self._i_to)
        current_a *= self._to_real_amperes
        return Flow(
            energised=frozen(energised),
            voltage_pu=frozen(np.where(energised, self._voltage_pu, np.nan)),
            direction=frozen(self._angle_rad.copy()),
            current_a=frozen(current_a),
            loss_kw=without_rounding_noise(loss_kw),
        )


@cache
def fastest_calls() -> Calls:
    """The shortcuts, if this release of the library has them and they solve a load correctly."""
    with suppress(Exception):
        from tieline.engine.grid.flow.grid_model_shortcuts import SHORTCUTS

        if math.isclose(_trial_voltage_pu(SHORTCUTS), _trial_voltage_pu(PUBLIC_CALLS)):
            return SHORTCUTS
    return PUBLIC_CALLS


def _trial_voltage_pu(calls: Calls) -> float:
    """Of one load on a weak source."""
    tables: Columns = {}
    add = partial(_add_table, tables)
    add(ComponentType.node, 1, u_rated=_RATED_V)
    add(ComponentType.source, 1, node=0, status=1, u_ref=1.0, sk=1e6)
    add(ComponentType.sym_load, 1, node=0, status=1, type=0, p_specified=0.0, q_specified=0.0)
    model, voltage_pu = PowerGridModel(tables), np.full(1, np.nan)
    calls.update(ComponentType.sym_load, q_specified=np.full(1, 1e5)).apply(model)
    results: Columns = {ComponentType.node: {"u_pu": voltage_pu}}
    calls.calculation(CalculationMethod.iterative_current, 30, results).converges(model)
    return float(voltage_pu[0])


def _add_table(tables: Columns, component: ComponentType, count: int, **columns: Any) -> None:
    table = initialize_array(DatasetType.input, component, count)
    table["id"] = sum(map(len, tables.values())) + np.arange(count)
    for name, values in columns.items():
        table[name] = values
    tables[component] = table


def _input_tables(network: Network) -> Columns:
    buses, branches, sources = network.buses, network.branches, network.sources
    tables: Columns = {}
    add = partial(_add_table, tables)
    add(ComponentType.node, len(buses), u_rated=_RATED_V)
    add(
        ComponentType.generic_branch,
        len(branches),
        from_node=branches.from_bus,
        to_node=branches.to_bus,
        from_status=1,
        to_status=1,
        r1=network.solved_impedance_pu.real,
        x1=network.solved_impedance_pu.imag,
        g1=branches.shunt_pu.real,
        b1=branches.shunt_pu.imag,
        k=np.abs(branches.ratio),
        theta=np.angle(branches.ratio),
        sn=0.0,
    )
    add(
        ComponentType.source,
        len(sources),
        node=sources.bus,
        status=1,
        u_ref=np.abs(sources.voltage_pu),
        u_ref_angle=np.angle(sources.voltage_pu),
        sk=_IDEAL_SOURCE_VA,
    )
    add(
        ComponentType.sym_load,
        len(buses),
        node=np.arange(len(buses)),
        status=1,
        type=LoadGenType.const_power,
        p_specified=0.0,
        q_specified=0.0,
    )
    shunted = np.flatnonzero(buses.shunt_pu)
    shunt_pu = buses.shunt_pu[shunted]
    add(
        ComponentType.shunt,
        len(shunted),
        node=shunted,
        status=1,
        g1=shunt_pu.real,
        b1=shunt_pu.imag,
        g0=0.0,
        b0=0.0,
    )
    return tables
