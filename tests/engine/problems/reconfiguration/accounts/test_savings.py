import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.engine.core.contract.settings import Noise
from tieline.engine.core.contract.track import Track
from tieline.engine.problems.reconfiguration.accounts import savings
from tieline.engine.problems.reconfiguration.events import Open, Outage, SetVoltageLimits
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.network_frame import voltage_limit_pu
from tieline.engine.simulation.session import Session

STILL = Scenario(network="33b1f", rounds=6, noise=Noise(0), algorithm="osga", compare=("fixed",))


def track(loss_kw, unserved_kw):
    table = np.column_stack([loss_kw, unserved_kw]).astype(float)
    return Track(("loss_kw", "unserved_kw"), table, (), ((1, "osga"),))


@given(
    st.lists(
        st.tuples(st.floats(0, 500) | st.just(math.nan), st.sampled_from([0, 0, 5, 9])), min_size=1
    )
)
def test_excess_is_over_the_best_lane_that_serves_as_much(lanes):
    excess = savings.excess_loss_kw({str(n): track([a], [b]) for n, (a, b) in enumerate(lanes)})
    for (loss, unserved), (found,) in zip(lanes, excess.values(), strict=True):
        rivals = [a for a, b in lanes if b <= unserved and not math.isnan(a)]
        assert found == pytest.approx(loss - min(rivals, default=0), nan_ok=True)


def test_saving_skips_shed_and_failed_rounds():
    tracks = {"osga": track([6, 1, math.nan, 8], [0, 50, 0, 0]), "fixed": track([10] * 4, [0] * 4)}
    np.testing.assert_array_equal(
        savings.saving_kwh(tracks, 1800)["osga"], [2, math.nan, math.nan, 3]
    )
    saving = savings.savings_of(tracks, 1800)["osga"]
    assert (saving.kwh, saving.rounds_left_out, saving.normal_loss_kwh) == (3, 2, 10)


def test_saving_is_the_difference_of_the_lanes_own_energies():
    frame = Session(STILL).run()
    osga, fixed = (lane["energy_loss_kwh"] for lane in frame.tracks.values())
    saved = savings.saving_kwh(frame.tracks, frame.setup.round_s)["osga"]
    assert saved == pytest.approx(fixed - osga)
    assert savings.saving_share(frame.tracks) == pytest.approx(1 - 140.706 / 202.677, abs=1e-5)


def test_blacking_out_buses_saves_nothing():
    frame = Session(replace(STILL, algorithm="manual", events=(Open(round=2, line="6"),))).run()
    assert frame.live.row.loss_kw == pytest.approx(93.089, abs=1e-3)
    saving = savings.savings_of(frame.tracks, frame.setup.round_s)["manual"]
    assert (saving.kwh, saving.rounds_left_out) == (0, 5)
    assert math.isnan(savings.saving_share(frame.tracks))
    assert not savings.excess_loss_kw(frame.tracks)["fixed"].any()


def test_a_fixed_lane_that_was_switched_by_hand_is_not_the_normal_state():
    scenario = replace(STILL, algorithm="fixed", compare=("osga",))
    assert savings.normal_track(Session(scenario).run().tracks) is not None
    outage = Session(replace(scenario, events=(Outage(round=2, line="17"),))).run()
    assert savings.normal_track(outage.tracks) is not None
    switched = Session(replace(scenario, events=(Open(round=2, line="6"),))).run()
    assert savings.normal_track(switched.tracks) is None


def test_the_voltage_limit_steps_when_it_is_set():
    change = SetVoltageLimits(round=3, low=0.85, high=1.1)
    frame = Session(replace(STILL, voltage_limits=(0.92, 1.1), events=(change,))).run()
    limits = voltage_limit_pu(frame, "low")
    assert limits.tolist() == [0.92, 0.92, 0.85, 0.85, 0.85, 0.85]
