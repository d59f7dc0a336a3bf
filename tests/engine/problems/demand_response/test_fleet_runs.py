from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tieline.engine.core.contract.events import Burst, ChangeAlgorithm, SetNoise
from tieline.engine.core.contract.settings import Noise
from tieline.engine.files.documents import Document
from tieline.engine.problems.demand_response.control.descent import delta
from tieline.engine.problems.demand_response.control.forecast import Trend
from tieline.engine.problems.demand_response.events import SetLockout, SetSwitchPrice
from tieline.engine.problems.demand_response.fleet import FleetPlant, draw_fleet
from tieline.engine.problems.demand_response.problem import PROBLEM
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

EVERY = tuple(PROBLEM.algorithms)


def study(*lanes, **settings):
    return Session(Scenario(problem=PROBLEM.id, algorithm=lanes[0], compare=lanes[1:], **settings))


def frames(session):
    for _ in range(session.rounds):
        session.step()
        yield session.frame()


def stacked(rounds, lane, field):
    return np.array([getattr(frame.lanes[lane], field) for frame in rounds])


def signal(values_kw):
    return Document("signal.csv", "\n".join(["kW", *map(str, values_kw)]).encode())


@cache
def figures(lanes, **settings):
    session = study(*lanes, **settings)
    session.run()
    return session.figures()


def test_by_default_three_lanes_run_for_3000_rounds_with_no_bound():
    session = Session(Scenario(problem=PROBLEM.id))
    session.step()
    assert session.scenario.lanes == ("ospgd", "bogd", "optimum")
    assert (session.rounds, session.setup.round_s, session.setup.size) == (3000, 4, 15)
    assert "not submodular" in session.frame().live.bound_note
    assert all(lane["regret_bound"] is None for lane in session.figures().values())


@pytest.mark.parametrize(
    ("lane", "rmse_kw", "switchings"),
    [
        ("thermostats", 11.4, 3.0),
        ("bogd", 8.88, 290),
        ("ospgd", 4.42, 9.2),
        ("forecast", 1.17, 5.5),
        ("osga", 0.65, 304),
    ],
)
def test_each_controller_tracks_as_an_independent_implementation_did(lane, rmse_kw, switchings):
    found = figures(EVERY)[lane]
    assert found["rmse_kw"] == pytest.approx(rmse_kw, rel=0.2)
    assert found["switchings_per_load_hour"] == pytest.approx(switchings, rel=0.2)


def test_the_controllers_rank_as_in_the_paper():
    found = figures(EVERY)
    ranked = sorted(EVERY, key=lambda lane: found[lane]["rmse_kw"])
    assert ranked == ["optimum", "osga", "forecast", "ospgd", "bogd", "thermostats"]
    assert found["optimum"]["average_regret"] == 0
    assert found["ospgd"]["average_regret"] == pytest.approx(0.026, rel=0.3)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_forecast_halves_the_error_of_ospgd_with_no_more_switching(seed):
    ospgd, forecast = figures(("ospgd", "forecast"), seed=seed).values()
    assert forecast["rmse_kw"] <= ospgd["rmse_kw"] / 2
    assert forecast["switchings_per_load_hour"] <= ospgd["switchings_per_load_hour"]


def test_groups_let_ospgd_move_a_large_fleet_and_it_says_so():
    session = study("ospgd", loads=1000)
    live = session.run().live
    assert live.row.rmse_kw == pytest.approx(24, rel=0.25)
    assert "120 groups" in live.caveat
    assert not study("ospgd", loads=120, rounds=1).run().live.caveat
    assert [delta(loads) for loads in (1, 15, 120, 10**5)] == [1000, 1000, 24_000, 24_000]


def test_only_the_optimum_sees_the_rounds_own_setpoint():
    def last_sets(last_kw):
        lanes = study(*EVERY, signal=signal([28, 30, 33, 31, 29] * 4 + [last_kw])).run().lanes
        return {name: lane.running.tolist() for name, lane in lanes.items()}

    low, high = last_sets(5), last_sets(70)
    assert [name for name in EVERY if low[name] != high[name]] == ["optimum"]


