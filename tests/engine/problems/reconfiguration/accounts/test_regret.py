import numpy as np
import pytest

from tests.engine.problems.reconfiguration.runs import frames, last
from tieline.engine.core.contract.events import Burst, ChangeAlgorithm
from tieline.engine.problems.reconfiguration.events import Close, Fault, Open, Repair, ScaleLoad


@pytest.mark.parametrize("algorithm", ["osga", "osgga", "ospgd"])
def test_the_bound_holds_wherever_it_is_drawn(algorithm):
    events = [
        Burst(round=5, amplitude=1, rounds=20),
        Fault(round=15, line="8"),
        Repair(round=25, line="8"),
        Open(round=35, line="20"),
        ScaleLoad(round=45, factor=100),
        ScaleLoad(round=46, factor=1),
    ]
    frame = last("33b1f", algorithm, events, rounds=60, noise=0.5)
    bound, regret = frame.live_track["regret_bound"], frame.live_track["average_alpha_regret"]
    assert (np.flatnonzero(np.isnan(bound)) + 1).tolist() == [15, 25, 35, 45, 46]
    assert not (regret > bound + 1e-9).any()
    assert frame.live.bound_note.startswith("Restarted in round 47")


def test_the_bound_goes_and_comes_with_the_algorithm():
    swaps = [
        ChangeAlgorithm(round=3, algorithm="bogd"),
        ChangeAlgorithm(round=5, algorithm="ospgd"),
    ]
    played = [frame.live for frame in frames("33b1f", "osga", swaps, rounds=6, noise=0.3)]
    assert [np.isnan(p.row.regret_bound) for p in played] == [0, 0, 1, 1, 0, 0]
    assert played[1].bound_note == "" and "bOGD" in played[3].bound_note
    assert played[5].bound_note == "Restarted in round 5: the algorithm changed."
    assert played[5].row.regret_bound >= played[5].row.average_regret


def test_variation_sums_the_moves_of_the_heaviest_tree():
    played = frames("135b8f", "fixed", rounds=30, noise=0.6)
    trees = np.array([frame.live.heaviest_tree for frame in played])
    moves = (trees[1:] != trees[:-1]).sum(axis=1)
    assert moves.any()
    assert played[-1].live.row.variation == pytest.approx(np.sqrt(moves).sum())


def test_neither_paralleling_nor_dropping_load_lowers_regret():
    untouched = last(rounds=1).live.row.regret
    for line in range(1, 38):
        event = (Open if line <= 32 else Close)(line=str(line))
        assert last(events=[event], rounds=1).live.row.regret >= untouched
    every_tie = [Close(line=str(line)) for line in range(33, 38)]
    assert last(events=every_tie, rounds=1).live.row.regret > untouched
