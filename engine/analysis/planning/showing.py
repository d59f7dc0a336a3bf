"""The state behind one row of a result, solved again so that it can be drawn."""

from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.analysis.planning.answers import (
    Basis,
    BusCapacity,
    Hosting,
    OpenPoints,
    OutageAnswer,
    Outages,
    PeriodFigures,
    Switching,
)
from tieline.engine.analysis.planning.describing import closed_in
from tieline.engine.analysis.planning.hosting import shares_of
from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.report.wording import amount, switching_text, time_of
from tieline.engine.analysis.planning.search.trial import tried
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised, section_around


@dataclass(frozen=True)
class Case:
    """A state in one round, with perhaps a line out or something added at a bus."""

    caption: str
    state: Switching
    round: int
    line_out: str | None = None
    bus: str | None = None
    added_kw: float = 0.0
    """Negative for generation."""


@dataclass(frozen=True, eq=False)
class SolvedCase:
    network: Network
    closed: Mask
    energised: Mask
    is_solved: bool
    voltage_pu: Floats
    current_a: Floats
    low_pu: Floats
    high_pu: Floats
    too_low: Mask
    too_high: Mask
    line_out: Mask
    host: Mask


def solved(period: Period, case: Case) -> SolvedCase:
    network = period.network
    closed, loads = closed_in(network, case.state), Loads.of([period.at(case.round)])
    supplied = energised(network, closed)
    if case.bus is not None:
        loads = loads.adding(network.buses.index[case.bus], np.array([case.added_kw]))
    if case.line_out is not None:
        supplied &= ~section_around(network, network.branches.index[case.line_out]).buses
        loads = replace(loads, demand_kva=loads.demand_kva * supplied)
    trial, count = tried(period, closed, loads), len(network.buses)
    is_past = trial.past_limits[0] > 0
    return SolvedCase(
        network=network,
        closed=closed,
        energised=supplied,
        is_solved=trial.is_solved,
        voltage_pu=np.where(supplied, trial.flows.lowest_pu[0], np.nan),
        current_a=trial.flows.current_a[0],
        low_pu=loads.low_pu[0],
        high_pu=loads.high_pu[0],
        too_low=is_past[:count] & supplied,
        too_high=is_past[count : 2 * count] & supplied,
        line_out=np.array([line == case.line_out for line in network.branches.ids]),
        host=np.array([bus == case.bus for bus in network.buses.ids]),
    )


def fixed_case(basis: Basis, name: str, state: Switching, figures: PeriodFigures) -> Case:
    when = f" It is shown at its hardest time, {time_of(basis, figures.worst_round)}."
    caption = f"{name}: {switching_text(state)}.{when * (basis.rounds > 1)}"
    return Case(caption, state, figures.worst_round)


def step_case(answer: OpenPoints, number: int) -> Case:
    steps = answer.steps[: number + 1]
    state = Switching(
        tuple(step.close for step in steps if step.close),
        tuple(step.open for step in steps if step.open),
    )
    return fixed_case(answer.basis, f"After step {number + 1}", state, steps[-1].after)


def outage_case(answer: Outages, outage: OutageAnswer) -> Case:
    kinds = (("load", outage.unserved_kw), ("generation", outage.generation_off_kw))
    amounts = " and ".join(f"{amount(kw)} kW of {kind}" for kind, kw in kinds if kw)
    off = f" That leaves {amounts} off ({outage.limit})." * bool(amounts)
    caption = f"Outage of {outage.line}: {switching_text(outage.state)}.{off}"
    return Case(caption, outage.state, answer.round, line_out=outage.line)


def hosting_case(period: Period, answer: Hosting, found: BusCapacity, is_best: bool) -> Case:
    capacity, state = (found.reconfigured, found.state) if is_best else (found.normal, Switching())
    kw = capacity.kw or 0.0
    share = float(shares_of(period, answer.shape)[capacity.round - 1])
    when = f", at {time_of(answer.basis, capacity.round)}" * (answer.basis.rounds > 1)
    limit = (
        f"The limit is the {capacity.limit}"
        if kw
        else capacity.limit[:1].upper() + capacity.limit[1:]
    )
    caption = (
        f"{amount(kw)} kW of {answer.kind} at bus {found.bus}: {switching_text(state)}. "
        f"{limit}{when}."
    )
    added_kw = kw * share * (1 if answer.kind == "load" else -1)
    return Case(caption, state, capacity.round, bus=found.bus, added_kw=added_kw)
