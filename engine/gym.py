"""Gymnasium environments on the very plant that `run` steps. Importing this registers them."""

import os
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from tieline.engine.api import Network, study_named
from tieline.engine.core.contract.events import ChangeAlgorithm
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.core.installing import install_command
from tieline.engine.core.outside.definition import Definition
from tieline.engine.problems.demand_response.control.outside import FleetSeen
from tieline.engine.problems.demand_response.rounds import FleetRow
from tieline.engine.problems.plugins import controller, register
from tieline.engine.problems.reconfiguration.control.outside import NetworkSeen
from tieline.engine.problems.reconfiguration.rounds import NetworkRow
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION
from tieline.engine.simulation.session import Session

try:
    import gymnasium
    from gymnasium import spaces
except ImportError:
    raise ImportError(
        f"this needs Gymnasium. Install it with: {install_command('gymnasium')}"
    ) from None

__all__ = ["policy_controller"]

_AGENT = "gymnasium-agent"
_LARGEST = 1e9
Observation = dict[str, np.ndarray]


@dataclass(frozen=True)
class _Game:
    """A problem as an agent meets it. Every action is legal."""

    observed: tuple[str, ...]
    """Names of `seen`. The first has an entry for each thing to decide."""
    actions: Callable[[int], spaces.Space[Any]]
    played: Callable[[Any, np.ndarray], np.ndarray]
    reward: Callable[[Any], float]

    def observation(self, seen: Any) -> Observation:
        arrays = {name: np.array(getattr(seen, name), ndmin=1) for name in self.observed}
        return {k: a.astype(np.int8) if a.dtype == np.bool_ else a for k, a in arrays.items()}

    def decision(self, seen: Any, action: Any) -> np.ndarray:
        return self.played(seen, _checked(action, len(getattr(seen, self.observed[0]))))


def _tree(seen: NetworkSeen, weights: np.ndarray) -> np.ndarray:
    return seen.heaviest_tree(weights)


def _lost_power(row: NetworkRow) -> float:
    """Neither shedding load nor a collapse may pay."""
    return -(abs(row.load_kw) if np.isnan(row.loss_kw) else row.loss_kw + row.unserved_kw)


def _running(seen: FleetSeen, wanted: np.ndarray) -> np.ndarray:
    return wanted > 0.5


def _squared_error(row: FleetRow) -> float:
    return -((row.power_kw - row.setpoint_kw) ** 2)


_GAMES = {
    RECONFIGURATION: _Game(
        ("closed", "meshed_current_a", "load_kw"),
        lambda lines: spaces.Box(-1.0, 1.0, (lines,), np.float32),
        _tree,
        _lost_power,
    ),
    DEMAND_RESPONSE: _Game(
        ("running", "flexible", "held_on", "power_kw", "setpoint_kw", "temperature_c", "setting_c"),
        spaces.MultiBinary,
        _running,
        _squared_error,
    ),
}


class _Asked(BaseException):
    """Ends a rehearsal at the moment of decision. No handler of a controller's errors takes it."""


_answer: ContextVar[Callable[[Any], np.ndarray]] = ContextVar("answer")


class _Agent:
    def decide(self, seen: Any) -> np.ndarray:
        return _answer.get()(seen)


class Environment(gymnasium.Env[Any, np.ndarray]):
    """A step is a round in which a controller is asked to decide, which round 1 never is."""

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(
        self,
        problem: str,
        scenario: str | os.PathLike[str] | Network | None = None,
        render_mode: None = None,
        **keys: Any,
    ) -> None:
        study = study_named(scenario, {**keys, "problem": problem})
        events = tuple(e for e in study.events if not isinstance(e, ChangeAlgorithm))
        self._study = replace(study, algorithm=_AGENT, compare=(), events=events)
        self._game, self._has_begun = _GAMES[problem], False
        self._begin(study.seed)
        first = self._game.observation(self._seen)
        self.observation_space = spaces.Dict({name: _space(a) for name, a in first.items()})
        self._size = len(first[self._game.observed[0]])
        self.action_space = self._game.actions(self._size)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """The seed is the scenario's. With none, each episode after the first draws its own."""
        if seed is None and not self._has_begun:
            seed = self._study.seed
        super().reset(seed=seed)
        self._has_begun = True
        self._begin(int(self.np_random.integers(2**31)) if seed is None else seed)
        return self._game.observation(self._seen), self._info()

    def step(self, action: np.ndarray) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._is_over:
            raise InputError("the episode has ended. Call reset() to begin another.")
        action = _checked(action, self._size)
        _answer.set(lambda seen: self._game.played(seen, action))
        reward = self._play() + self._go_to_next_decision()
        return self._game.observation(self._seen), reward, False, self._is_over, self._info()

    @property
    def _is_over(self) -> bool:
        return self._session.round >= self._session.rounds

    def _begin(self, seed: int) -> None:
        self._session = Session(replace(self._study, seed=seed), rewindable=False)
        self._go_to_next_decision()
        if self._is_over:
            raise InputError(
                "this study leaves an agent nothing to decide. Give it two rounds or more, and "
                "loads that the network can carry."
            )

    def _play(self) -> float:
        self._session.step()
        return float(self._game.reward(self._session.last_round[1][_AGENT].row))

    def _go_to_next_decision(self) -> float:
        """Gives the reward of the rounds on the way, in which the state is held."""
        reward = 0.0
        while not self._is_asked_next() and not self._is_over:
            reward += self._play()
        return reward

    def _is_asked_next(self) -> bool:
        """A lock in the coming round changes what is seen, so the round is rehearsed on a copy."""

        def look(seen: Any) -> np.ndarray:
            self._seen = seen
            raise _Asked

        _answer.set(look)
        try:
            self._session.rehearse()
        except _Asked:
            return True
        return False

    def _info(self) -> dict[str, Any]:
        info: dict[str, Any] = {"round": self._session.round}
        if self._is_over:
            info["figures"] = self._session.figures()[_AGENT]
            del info["figures"]["ms_per_round"]
        return info


def policy_controller(name: str, policy: Any, problem: str = RECONFIGURATION) -> type:
    """Register a policy as a controller. It is a function from an observation to an action, or
    has `predict(observation, deterministic=True)`, as Stable-Baselines3's models do."""
    if problem not in _GAMES:
        raise InputError(unknown("problem", problem, _GAMES))
    game = _GAMES[problem]

    @controller(name, problem)
    class Policy:
        """A trained policy."""

        def decide(self, seen: Any) -> np.ndarray:
            observation = game.observation(seen)
            if hasattr(policy, "predict"):
                return game.decision(seen, policy.predict(observation, deterministic=True)[0])
            return game.decision(seen, policy(observation))

    return Policy


def _checked(action: Any, size: int) -> np.ndarray:
    array = np.array(action, dtype=float)
    if array.shape != (size,):
        raise InputError(f"an action has {size:,} numbers, and this has the shape {array.shape}.")
    if np.isnan(array).any():
        raise InputError("the action holds NaN. Give a number for each element.")
    return array


def _space(example: np.ndarray) -> spaces.Space[Any]:
    if example.dtype == np.int8:
        return spaces.MultiBinary(len(example))
    return spaces.Box(-_LARGEST, _LARGEST, example.shape, np.float64)


for _problem, _id in ((RECONFIGURATION, "Reconfiguration"), (DEMAND_RESPONSE, "DemandResponse")):
    register(Definition.of(_AGENT, _problem, _Agent, is_listed=False))
    gymnasium.register(f"tieline/{_id}-v0", f"{__name__}:Environment", kwargs={"problem": _problem})
