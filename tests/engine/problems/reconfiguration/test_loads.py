import numpy as np
import pytest

from tests.engine.problems.reconfiguration.runs import (
    alarm_kinds,
    frames,
    last,
    logged,
    two_feeders,
)
from tieline.engine.core.contract.events import Burst, SetNoise
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.problems.reconfiguration.events import (
    AddCharging,
    AddLoad,
    AddSolar,
    Open,
    ScaleLoad,
    SetMovable,
    SetSwitchCap,
    SetSwitchCost,
    SetVoltageLimits,
)
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def loads_kw(*args, field="load_kva", **settings):
    return np.array([getattr(f.revealed, field).real for f in frames(*args, **settings)])


def test_the_default_study():
    session = Session(Scenario())
    session.step()
    frame = session.frame()
    assert list(frame.lanes) == ["osga", "fixed", "osga-hindsight"]
    assert (frame.setup.rounds, frame.setup.round_s, frame.setup.size) == (400, 900, 143)
    assert frame.revealed.noise_amplitude == 0.3


def test_noise_keeps_within_its_amplitude_and_the_power_factor():
    played = frames(two_feeders(), rounds=120, noise=0.3)
    multiplier = np.array([frame.revealed.load_kva for frame in played]) / (100 + 30j)
    assert np.abs(multiplier.imag).max() < 1e-12
    assert 0.1 < np.abs(multiplier - 1).max() <= 0.3
    assert loads_kw(two_feeders(), rounds=60, noise=10).min() == 0


def test_a_burst_fades_and_reaches_only_its_buses():
    burst = Burst(round=2, amplitude=0.8, rounds=4, buses=("2",))
    change = loads_kw(two_feeders(), events=[burst], rounds=7) - 100
    steady = loads_kw(two_feeders(), events=[SetNoise(amplitude=0.8)], rounds=7) - 100
    assert not np.delete(change, 2, axis=1).any()
    assert change[:, 2] == pytest.approx(steady[:, 2] * [0, 1, 0.75, 0.5, 0.25, 0, 0])


def test_added_load_and_generation_last_their_rounds():
    events = [AddLoad(round=2, bus="1", kw=50, rounds=2), AddLoad(round=3, bus="1", kw=-400)]
    assert loads_kw(two_feeders(), events=events, rounds=4)[:, 1].tolist() == [100, 150, 150, 100]
    demand = loads_kw(two_feeders(), events=events, rounds=4, field="demand_kva")
    assert demand[:, 1].tolist() == [100, 150, -250, -300]


def test_generation_does_not_hide_unserved_load():
    events = [AddLoad(bus="2", kw=-400), Open(line="1")]
    assert last(two_feeders(), events=events).live.row.unserved_kw == 100


def test_scaling_sets_a_factor_for_all_load_and_one_for_each_feeder():
    events = [
        ScaleLoad(round=1, factor=2),
        ScaleLoad(round=2, factor=3, feeder="1"),
        ScaleLoad(round=3, factor=0.5, feeder="0"),
        ScaleLoad(round=3, factor=1),
    ]
    assert loads_kw(two_feeders(), events=events).tolist() == [
        [200, 200, 200, 200, 200],
        [200, 600, 600, 200, 200],
        [100, 50, 50, 100, 100],
    ]


def test_charging_peaks_in_the_evening_and_solar_at_noon():
    events = [AddCharging(buses=("1",), kw=80), AddSolar(buses=("3",), kw=500)]
    settings = {"rounds": 24, "round_minutes": 60, "start_hour": 6, "field": "demand_kva"}
    by_hour = np.roll(loads_kw(two_feeders(), events=events, **settings) - 100, 6, axis=0)
    assert (by_hour[:, 1].argmax(), by_hour[:, 1].max()) == (19, 80)
    assert (by_hour[:, 3].argmin(), by_hour[:, 3].min()) == (12, -500)
    assert not by_hour[:7, 3].any() and not by_hour[18:, 3].any()


def test_a_profile_gives_the_rounds_their_length_and_loads_with_no_noise():
    profile = Document("day.csv", b"time,factor\n08:00,0.5\n08:30,1.0\n09:00,1.2\n")
    frame = Session(Scenario(network="33b1f", algorithm="fixed", profile=profile)).run()
    assert frame.live_track["load_kw"] == pytest.approx([1857.5, 3715, 4458])
    assert (frame.setup.round_s, frame.setup.start_hour) == (1800, 8)
    assert frame.live.row.energy_loss_kwh == pytest.approx(frame.live_track["loss_kw"].sum() / 2)
    longer = last(profile=profile, rounds=4)
    assert longer.live.row.load_kw == pytest.approx(1857.5)
    assert any("repeats" in note for note in longer.setup.notes)


def test_rules_change_from_their_round():
    events = [
        SetVoltageLimits(round=2, low=0.95, high=1.05),
        SetSwitchCost(round=2, kwh=7),
        SetSwitchCap(round=2, operations=4),
    ]
    first, second, third = frames(events=events, switch_cost_kwh=0)
    assert (first.revealed.rules.switch_cost_kwh, first.revealed.rules.switch_cap) == (0, None)
    assert (second.revealed.rules.switch_cost_kwh, second.revealed.rules.switch_cap) == (7, 4)
    assert third.revealed.rules is second.revealed.rules
    assert not first.live.alarms and alarm_kinds(second.live) == ["voltage"]
    assert third.live.row.violation_rounds == 2


def test_high_voltage_and_overload_are_violations():
    high = last(two_feeders(), events=[AddLoad(bus="2", kw=-4000)]).live
    assert high.row.violation and high.alarms[0].text.startswith("High voltage")
    assert high.alarms[0].buses == ("2",)
    # Two buses of 104.4 kVA at 10 kV draw 12.06 A, and a little more for the drop.
    overloaded = last(two_feeders(rating_a=[10, 10, 13, np.nan, 1])).live
    assert overloaded.row.violation
    assert [alarm.text for alarm in overloaded.alarms] == ["Overload: 121 % on line 0"]


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (AddLoad(bus="9", kw=1), "no bus '9'"),
        (Burst(amplitude=1, rounds=5, buses=("1", "x")), "no bus 'x'"),
        (AddSolar(buses=("1", "x"), kw=5), "no bus 'x'"),
        (ScaleLoad(factor=2, feeder="4"), "between two feeders"),
        (ScaleLoad(factor=2, feeder="9"), "no line '9'"),
        (SetMovable(lines=("9",)), "no line '9'"),
    ],
)
def test_a_refused_event_changes_no_load(event, reason):
    frame = last(two_feeders(), events=[event], start_hour=12)
    assert reason in logged(frame, "refused")[0]
    assert frame.revealed.demand_kva.real.tolist() == [100] * 5


def test_an_unknown_movable_switch_is_an_error():
    with pytest.raises(InputError, match=r"movable switches.*no line '99'"):
        last(movable=("99",))
