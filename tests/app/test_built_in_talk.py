"""What the built-in talk says in words is true of its run."""

from dataclasses import replace

import numpy as np
import pytest

from tieline.app.panels.talk.checks import flaws_of
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.rehearsal import Rehearsal


def test_its_claims_hold_and_no_cue_has_a_flaw(qapp):
    talk = load_scenario("talk")
    fleet = talk.parts["demand-response"].with_lane("osga")
    rehearsal = Rehearsal(talk.with_part(fleet))
    frames = rehearsal.frames_at(talk.cues[-1].round)
    assert flaws_of(talk, frames) == []

    network = frames["reconfiguration"]
    osga, fixed, exchange = (network.lanes[name].row for name in ("osga", "fixed", "exchange"))
    track = network.tracks["osga"]
    regret = track["regret"][1:150]
    assert np.median(regret) == 0 and regret.max() < 0.02 * fixed.average_regret
    assert track["unserved_kw"][159] > 0 and track["unserved_kw"][160] == 0
    assert fixed.violation_rounds == network.round
    assert exchange.violation_rounds <= 1 < osga.violation_rounds
    assert exchange.average_regret > osga.average_regret
    assert exchange.energy_loss_kwh < osga.energy_loss_kwh < fixed.energy_loss_kwh
    assert exchange.total_switch_operations < osga.total_switch_operations

    lanes = frames["demand-response"].lanes
    osga, forecast, ospgd = (lanes[name].row for name in ("osga", "forecast", "ospgd"))
    assert osga.rmse_kw < forecast.rmse_kw < ospgd.rmse_kw
    switching = [row.switchings_per_load_hour for row in (forecast, ospgd, osga)]
    assert switching[0] < switching[1] < switching[2] / 10


@pytest.mark.parametrize("name", ["talk", "heat-wave"])
def test_curves_and_events_of_later_rounds_are_known_from_the_start(qapp, name):
    talk = load_scenario(name)
    assert flaws_of(talk, Rehearsal(talk).frames_at(1)) == []


def test_a_mistyped_curve_or_event_is_a_flaw_that_names_the_nearest(qapp):
    look = PlotLook(bold="Exchnage", hidden=("Fixed", "osga"), hidden_events=("Fault line 4",))
    talk = replace(load_scenario("talk"), cues=(Cue(round=200, view="loss", view_look=look),))
    flaws = flaws_of(talk, Rehearsal(talk).frames_at(1))
    assert not any(flaw.is_fatal for flaw in flaws)
    assert [str(flaw).partition("?")[0] for flaw in flaws] == [
        "Cue 1: bold names an unknown curve 'Exchnage'. Did you mean 'Exchange'",
        "Cue 1: hidden names an unknown curve 'osga'. Did you mean 'OSGA'",
        "Cue 1: hidden_events names an unknown event 'Fault line 4'. Did you mean "
        "'Fault on line 4'",
    ]
