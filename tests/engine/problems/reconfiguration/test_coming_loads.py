"""Looking ahead changes what a run costs, and nothing else."""

import numpy as np
import pytest

from tieline.engine.core.contract.events import Burst, SetNoise
from tieline.engine.grid.flow import look_ahead
from tieline.engine.grid.flow.sweeps.feeders import Feeders
from tieline.engine.problems.reconfiguration.events import AddLoad, Fault, ScaleLoad
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

# The first two run out within the stretch that is looked at when the third comes.
EVENTS = (
    Burst(round=5, amplitude=0.4, rounds=50),
    AddLoad(round=6, bus="20", kw=300, rounds=48),
    ScaleLoad(round=47, factor=1.1),
    Fault(round=90, line="11"),
    SetNoise(round=130, amplitude=0.1),
)
STUDY = Scenario(
    network="33b1f",
    algorithm="osga",
    compare=("exchange", "fixed", "osga-hindsight"),
    rounds=160,
    events=EVENTS,
)


def tables(session):
    return [track.table.tobytes() for track in session.run().tracks.values()]


@pytest.fixture
def flows_alone(monkeypatch):
    calls, flow = [], Feeders.flow
    monkeypatch.setattr(Feeders, "flow", lambda *given: calls.append(1) or flow(*given))
    return calls


def test_a_run_with_events_is_the_same_to_the_last_bit_without_it(monkeypatch, flows_alone):
    ahead, few = tables(Session(STUDY)), len(flows_alone)
    monkeypatch.setattr(look_ahead, "_MOST_ROWS", 0)
    assert tables(Session(STUDY)) == ahead
    assert few < 0.7 * (len(flows_alone) - few)


def test_an_action_after_a_rewind_meets_none_of_the_loads_that_were_expected():
    session = Session(STUDY)
    session.seek(80)
    session.seek(72)
    session.act(ScaleLoad(round=1, factor=0.5))
    assert tables(session) == tables(Session(session.scenario))


def test_a_flow_that_is_kept_does_not_keep_those_solved_with_it():
    session = Session(Scenario(network="33b1f", algorithm="fixed", rounds=60))
    live = session.run().live
    values = (*vars(live.flow).values(), *vars(live.meshed_flow).values(), live.heaviest_tree)
    arrays = [value for value in values if isinstance(value, np.ndarray)]
    assert len(arrays) == 9 and all(array.base is None for array in arrays)
