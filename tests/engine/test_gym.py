"""The environments pass Gymnasium's checks, and are the plant that `run` steps."""

import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from tieline.engine import InputError, run
from tieline.engine.gym import policy_controller

pytestmark = pytest.mark.usefixtures("own_plugins")
NETWORK, FLEET = "tieline/Reconfiguration-v0", "tieline/DemandResponse-v0"
EVENTS = [
    {"round": 3, "kind": "lock", "line": 7},
    {"round": 4, "kind": "outage", "line": 28},
    {"round": 6, "kind": "fault", "line": 12},
    {"round": 9, "kind": "load", "bus": 18, "kw": 90_000, "rounds": 2},
    {"round": 14, "kind": "repair", "line": 12},
]
GRID = {"network": "33b1f", "rounds": 20, "events": EVENTS}


def episode(env, policy, seed):
    (observation, _), rewards, is_over = env.reset(seed=seed), [], False
    while not is_over:
        assert observation in env.observation_space
        observation, reward, _, is_over, info = env.step(policy(observation))
        rewards.append(reward)
    return sum(rewards), info["figures"]


def figures_of(result):
    (figures,) = result.figures.values()
    return {key: value for key, value in figures.items() if key != "ms_per_round"}


@pytest.mark.parametrize("name", [NETWORK, FLEET])
def test_gymnasiums_own_check_passes_with_no_warning(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(name).unwrapped)


def test_the_meshed_currents_as_weights_are_osga_through_faults_and_a_collapse():
    env = gymnasium.make(NETWORK, **GRID)
    total, figures = episode(env, lambda seen: seen["meshed_current_a"], seed=5)
    result = run(algorithm="osga", seed=5, **GRID)
    assert figures == figures_of(result) and figures["failed_rounds"] == 2
    own = result.arrays["osga"]
    lost_kw = np.where(
        np.isnan(own["loss_kw"]), own["load_kw"], own["loss_kw"] + own["unserved_kw"]
    )
    assert total == pytest.approx(-lost_kw[1:].sum())


class Model:
    def predict(self, seen, deterministic):
        assert deterministic
        return np.sin(seen["meshed_current_a"] + seen["closed"] + seen["load_kw"].sum()), None

    def __call__(self, seen):
        return self.predict(seen, True)[0]


def thermostat(seen):
    return (seen["temperature_c"] > seen["setting_c"] + seen["setpoint_kw"] / 1000).astype(np.int8)


@pytest.mark.parametrize(
    ("name", "problem", "policy", "keys"),
    [
        (NETWORK, "reconfiguration", Model(), GRID),
        (FLEET, "demand-response", thermostat, {"rounds": 80, "lockout_s": 20}),
    ],
)
def test_a_policy_gets_the_same_figures_as_a_controller(name, problem, policy, keys):
    _, figures = episode(gymnasium.make(name, **keys), policy, seed=2)
    policy_controller("trained", policy, problem)
    assert figures == figures_of(run(problem=problem, algorithm="trained", seed=2, **keys))
    assert figures["refused_decisions"] == 0


def test_episodes_differ_and_a_bad_action_costs_nothing():
    env = gymnasium.make(NETWORK, network="33b1f", rounds=2, seed=4).unwrapped
    first, second, again = env.reset()[0], env.reset()[0], env.reset(seed=4)[0]
    assert (first["load_kw"] == again["load_kw"]).all()
    assert (first["load_kw"] != second["load_kw"]).any()
    for action, words in ((np.zeros(3), "37 numbers"), (np.full(37, np.nan), "NaN")):
        with pytest.raises(InputError, match=words):
            env.step(action)
    assert env.step(np.zeros(37))[3]
    with pytest.raises(InputError, match="reset"):
        env.step(np.zeros(37))
