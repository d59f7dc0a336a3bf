"""What the built-in talk says in words is true of its run."""

import numpy as np

from tieline.app.panels.talk.checks import flaws_of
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
