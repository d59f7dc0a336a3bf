"""What every algorithm must do. Ours pass these checks in the tests, and anyone's may try."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tieline.engine.core.contract.events import Burst, ChangeAlgorithm, Event
from tieline.engine.core.contract.problem import Problem
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import InputError
from tieline.engine.core.outside.definition import Definition, ParameterValue
from tieline.engine.problems.demand_response.events import SetLockout
from tieline.engine.problems.plugins import definitions, register, unregister
from tieline.engine.problems.reconfiguration.events import Fault, Lock, Repair
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.session import Session

ROUNDS = 14
_UPSETS = (
    Lock(round=2, line="7"),
    Fault(round=4, line="12"),
    Repair(round=10, line="12"),
    SetLockout(round=2, seconds=20),
)
_SHARED_STATE = (
    "Draw random numbers from seen.rng alone, and keep all that it remembers on self: "
    "not on the class, in a global or in a closure."
)


class Nonconforming(AssertionError):
    """An algorithm failed a check."""


@dataclass(frozen=True)
class ConformanceRun:
    """One algorithm, on a short run through those of the upsets that its problem takes."""

    problem: Problem
    algorithm: str
    keys: dict[str, Any] = field(default_factory=lambda: {"network": "33b1f"})

    @property
    def others(self) -> list[str]:
        return [name for name in self.problem.default_lanes if name != self.algorithm]

    def session(self, first: str = "", *events: Event, beside: tuple[str, ...] = ()) -> Session:
        upsets = [event for event in _UPSETS if type(event) in self.problem.events]
        scenario: Scenario = Scenario(
            problem=self.problem.id,
            algorithm=first or self.algorithm,
            compare=beside,
            events=(*upsets, *events),
            **{"rounds": ROUNDS, "seed": 3, **self.keys},
        )
        return Session(scenario)

    def require(self, holds: object, otherwise: str) -> None:
        if not holds:
            raise Nonconforming(f"The controller {otherwise}")


def is_legal(trial: ConformanceRun) -> None:
    frame = trial.session().run()
    for entry in frame.outcomes:
        trial.require(entry.kind != "refused", f"was refused in round {entry.round}. {entry.text}")


def repeats(trial: ConformanceRun) -> None:
    """Whichever lanes run beside it."""
    first, *others = trial.others
    alone = trial.session().run().live_track
    among = trial.session(first, beside=(*others, trial.algorithm)).run().tracks[trial.algorithm]
    trial.require(_agree(alone, among, ROUNDS), f"does not repeat. {_SHARED_STATE}")


def rewinds(trial: ConformanceRun) -> None:
    session = trial.session()
    first = session.run().live_track
    for round_number in (12, 3, ROUNDS):
        session.seek(round_number)
        again = session.frame().live
        trial.require(
            np.array_equal(again.row, first.table[round_number - 1], equal_nan=True)
            and again.members == first.members[round_number - 1],
            f"plays round {round_number} differently after a rewind. {_SHARED_STATE}",
        )


def is_causal(trial: ConformanceRun) -> None:
    calm = trial.session().run()
    shaken = trial.session("", Burst(round=ROUNDS, amplitude=1.5, rounds=5)).run()
    is_felt = not np.array_equal(calm.live.row, shaken.live.row, equal_nan=True)
    trial.require(is_felt, "could not be tested, because a shock changed none of its figures.")
    is_same = calm.live.decision == shaken.live.decision
    trial.require(is_same, "answers a shock in the very round of it, so it sees the future.")


def takes_over(trial: ConformanceRun) -> None:
    first = trial.others[0]
    plain: AnyFrame = trial.session(first).run()
    swapped = trial.session(first, ChangeAlgorithm(round=8, algorithm=trial.algorithm)).run()
    trial.require(
        swapped.live_track.spans == ((1, first), (8, trial.algorithm))
        and _agree(plain.live_track, swapped.live_track, 7)
        and np.isfinite(swapped.live.row.average_regret)
        and not swapped.live.refused_decisions,
        f"cannot take over from {first} in round 8.",
    )


CHECKS: tuple[Callable[[ConformanceRun], None], ...] = (
    is_legal,
    repeats,
    rewinds,
    is_causal,
    takes_over,
)


def check_controller(
    cls: type, problem: str | None = None, /, **parameters: ParameterValue
) -> None:
    """Raise `AssertionError` unless the class is legal through a fault and a lock, repeats,
    rewinds, is causal and can take over. `problem` is needed if it has no `@controller`."""
    problem = problem or next((each.problem for each in definitions() if each.make is cls), None)
    if problem is None:
        raise InputError(
            'decorate the class with @controller, or call check_controller(cls, "reconfiguration").'
        )
    name = f"{getattr(cls, '__name__', '')[:30].strip('_')}-{secrets.token_hex(2)}"
    definition = replace(Definition.of("checked", problem, cls), name=name.lower(), is_listed=False)
    register(definition)
    try:
        trial = ConformanceRun(problem_named(problem), definition.id_for(parameters))
        for check in CHECKS:
            check(trial)
    finally:
        unregister(definition)


def _agree(one: Track, other: Track, rounds: int) -> bool:
    is_same = np.array_equal(one.table[:rounds], other.table[:rounds], equal_nan=True)
    return is_same and list(one.members)[:rounds] == list(other.members)[:rounds]
