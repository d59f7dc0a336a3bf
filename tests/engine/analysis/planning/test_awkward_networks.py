"""Several sources, taps, one-ended switches, parallels and loops, and networks that lack things."""

from dataclasses import replace

import numpy as np
import pandapower as pp
import pytest
from pytest import approx

from tests.engine.analysis.planning.judging import village
from tests.engine.grid.made_networks import awkward_network
from tieline.engine import hosting, open_points, outages, report
from tieline.engine.analysis.planning.period import Period
from tieline.engine.api import study_named
from tieline.engine.grid.flow.batch import solve_many
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.tables.writer import save_network_tables
from tieline.engine.grid.topology import is_radial, loop_count


@pytest.mark.parametrize("seed", range(3))
def test_every_state_is_legal_and_pandapower_confirms_it(seed, tmp_path):
    network = awkward_network(seed)
    rating_a = np.random.default_rng(seed).uniform(0.3, 1.5) * network.base_current_a
    network = replace(network, branches=replace(network.branches, rating_a=rating_a))
    (path, *_) = save_network_tables(network, tmp_path / "made.csv")
    keys = {"network": path, "voltage_limits": (0.96, 1.08)}
    period = Period(study_named(None, keys))
    network, demand_kva = period.network, period.at(1).demand_kva
    judge, ids = solver_for(network, "pandapower"), network.branches.ids

    def is_within(flow):
        outside = abs(flow.voltage_pu - 1.02) > 0.06 + 2e-6
        return not (outside.any() or (flow.current_a > 1.000001 * network.branches.rating_a).any())

    best = open_points(**keys)["best"]
    flow = judge.solve(closed := ~np.isin(ids, best["open"]), demand_kva)
    assert is_radial(network, closed) and best["violation_rounds"] == (not is_within(flow))
    assert best["energy_loss_kwh"] == approx(flow.loss_kw / 4, abs=1e-4)
    for each in outages(**keys)["outages"]:
        closed = ~np.isin(ids, each["open"])
        if each["verdict"] == "restored" and each["interrupted_kw"]:
            assert not loop_count(network, closed)
        if each["line"] in each["open"] and each["unserved_kw"] == 0 and each["within_limits"]:
            flow = judge.solve(closed, demand_kva)
            assert is_within(flow) and flow.energised[demand_kva.real > 0].all()
    for each in hosting(buses=network.buses.ids[-2:], **keys)["buses"]:
        if each["reconfigured_kw"]:
            added_kw = each["reconfigured_kw"] * np.isin(network.buses.ids, each["bus"])
            assert is_within(judge.solve(~np.isin(ids, each["open"]), demand_kva - added_kw))


@pytest.mark.parametrize("seed", range(3))
def test_a_batch_gives_the_flows_of_one_at_a_time_even_near_and_past_collapse(seed):
    network = awkward_network(seed)
    solver, closed = solver_for(network), network.branches.normally_closed
    demand_kva = np.geomspace(0.5, 400, 30)[:, None] * network.buses.load_kva
    demand_kva[3, 0] = np.nan
    flows = solve_many(solver, closed, demand_kva)
    singles = [solver.solve(closed, row) for row in demand_kva]
    assert np.isnan(flows.loss_kw).tolist() == [flow is None for flow in singles]
    for row, flow in enumerate(singles):
        if flow:
            assert flows.loss_kw[row] == approx(flow.loss_kw, abs=1e-5, rel=1e-7)
            assert flows.lowest_pu[row] == approx(flow.voltage_pu, nan_ok=True)
            assert flows.current_a[row] == approx(flow.current_a, abs=1e-3)


def test_a_network_with_a_pv_bus_is_studied_one_flow_at_a_time(tmp_path):
    net = village()
    pp.create_gen(net, 4, 0.2, 1.0)
    pp.to_json(net, str(path := tmp_path / "held.json"))
    (found,) = hosting(path, kind="load", buses=[8], normal_only=True, voltage_limits=(0.8, 1.1))[
        "buses"
    ]
    pp.create_load(net, 8, found["normal_kw"] / 1000)
    pp.runpp(net, numba=False)
    assert net.res_line.loading_percent.max() == approx(100, rel=1e-3)


def test_no_ties_no_ratings_and_no_generation_are_said_plainly(tmp_path):
    keys = {"network": "33b1f", "movable": [5]}
    made = report(out=tmp_path / "page.html", **keys)
    assert made["steps"] == [] and "no tie that can be closed" in made["summary"]
    assert "no tie that can be closed" in outages(**keys)["summary"]
    assert "no tie that can be closed" in hosting(buses=18, **keys)["summary"]
    assert {each["verdict"] for each in made["outages"]} == {"no-tie"}
    for sentence in ("has no ratings", "has no generation", "no open point to move"):
        assert sentence in (tmp_path / "page.html").read_text()


def test_no_solution_is_said_plainly_and_gives_no_saving():
    keys = {"network": "33b1f", "events": [{"round": 1, "kind": "scale", "factor": 50}]}
    result = open_points(energy_price=1, **keys)
    assert "cannot carry this load" in result["summary"] and result["steps"] == []
    assert result["best"]["energy_loss_kwh"] is result["saving_per_year"] is None
    assert "has no solution" in hosting(buses=18, **keys)["summary"]


def test_an_unbalanced_feeder_gets_only_states_that_feed_every_phase():
    pytest.importorskip("dss")
    keys = {"network": "ieee123", "voltage_limits": (0.95, 1.06)}
    best = open_points(**keys)["best"]
    assert (best["open"], 4 * best["energy_loss_kwh"]) == (["sw5", "sw8"], approx(94.161, abs=0.01))
    assert open_points("ieee123")["best"]["open"] == ["sw7", "sw8"]
    for each in outages(**keys)["outages"]:
        assert each["within_limits"] and "collapse" not in each["limit"]


def test_a_round_that_no_state_solves_is_not_said_to_be_mended(tmp_path):
    (path := tmp_path / "spike.csv").write_text("time,load (pu)\n00:00,1\n01:00,9\n02:00,1\n")
    found = open_points("33b1f", profile=path)
    assert found["best"]["failed_rounds"] == found["normal"]["failed_rounds"] == 1
    assert "lowers the losses in the rounds that have a solution" in found["summary"]


@pytest.mark.parametrize(("hour", "warns"), [(7, True), (12, False)])
def test_a_period_that_misses_the_peak_of_the_shape_gets_a_warning(hour, warns, tmp_path):
    (path := tmp_path / "short.csv").write_text(f"time,load (pu)\n{hour}:00,1\n{hour + 1}:00,1\n")
    found = hosting("33b1f", profile=path, shape="solar", buses=[18], normal_only=True)
    assert any("of its peak" in text for text in found["warnings"]) == warns


def test_a_tie_that_no_switch_parts_from_the_outage_is_named_as_the_cause(tmp_path):
    (tmp_path / "buses.csv").write_text(
        "Bus,kV,P (kW),Type\nS,11,0,source\nA,11,90,\nB,11,90,\nC,11,90,\n"
    )
    (path := tmp_path / "lines.csv").write_text(
        "Line,From,To,R (ohm),X (ohm),Status,Opens at\nhead,S,A,1,1,closed,both\n"
        "solid,A,B,1,1,closed,none\ntie,B,S,1,1,open,both\nspur,S,C,1,1,closed,both\n"
    )
    found = outages(path)
    assert [each["limit"] for each in found["outages"]] == [
        "",
        "no switch parts its tie from the outage",
        "no tie reaches it",
    ]
    assert any("For 1 outage with no tie" in text for text in found["warnings"])
