from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.problems.grid_fleet.grid_runs import column, every_round, session, stacked
from tieline.engine.core.contract.settings import Noise
from tieline.engine.core.errors import Refused
from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.topology import supply_tree
from tieline.engine.problems.demand_response.fleet import ROUND_S, FleetPlant, draw_fleet
from tieline.engine.problems.grid_fleet.control.zones import FleetZones
from tieline.engine.problems.grid_fleet.holding import LONGEST_HOLD_S, TURN_S, HoldTimers
from tieline.engine.problems.grid_fleet.placement import with_reactive_kva
from tieline.engine.problems.reconfiguration.events import AddLoad, Outage, ScaleLoad, Unlock

LIMITS = (0.908, 1.05)


def said(frame):
    return [entry.text for entry in frame.outcomes]


def test_it_keeps_a_limit_that_forecast_breaks_and_tracks_as_well():
    keys = {"network": "135b8f", "rounds": 450}
    blind = session("forecast", "thermostats", **keys).run()
    limit_pu = sum(track["min_voltage_pu"].min() for track in blind.tracks.values()) / 2
    row = session("grid-safe", voltage_limits=(limit_pu, 1.05), **keys).run().live.row
    assert (blind.live_track["min_voltage_pu"] < limit_pu).sum() > 50
    assert row.violation_rounds == row.held_load_hours == row.shortfall_rounds == 0
    assert row.rmse_kw < 0.002 * row.mean_setpoint_kw and row.switchings_per_load_hour < 5


def test_with_no_limit_near_it_is_forecast():
    tracks = session("grid-safe", "forecast", rounds=60, voltage_limits=(0.8, 1.1)).run().tracks
    assert np.array_equal(tracks["grid-safe"].table, tracks["forecast"].table, equal_nan=True)


def test_a_setpoint_that_is_not_safe_is_missed_and_said_to_be():
    signal = Document("high.csv", b"signal kW\n" + b"2500\n" * 40)
    frame = session("grid-safe", "forecast", signal=signal, voltage_limits=LIMITS).run()
    safe, blind = frame.tracks["grid-safe"], frame.tracks["forecast"]
    assert not safe["violation"].any() and blind["violation"][1:].all()
    assert blind["power_kw"][1:10] == pytest.approx(2500, abs=5) and not blind["shortfall_kw"].any()
    assert safe["shortfall_kw"][1:10] == pytest.approx(2500 - safe["power_kw"][1:10], abs=5)
    assert safe["shortfall_kw"][1:].min() > 100
    assert frame.live.row.shortfall_kwh == pytest.approx(safe["shortfall_kw"].sum() / 900)
    assert said(frame) == ["The setpoint cannot be met safely"]


def test_a_setpoint_that_the_rooms_cannot_meet_is_not_blamed_on_the_network():
    signal = Document("high.csv", b"signal kW\n" + b"9000\n" * 10)
    row = session("grid-safe", signal=signal, voltage_limits=(0.7, 1.1)).run().live.row
    assert row.rmse_kw > 5000 and row.shortfall_rounds == 0


def test_after_an_outage_it_brings_the_warmest_back_first_and_keeps_the_limit():
    events = (Outage(round=2, line="1"), Unlock(round=452, line="1"))
    run = session("grid-safe", "thermostats", rounds=640, voltage_limits=LIMITS, events=events)
    rounds = every_round(run)
    safe, blind = rounds["grid-safe"], rounds["thermostats"]
    baseline_kw = run.setup.placement.replaced_kw.sum()
    assert blind[-1].row.peak_surge == pytest.approx(column(blind, "power_kw").max() / baseline_kw)
    assert blind[-1].row.peak_surge > 2.5 and blind[-1].row.violation_rounds > 150
    assert safe[-1].row.violation_rounds == safe[-1].refused_decisions == 0
    first = next(played for played in safe[451:] if not played.row.loads_unsupplied)
    let_back = first.running & first.forced
    assert first.offset_c[let_back].min() >= first.offset_c[first.held_off].max()
    assert safe[-1].row.discomfort_degree_hours > blind[-1].row.discomfort_degree_hours
    assert safe[-1].row.held_load_hours == pytest.approx(stacked(safe, "held_off").sum() / 900)
    assert column(safe, "regret").min() >= 0


def test_no_unit_is_held_off_for_long_however_a_controller_tries():
    timers, asking = HoldTimers(50), np.ones(50, dtype=bool)
    held = []
    for number in range(1, 1400):
        held.append(timers.holdable(number, asking))
        timers.count(number, held[-1])
    for unit in np.array(held).T:
        lengths_s = ROUND_S * np.diff(np.flatnonzero(np.diff(unit, prepend=False)))
        assert lengths_s[::2].max() <= LONGEST_HOLD_S and set(lengths_s[1::2]) == {TURN_S}
    assert np.mean(held, axis=1).min() > 0.6


def test_only_a_holdable_unit_may_be_kept_off():
    fleet = replace(draw_fleet(0, 2), first_offset_c=np.ones(2))
    loads = replace(FleetPlant(fleet).report(1, 0.0), holdable=np.array([True, False]))
    loads.check(np.array([False, True]))
    with pytest.raises(Refused):
        loads.check(np.array([True, False]))


def test_rooms_are_not_sacrificed_to_a_limit_that_the_other_load_breaks():
    frame = session("grid-safe", "forecast", rounds=200, voltage_limits=(0.95, 1.05)).run()
    safe, blind = frame.live.row, frame.lanes["forecast"].row
    assert safe.violation_rounds == 200 and safe.max_discomfort_c < 0.05
    assert safe.lowest_voltage_pu > blind.lowest_voltage_pu + 0.005
    assert "A limit cannot be kept, even with every unit off" in said(frame)


@pytest.mark.parametrize(
    ("keys", "broken"),
    [
        ({"network": "town", "events": (ScaleLoad(factor=2.15),)}, "max_loading_pct"),
        (
            {
                "events": (AddLoad(bus="18", kw=-1900),),
                "voltage_limits": (0.9, 1.043),
                "rounds": 260,
            },
            "max_voltage_pu",
        ),
        ({"loads": 9000, "voltage_limits": (0.7, 1.1), "rounds": 6}, "failed_rounds"),
    ],
    ids=["overload", "overvoltage", "collapse"],
)
def test_it_keeps_every_kind_of_limit(keys, broken):
    run = session("grid-safe", "forecast", **{"rounds": 90, "noise": Noise(0), **keys})
    run.run()
    safe, blind = run.figures().values()
    assert safe["violation_rounds"] == 0 and blind["violation_rounds"] > 3
    assert safe[broken] < blind[broken]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 142), st.integers(0, 142))
def test_the_sensitivity_is_that_of_the_power_flow_on_an_idle_network(watched, loaded):
    setup = SETUP
    network, closed = setup.network, setup.network.branches.normally_closed
    zones = FleetZones.of(supply_tree(network, closed), setup.placement)
    zone = zones.each[zones.of_bus[watched]]
    loaded = zone.buses[loaded % len(zone.buses)]
    one_kw = with_reactive_kva(1.0 * (np.arange(len(network.buses)) == loaded))
    drop_pu = 1 - solver_for(network).solve(closed, one_kw).voltage_pu[watched]
    places = list(zone.buses)
    sensitivity = zone.voltage_sensitivity(places.index(watched))[places.index(loaded)]
    assert sensitivity == pytest.approx(drop_pu, rel=2e-3, abs=1e-9)
    assert (setup.placement.bus[zone.units] == zone.buses[zone.unit_place]).all()


SETUP = session("thermostats", network="135b8f").setup
