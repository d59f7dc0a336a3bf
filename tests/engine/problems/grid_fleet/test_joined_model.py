import csv

import numpy as np
import pandapower as pp
import pytest

from tests.engine.problems.grid_fleet.grid_runs import column, every_round, session, stacked
from tieline.engine.analysis.bus_results import run_saving_buses
from tieline.engine.analysis.results import round_table
from tieline.engine.core.contract.events import Burst
from tieline.engine.core.contract.settings import Noise
from tieline.engine.core.outside.definition import Definition
from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.pandapower_net import as_pandapower, set_state
from tieline.engine.problems.demand_response.events import SetOutdoor
from tieline.engine.problems.plugins import register, unregister
from tieline.engine.problems.reconfiguration.events import Fault, Repair
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

STILL = Noise(amplitude=0)


def test_each_rounds_flow_agrees_with_pandapower_on_the_loads_of_the_bus_file(tmp_path):
    keys = {"switching": "exchange", "events": (Fault(round=3, line="12"),), "rounds": 5}
    run = session("grid-safe", "thermostats", **keys)
    run_saving_buses(run, tmp_path / "buses.csv")
    with (tmp_path / "buses.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    network = run.setup.network
    net = as_pandapower(network, network.branches.normally_closed, network.buses.load_kva)
    for lane, track in run.frame().tracks.items():
        for index, opened in enumerate(track.members):
            own = [r for r in rows if (r["round"], r["algorithm"]) == (str(index + 1), lane)]
            load_kva = np.array([complex(float(r["load_kw"]), float(r["load_kvar"])) for r in own])
            set_state(net, network, ~np.isin(network.branches.ids, opened), load_kva)
            pp.runpp(net, numba=False)
            voltage_pu = [float(r["voltage_pu"] or "nan") for r in own]
            assert voltage_pu == pytest.approx(list(net.res_bus.vm_pu), abs=1e-7, nan_ok=True)
            assert track["loss_kw"][index] == pytest.approx(1e3 * net.res_line.pl_mw.sum(), 1e-6)
            assert track["load_kw"][index] == pytest.approx(load_kva.real.sum())


def test_the_fleet_is_a_quarter_of_the_load_in_proportion_and_leaves_the_mean_demand_alone():
    run = session("thermostats", network="135b8f", rounds=150, noise=STILL)
    rounds, base_kva = every_round(run)["thermostats"], run.setup.network.buses.load_kva
    units_at = run.setup.placement.units_at
    assert units_at.sum() == 2500
    assert np.abs(units_at - 2500 * base_kva.real / base_kva.real.sum()).max() < 1
    demand_kva = np.mean([played.conditions.demand_kva.sum() for played in rounds])
    assert demand_kva == pytest.approx(base_kva.sum(), rel=0.01)
    fleet_kva = (rounds[-1].conditions.demand_kva - run.frame().revealed.demand_kva).sum()
    assert fleet_kva.real == pytest.approx(rounds[-1].row.power_kw)
    assert fleet_kva.real / abs(fleet_kva) == pytest.approx(0.97)
    assert fleet_kva.real / base_kva.real.sum() == pytest.approx(0.26, abs=0.02)


@pytest.mark.parametrize("algorithm", ["forecast", "ospgd"])
def test_a_blind_controller_does_just_what_it_does_with_no_network(algorithm):
    keys = {"algorithm": algorithm, "loads": 200, "rounds": 40}
    alone = Session(Scenario(problem="demand-response", **keys)).run().live_track
    on_network = session(algorithm, **keys).run().live_track
    assert np.array_equal(on_network.table[:, : len(alone.columns)], alone.table, equal_nan=True)


def test_the_results_have_the_keys_and_columns_of_both_problems():
    runs = [
        Session(Scenario(problem=problem, network="33b1f", algorithm="osga", rounds=2))
        for problem in ("grid-fleet", "reconfiguration", "demand-response")
    ]
    columns, *others_columns = (set(round_table(run.run())[0]) for run in runs)
    keys, *others_keys = (set(run.figures()["osga"]) for run in runs)
    assert set.union(*others_columns) <= columns and set.union(*others_keys) <= keys


def test_switches_move_at_intervals_and_in_the_round_after_a_fault():
    events = (Fault(round=20, line="12"), Repair(round=40, line="12"))
    keys = {"switching": "osga", "noise": Noise(1.0, 10), "events": events, "loads": 30}
    track = session("thermostats", network="135b8f", rounds=460, **keys).run().live_track
    assert list(track["switch_operations"].nonzero()[0] + 1) == [2, 21, 41, 227, 452]


def test_a_unit_on_a_dead_bus_draws_nothing_and_its_room_warms():
    run = session("forecast", rounds=120, events=(Fault(round=10, line="22"),))
    rounds = every_round(run)["forecast"]
    dead = ~rounds[-1].energised[run.setup.placement.bus]
    assert rounds[-1].row.loads_unsupplied == dead.sum() > 100
    assert not stacked(rounds[9:], "running")[:, dead].any()
    assert (rounds[-1].offset_c[dead] > rounds[9].offset_c[dead]).all()
    assert column(rounds, "power_kw")[-1] == pytest.approx(rounds[-1].row.setpoint_kw, rel=0.01)


def test_a_hotter_day_adds_to_the_demand_whether_it_is_a_setting_or_an_event():
    def track_of(**keys):
        return session("thermostats", rounds=400, noise=STILL, **keys).run().live_track

    usual, hot = track_of(), track_of(outdoor_c=36.0)
    heated = track_of(events=(SetOutdoor(celsius=36.0),))
    # A room's need is in proportion to the outdoors less its setting, which is 22.5 °C on average.
    for track in (hot, heated):
        assert track["setpoint_kw"] / usual["setpoint_kw"] == pytest.approx(13.5 / 9.5, rel=0.02)
        added_kw = (track["load_kw"] - usual["load_kw"]).mean()
        assert added_kw == pytest.approx(usual["power_kw"].mean() * 4 / 9.5, rel=0.15)


def test_a_profile_is_played_in_clock_time():
    profile = Document("day.csv", b"time,load kW\n00:00,3000\n00:02,4000\n00:04,2000\n")
    run = session("thermostats", profile=profile, rounds=61)
    rounds = every_round(run)["thermostats"]
    other_kw = column(rounds, "load_kw") - column(rounds, "power_kw")
    with_baseline_kw = other_kw + run.setup.placement.replaced_kw.sum()
    assert with_baseline_kw[::15] == pytest.approx([3000, 3500, 4000, 3000, 2000])


def test_a_burst_at_named_buses_leaves_the_setpoint_alone():
    burst = Burst(round=2, amplitude=1.0, rounds=9, buses=("18",))
    calm, shaken = (session("thermostats", rounds=3, events=e).run() for e in ((), (burst,)))
    assert calm.live.row.setpoint_kw == shaken.live.row.setpoint_kw
    assert calm.live.row.load_kw != shaken.live.row.load_kw and not shaken.refused


def test_a_fleet_too_large_for_its_network_is_warned_of():
    assert "adds" in session("thermostats", loads=3000).setup.warnings[0]
    assert not session("thermostats").setup.warnings


def test_a_plug_in_for_demand_response_runs_on_a_network():
    class Everything:
        def decide(self, seen):
            return seen.flexible

    definition = Definition.of("everything", "demand-response", Everything)
    register(definition)
    try:
        live = session("everything", rounds=4, events=(Fault(round=2, line="22"),)).run().live
    finally:
        unregister(definition)
    assert not live.refused_decisions
    assert live.row.loads_on + live.row.loads_unsupplied == pytest.approx(510, abs=10)
