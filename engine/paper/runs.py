"""The paper's three experiments, run once for each seed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.contract.settings import Noise
from tieline.engine.problems.demand_response.rounds import FleetSetup
from tieline.engine.problems.demand_response.settings import FleetSettings
from tieline.engine.problems.registry import DEMAND_RESPONSE
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.simulation.session import Session

FLEET_ROUNDS, NETWORK_ROUNDS = 3000, 400
FLEET_LOADS = 15
SNAPSHOT_ROUNDS = range(20, 24)
# The paper gives no noise levels. These are spelt out so that its figures outlast our defaults.
SETPOINT_NOISE = Noise(amplitude=0.1, period=50.0)
LOAD_NOISE = Noise(amplitude=0.3, period=30.0)

CURVES = {
    "osga": "OSGA",
    "bogd": "bOGD",
    "osga-hindsight": "OSGA*t (hindsight)",
    "static-hindsight": "OSGA* (hindsight)",
    "socr": "SOCR-9SW (hindsight)",
    "random": "Random",
}
"""The lanes of the paper's Figure 3, under the paper's names."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PaperTrial:
    """One seed. Each frame is a run's last."""

    fleet: Frame[FleetSettings, FleetSetup]
    small: NetworkFrame
    """On 33b1f."""
    large: NetworkFrame
    """On 135b8f."""
    snapshots: tuple[Frame, ...]
    switching: tuple[Frame, ...]
    """The next rounds in which OSGA switches, if it does not in the snapshots'. It seldom does."""
    ms_per_round: dict[str, float]
    """Of each lane on 33b1f."""

    @property
    def seed(self) -> int:
        return self.fleet.scenario.seed


def run_trial(seed: int, most_rounds: int | None, progress: Progress) -> PaperTrial:
    """`most_rounds` shortens the runs, and must leave room for the snapshots."""

    def session(rounds: int, lanes: Sequence[str], **settings: Any) -> Session:
        scenario = Scenario(
            seed=seed,
            rounds=min(rounds, most_rounds or rounds),
            algorithm=lanes[0],
            compare=tuple(lanes[1:]),
            **settings,
        )
        return Session(scenario, rewindable=False)

    def between(start: float, end: float) -> Callable[[float], None]:
        return lambda share: progress(start + share * (end - start))

    fleet = session(
        FLEET_ROUNDS,
        ("ospgd", "bogd"),
        problem=DEMAND_RESPONSE,
        loads=FLEET_LOADS,
        noise=SETPOINT_NOISE,
    )
    small = session(NETWORK_ROUNDS, (*CURVES, "bogd-blind"), network="33b1f", noise=LOAD_NOISE)
    large = session(
        NETWORK_ROUNDS,
        ("osga", "osga-hindsight", "static-hindsight"),
        network="135b8f",
        noise=LOAD_NOISE,
    )
    last = large.run(between(0.0, 0.15))
    return PaperTrial(
        fleet=fleet.run(between(0.15, 0.35)),
        small=small.run(between(0.35, 1.0)),
        large=last,
        snapshots=_frames(large, SNAPSHOT_ROUNDS),
        switching=_frames(large, _around_a_switching(last)),
        ms_per_round={lane: _ms_per_round(small, lane) for lane in small.scenario.lanes},
    )


def rmse_kw(trial: PaperTrial, lane: str, column: str = "power_kw") -> float:
    track = trial.fleet.tracks[lane]
    return float(np.sqrt(np.mean((track[column] - track["setpoint_kw"]) ** 2)))


def extra_loss_percent(frame: Frame, lane: str, over: str, first_round: int = 1) -> float:
    """Over the rounds in which both lanes' flows have a solution."""
    loss_kw = np.array([frame.tracks[name]["loss_kw"][first_round - 1 :] for name in (lane, over)])
    own, other = loss_kw[:, np.isfinite(loss_kw).all(axis=0)].sum(axis=1)
    return float(100 * (own / other - 1))


def extra_energy_kwh(frame: Frame, lane: str, over: str) -> Floats:
    """The running sum of one lane's loss less another's. NaN in a round that either failed."""
    extra_kw = frame.tracks[lane]["loss_kw"] - frame.tracks[over]["loss_kw"]
    total_kwh = np.nancumsum(extra_kw) * frame.setup.round_s / 3600
    return np.where(np.isnan(extra_kw), np.nan, total_kwh)


def envelope(frames: Sequence[Frame], column: str) -> tuple[Floats, Floats, Floats]:
    """The least, the mean and the greatest of the live lanes, round by round."""
    values = np.array([frame.live_track[column] for frame in frames])
    return values.min(axis=0), values.mean(axis=0), values.max(axis=0)


def _frames(session: Session, rounds: range) -> tuple[Frame, ...]:
    frames = []
    for round_number in rounds:
        session.seek(round_number)
        frames.append(session.frame())
    return tuple(frames)


def _around_a_switching(last: Frame) -> range:
    moved = np.flatnonzero(last.live_track["switch_operations"]) + 1
    later = moved[moved >= SNAPSHOT_ROUNDS[0]]
    if not len(later) or later[0] in SNAPSHOT_ROUNDS:
        return range(0)
    end = min(later[0] + 2, last.round) + 1
    return range(end - len(SNAPSHOT_ROUNDS), end)


def _ms_per_round(session: Session, lane: str) -> float:
    figure = session.figures()[lane]["ms_per_round"]
    assert isinstance(figure, float)
    return figure
