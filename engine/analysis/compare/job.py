"""One job: a whole run on one seed, boiled down to what a comparison needs."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from tieline.engine.analysis.compare.plan import Job
from tieline.engine.analysis.results import Fact, premises
from tieline.engine.core.problem import Progress
from tieline.engine.core.randomness import generator
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.session import Session
from tieline.engine.simulation.study import BASELINE

SAVED = "energy_saved_kwh"
_UNREPEATABLE = "ms_per_round"
_MOST_ROUNDS_CREDITED = 48
_TIE_BREAK_KW = 1e-9


@dataclass
class LaneResult:
    figures: dict[str, float | None] = field(default_factory=dict)
    operations: Counter[str] = field(default_factory=Counter)
    """The controller's own, by switch."""
    saved_kwh: dict[tuple[str, str], float] = field(default_factory=dict)
    """Estimated, by the switch that stands closed and the one that stands open in its place."""
    standing_kwh: dict[tuple[str, str], float] = field(default_factory=dict)
    """The same, but under that of every pair before it: a pair may pay only after another."""


@dataclass(frozen=True, kw_only=True)
class JobResult:
    title: str
    premises: list[Fact]
    rounds: int
    notes: tuple[str, ...]
    lanes: dict[str, LaneResult]
    switch_names: dict[str, str]
    """Of those that moved, by id."""
    summed_load_kw: float | None
    """Equal in two seeds whose loads are the same. None where there is no network to load."""


Workers: TypeAlias = Callable[[Scenario, Sequence[Job], Progress], list[JobResult]]
"""Runs the jobs and returns their outcomes in order. When progress raises, the work stops."""


def run_job(scenario: Scenario, job: Job, progress: Progress) -> JobResult:
    scenario = replace(job.variant.of(scenario) if job.variant else scenario, seed=job.seed)
    lanes = {name: LaneResult() for name in scenario.lanes}
    switch_names: dict[str, str] = {}
    summed_load_kw = None
    if scenario.problem == RECONFIGURATION:
        session = Session(scenario.with_lane(BASELINE), rewindable=False)
        switch_names = _follow_switches(session, lanes, progress)
        summed_load_kw = float(session.frame().live_track["load_kw"].sum())
    else:
        session = Session(scenario, rewindable=False)
    frame, figures = session.run(progress), session.figures()
    for name, lane in lanes.items():
        lane.figures |= {
            key: value
            for key, value in figures[name].items()
            if key != _UNREPEATABLE and not isinstance(value, list)
        }
    return JobResult(
        title=frame.title,
        premises=premises(frame),
        rounds=frame.round,
        notes=tuple(frame.notes()),
        lanes=lanes,
        switch_names=switch_names,
        summed_load_kw=summed_load_kw,
    )


def _follow_switches(
    session: Session, lanes: dict[str, LaneResult], progress: Progress
) -> dict[str, str]:
    """Play the run, and fill in what each lane and each of its switches saved."""
    from tieline.engine.simulation.network_frame import network_parts

    hours_by_round = _sampled_hours(session)
    while session.round < session.rounds:
        session.step()
        frame = session.frame()
        for name, lane in lanes.items():
            for entry in frame.lanes[name].log:
                if entry.kind == "switching":
                    lane.operations.update(entry.lines)
        if frame.round in hours_by_round and _has_baseline(frame):
            _credit(frame, lanes, hours_by_round[frame.round])
        progress(session.round / session.rounds)
    for name, lane in lanes.items():
        lane.figures[SAVED] = _energy_saved_kwh(frame, name)
    branches = network_parts(frame)[0].network.branches
    moved = {switch for lane in lanes.values() for switch in lane.operations}
    moved |= {switch for lane in lanes.values() for pair in lane.saved_kwh for switch in pair}
    return {switch: branches.names[branches.index[switch]] for switch in moved}


def _sampled_hours(session: Session) -> dict[int, float]:
    """A round drawn from each equal stretch, and the hours that it stands for. A fixed stride
    could fall in step with a daily shape."""
    count = min(session.rounds, _MOST_ROUNDS_CREDITED)
    edges = 1 + np.arange(count + 1) * session.rounds // count
    rounds = generator(session.scenario.seed, "compare/credit").integers(edges[:-1], edges[1:])
    hours = np.diff(edges) * session.setup.round_s / 3600
    return dict(zip(rounds.tolist(), hours.tolist(), strict=True))


def _credit(frame: Frame, lanes: dict[str, LaneResult], hours: float) -> None:
    from tieline.engine.problems.reconfiguration.accounts.credit import pair_savings_kw
    from tieline.engine.problems.reconfiguration.rounds import NetworkConditions, NetworkRound

    normal, loads = frame.lanes[BASELINE], frame.revealed
    assert isinstance(normal, NetworkRound) and isinstance(loads, NetworkConditions)
    for name, lane in lanes.items():
        played = frame.lanes[name]
        assert isinstance(played, NetworkRound)
        standing_kw = math.inf
        for pair, saved_kw in pair_savings_kw(normal, played, loads).items():
            lane.saved_kwh[pair] = lane.saved_kwh.get(pair, 0.0) + saved_kw * hours
            standing_kw = min(standing_kw, saved_kw) - _TIE_BREAK_KW
            lane.standing_kwh[pair] = lane.standing_kwh.get(pair, 0.0) + standing_kw * hours


def _has_baseline(frame: Frame) -> bool:
    """As the live lane, the normal state's may be switched by hand or given another algorithm."""
    scenario = frame.scenario
    return scenario.lanes[0] != BASELINE or not any(e.live_only for e in scenario.events)


def _energy_saved_kwh(frame: Frame, lane: str) -> float | None:
    """Against the normal state, over the rounds in which both have a solution."""
    saved_kw = frame.tracks[BASELINE]["loss_kw"] - frame.tracks[lane]["loss_kw"]
    if not _has_baseline(frame) or np.isnan(saved_kw).all():
        return None
    return float(np.nansum(saved_kw)) * frame.setup.round_s / 3600
