import pytest

from tieline.engine.problems.reconfiguration import events
from tieline.engine.scenario.changes import changes, throughout, without
from tieline.engine.scenario.scenario import Scenario

CHANGES = [
    events.SetSwitchCost(kwh=0),
    events.SetSwitchCap(operations=2),
    events.SetVoltageLimits(low=0.9, high=1.1),
    events.SetMovable(lines=("7",)),
    events.ScaleLoad(factor=2, feeder="1"),
    events.AddSolar(buses=("3",), kw=10),
]


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.kind)
def test_a_change_is_listed_and_can_be_dropped_again(change):
    study = Scenario(events=(events.Fault(line="2", round=9),))
    changed = throughout(study, change)
    assert changes(changed) == [change]
    assert without(changed, change) == study


def test_a_change_for_the_whole_run_replaces_only_its_own_kind():
    feeder = events.ScaleLoad(factor=3, feeder="1", round=4, by="operator")
    later = (events.ScaleLoad(factor=2, round=8), events.SetSwitchCost(kwh=9, round=5), feeder)
    study = throughout(Scenario(events=later), events.SetSwitchCost(kwh=1))
    study = throughout(study, events.ScaleLoad(factor=1))
    assert (study.settings.switch_cost_kwh, study.events) == (1, (feeder,))
