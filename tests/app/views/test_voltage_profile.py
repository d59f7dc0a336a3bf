import numpy as np
import pytest

from tests.app.views.drawn import assert_tidy, frame_of, texts_on
from tieline.app.theme import LIGHT
from tieline.app.views.voltage_profile import VoltageProfile
from tieline.engine.core.contract.settings import Noise
from tieline.engine.problems.reconfiguration.events import Fault, ScaleLoad
from tieline.engine.scenario.scenario import Scenario


@pytest.fixture
def profile_of(qtbot):
    def make(network, *events):
        study = Scenario(
            network=network, algorithm="manual", rounds=1, noise=Noise(0), events=events
        )
        profile = VoltageProfile(LIGHT)
        qtbot.addWidget(profile)
        profile.resize(430, 260)
        profile.show_frame(frame_of(study))
        assert_tidy(profile)
        return profile

    return make


def test_baran_and_wus_feeder_ends_at_its_published_voltage(profile_of):
    profile = profile_of("33b1f")
    bus, _, _, voltage_pu = min(profile.table()[1], key=lambda row: row[3])
    assert (bus, round(voltage_pu, 4)) == ("18", 0.9131)
    profile.select(lines=["17", "unknown"])
    assert "Bus 18: 0.9131 pu" in texts_on(profile)
    assert len(profile.content.segments[-1].x) == 17


def test_each_feeder_is_a_branch_and_a_dead_one_is_said_to_be_missing(profile_of):
    feeders = profile_of("135b8f").content.segments
    assert len({(one.label, one.style.colour) for one in feeders}) == 8
    assert sum(len(one.x) for one in feeders) == 135
    assert all(one.x.min() == 0 and np.isfinite(one.y).all() for one in feeders)
    faulted = profile_of("135b8f", Fault(line="4"))
    faulted.select(buses=["5"])
    assert [one.style for one in faulted.content.segments] == [one.style for one in feeders[1:]]
    assert "Dead buses left out: 16. Bus 5 is dead." in faulted.content.note


def test_a_round_with_no_solution_draws_no_voltages(profile_of):
    profile = profile_of("33b1f", ScaleLoad(factor=10))
    assert "No power-flow solution in this round" in texts_on(profile)
    assert profile.table()[1] == []