def test_the_plant_follows_the_thermal_model():
    fleet = draw_fleet(0, 4000)
    plant = FleetPlant(fleet)
    for round_number in range(1, 76):
        plant.advance(round_number, np.zeros(4000, dtype=bool), fleet.warming_c)
    offset_c = plant.report(76, 0).offset_c
    assert offset_c == pytest.approx(fleet.offset_after_rest_c(fleet.first_offset_c, 300))
    # With RC near 4 h and 9.5 °C to go, a load warms by about 0.2 °C in five minutes.
    assert (offset_c - fleet.first_offset_c).mean() == pytest.approx(0.2, rel=0.06)
    assert fleet.baseline_kw / 4000 == pytest.approx(29 / 15, rel=0.02)


def test_backup_control_holds_a_load_until_it_is_back_at_its_setting():
    rounds = list(frames(study("bogd", "ospgd", "thermostats", rounds=500)))
    for lane in ("bogd", "ospgd", "thermostats"):
        offset_c, forced, running = (
            stacked(rounds, lane, f) for f in ("offset_c", "forced", "running")
        )
        held = forced[:-1] & (offset_c[1:] * offset_c[:-1] > 0)
        assert held.any()
        assert (forced[1:] == (held | (np.abs(offset_c[1:]) > 0.5))).all()
        assert (running == (offset_c > 0))[forced].all()


def test_lockout_keeps_every_stopped_compressor_off_for_its_time():
    rounds = list(frames(study(*EVERY, lockout_s=300, rounds=400)))
    for lane in EVERY:
        running, locked_out = stacked(rounds, lane, "running"), stacked(rounds, lane, "locked_out")
        assert not (running & locked_out).any()
        stops = np.argwhere(running[:-1] & ~running[1:])
        assert len(stops)
        for before, load in stops:
            assert locked_out[before + 2 : before + 76, load].all()
            assert not locked_out[before + 76 : before + 77, load].any()


def test_under_lockout_forecast_keeps_the_loads_in_their_band_and_bogd_does_not():
    bogd, forecast = figures(("bogd", "forecast"), lockout_s=300, loads=100, rounds=900).values()
    assert forecast["max_discomfort_c"] < 0.05 < bogd["max_discomfort_c"]


def test_the_running_figures_are_those_of_the_rounds():
    session = study("osga", rounds=200)
    rounds = list(frames(session))
    track, row = rounds[-1].live_track, rounds[-1].live.row
    running = np.vstack((draw_fleet(0, 15).first_running, stacked(rounds, "osga", "running")))
    assert track["power_kw"] == pytest.approx(running[1:] @ session.setup.power_kw)
    assert row.rmse_kw == pytest.approx(
        np.mean((track["power_kw"] - track["setpoint_kw"]) ** 2) ** 0.5
    )
    assert row.switchings_per_load_hour == pytest.approx(
        np.diff(running, axis=0).sum() / 15 / (800 / 3600)
    )
    assert row.max_discomfort_c == pytest.approx(
        np.abs(stacked(rounds, "osga", "offset_c")).max() - 0.5
    )
    assert row.average_regret == pytest.approx(track["regret"].mean())
    assert track["regret"].min() >= 0


@pytest.mark.parametrize("lane", EVERY)
def test_a_lane_is_the_same_alone_among_others_and_after_a_rewind(lane):
    settings = {"rounds": 130, "lockout_s": 20, "loads": 130}
    alone = study(lane, **settings)
    expected = alone.run()
    among = study("bogd", lane, **settings).run()
    assert np.array_equal(expected.live_track.table, among.tracks[lane].table, equal_nan=True)
    alone.seek(110)
    assert np.array_equal(alone.run().live.offset_c, expected.live.offset_c)


