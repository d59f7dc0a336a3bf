import numpy as np

from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def run(**fields):
    return Session(Scenario(**fields), rewindable=False).run()


def assert_same_track(ours, theirs):
    """Bit for bit."""
    assert ours.table.shape == theirs.table.shape
    assert np.array_equal(ours.table, theirs.table, equal_nan=True)
    assert list(ours.members) == list(theirs.members)


def assert_same_run(ours, theirs):
    assert list(ours.tracks) == list(theirs.tracks)
    for name, track in ours.tracks.items():
        assert_same_track(track, theirs.tracks[name])
        assert np.array_equal(ours.lanes[name].row, theirs.lanes[name].row, equal_nan=True)
    assert ours.log() == theirs.log()
