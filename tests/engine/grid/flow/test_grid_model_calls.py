"""power-grid-model's public calls stand in for the shortcuts, where a release lacks those."""

import subprocess
import sys

import numpy as np
import pytest

from tieline.engine.grid.flow.grid_model import GridModelSolver, fastest_calls
from tieline.engine.grid.flow.grid_model_calls import PUBLIC_CALLS
from tieline.engine.grid.formats.registry import load_network

WITHOUT = """
import power_grid_model._core.data_handling as private
{damage}
from tieline.engine import load_network
print(load_network("33b1f").inspect()["loss_kw"])
"""


def test_this_release_has_the_shortcuts():
    """If not, nothing is wrong but the speed, which is worth winning back."""
    assert fastest_calls() is not PUBLIC_CALLS


def test_both_kinds_of_call_give_the_same_flows_and_the_same_collapses():
    network, random = load_network("33b1f"), np.random.default_rng(0)
    public, fastest = GridModelSolver(network, calls=PUBLIC_CALLS), GridModelSolver(network)
    solved = []
    for scale in np.tile([1, 3, 40], 8):
        closed = random.random(len(network.branches)) < 0.9
        demand_kva = scale * random.random(len(network.buses)) * (200 + 100j)
        one, other = public.solve(closed, demand_kva), fastest.solve(closed, demand_kva)
        assert (one is None) == (other is None)
        solved.append(one is not None)
        if one is not None:
            np.testing.assert_allclose(one.voltage_pu, other.voltage_pu)
            np.testing.assert_allclose(one.current_a, other.current_a, atol=1e-6)
    assert any(solved) and not all(solved)


@pytest.mark.parametrize(
    "damage", ["del private.prepare_output_view", "private.prepare_update_view = lambda: None"]
)
def test_a_release_without_them_gives_the_published_loss(damage):
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT.format(damage=damage)])
    assert float(printed) == pytest.approx(202.677, abs=1e-3)