@pytest.mark.parametrize("successor", ["ospgd", "bogd", "osga", "forecast", "thermostats"])
def test_a_new_controller_starts_from_the_present_state(successor):
    events = (ChangeAlgorithm(round=30, algorithm=successor),)
    *_, before, after = frames(study("optimum", rounds=30, events=events))
    assert after.live.algorithm == successor
    assert (after.live.running == before.live.running)[~after.live.forced].all()


def test_noise_and_bursts_act_on_the_setpoint():
    def setpoint_kw(*events, amplitude=0.0):
        session = study("thermostats", rounds=60, noise=Noise(amplitude), events=events)
        return session.run().live_track["setpoint_kw"]

    t, baseline_kw = np.arange(1, 61), draw_fleet(0, 15).baseline_kw
    calm = setpoint_kw()
    assert calm == pytest.approx(
        baseline_kw * (1 + np.exp(-t / 1000) * np.sin(np.pi * t / 150) / 2)
    )
    noise = setpoint_kw(amplitude=0.4) - calm
    assert 0 < np.abs(noise).max() <= 0.4 * baseline_kw
    assert setpoint_kw(SetNoise(round=21, amplitude=0.4)) - calm == pytest.approx(noise * (t > 20))
    fading = np.clip(1 - (t - 21) / 10, 0, 1) * (t > 20)
    assert setpoint_kw(Burst(round=21, amplitude=0.4, rounds=10)) - calm == pytest.approx(
        noise * fading
    )


def test_a_burst_at_buses_is_refused_and_the_run_goes_on():
    burst = Burst(round=2, amplitude=1, rounds=5, buses=("3",))
    frame = study("ospgd", rounds=5, events=(burst,)).run()
    assert (frame.round, frame.refused) == (5, {burst})


def test_lockout_and_price_can_change_in_a_run():
    events = (SetLockout(round=20, seconds=60), SetLockout(round=40, seconds=0))
    locked_out = study("bogd", rounds=50, events=events).run().live_track["loads_locked_out"]
    assert np.flatnonzero(locked_out).tolist() == list(range(19, 39))
    dear = study("forecast", rounds=400)
    cheap = Session(replace(dear.scenario, events=(SetSwitchPrice(kw=0.1),))).run().live.row
    assert cheap.rmse_kw < dear.run().live.row.rmse_kw / 2
    assert cheap.switchings_per_load_hour > 2 * dear.frame().live.row.switchings_per_load_hour


@pytest.mark.parametrize(("setpoint_kw", "is_on"), [(1e6, True), (-50, False)])
@pytest.mark.parametrize("loads", [1, 2, 25])
def test_a_setpoint_out_of_reach_is_met_as_nearly_as_backup_allows(loads, setpoint_kw, is_on):
    rounds = list(frames(study(*EVERY, loads=loads, signal=signal([setpoint_kw] * 300))))
    assert "outside the 0 to" in rounds[0].setup.notes[-1]
    for lane in ("optimum", "osga", "forecast"):
        running, forced = stacked(rounds, lane, "running"), stacked(rounds, lane, "forced")
        assert (running[1:] == is_on)[~forced[1:] & ~forced[:-1]].all()
    assert all(np.isfinite(track["rmse_kw"]).all() for track in rounds[-1].tracks.values())


def test_with_every_load_forced_there_is_nothing_to_regret():
    for track in study(*EVERY, loads=1, signal=signal([0] * 500)).run().tracks.values():
        forced = track["loads_forced"] == 1
        assert forced.any()
        assert not track["regret"][forced].any()
        assert np.array_equal(track["power_kw"][forced], track["best_power_kw"][forced])


def test_the_trend_leads_a_ramp_and_ignores_a_constant():
    ramp, flat = Trend(), Trend()
    for step in range(5):
        ramp.add(10.0 + 2 * step)
        flat.add(7.0)
    assert (ramp.next_kw(), flat.next_kw()) == (20, 7)
