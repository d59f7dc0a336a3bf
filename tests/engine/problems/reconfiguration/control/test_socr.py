from dataclasses import replace

import numpy as np
import pytest

from tests.engine.problems.reconfiguration.control.exchange.cases import (
    problem_of,
    radial_states,
    run,
    small_network,
)
from tests.engine.problems.reconfiguration.runs import last, logged
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import read_document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.problems.reconfiguration.control import cone


def test_on_33b1f_its_nine_switches_hold_the_best_state():
    played = run("socr", network="33b1f", rounds=1).live
    assert played.members == ("7", "9", "14", "32", "37")
    assert played.row.loss_kw == pytest.approx(139.551, abs=1e-3)


def test_elsewhere_it_moves_at_most_nine_switches_and_says_which():
    frame = run("socr", noise=0.3, compare=("fixed",), rounds=10)
    normal = set(frame.lanes["fixed"].members)
    moved = set().union(*(set(opened) ^ normal for opened in frame.live_track.members))
    assert 2 <= len(moved) <= 9
    assert (frame.live_track["loss_kw"] < frame.tracks["fixed"]["loss_kw"]).all()
    assert "nine switches" in frame.live.caveat


def test_the_cone_model_and_enumeration_agree():
    frame = run("socr-cone", noise=0.6, network="33b1f", compare=("socr",), rounds=1, seed=1)
    assert list(frame.tracks["socr-cone"].members) == list(frame.tracks["socr"].members)


@pytest.mark.parametrize("seed", [0, 2])
def test_the_relaxation_is_exact_on_small_networks(seed):
    network = small_network(seed, buses=8)
    choices, rules, seen = problem_of(network)
    limits = (rules.min_voltage_pu, rules.max_voltage_pu)
    closed, loss_kw = cone.cone_optimum(choices, seen.demand_kva, *limits)
    least_kw = min(seen.flow(state).loss_kw for state in radial_states(network))
    assert seen.flow(closed).loss_kw == pytest.approx(least_kw)
    assert loss_kw == pytest.approx(least_kw, rel=1e-3)


def test_limits_that_no_state_meets_have_no_optimum():
    choices, rules, seen = problem_of(small_network(0, buses=8))
    assert cone.cone_optimum(choices, seen.demand_kva, np.ones(8), rules.max_voltage_pu) is None


def test_a_missing_solver_is_named(monkeypatch):
    monkeypatch.setattr(cone, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*pyscipopt"):
        run("socr-cone", rounds=1)


def test_a_large_network_is_refused(reference_networks):
    with pytest.raises(InputError, match="at most 200 buses"):
        run("socr-cone", network=read_document(reference_networks / "case533mt_hi.m"), rounds=1)


def test_where_an_overload_cannot_be_avoided_the_cone_model_eases_it_and_says_so():
    network = load_network("33b1f")
    rating_a = np.where(np.arange(37) == 0, 180.0, np.nan)
    network = replace(network, branches=replace(network.branches, rating_a=rating_a))
    frame = last(network, "socr-cone", rounds=1, compare=("socr", "fixed"))
    cone, socr, fixed = (lane.row for lane in frame.lanes.values())
    assert 100 < cone.max_loading_pct == socr.max_loading_pct < fixed.max_loading_pct
    assert cone.loss_kw == socr.loss_kw < 145
    assert "no state within the limits" in logged(frame, "switching")[0]
