import numpy as np
import pytest

from tests.engine.problems.control_room.shifts import changes, lapses, shift
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.problems.reconfiguration.events import LoadCurve

TOWN = load_network("town")
QUICK = {"travel_minutes": 1, "switching_minutes": 1, "patrol_minutes": 1}
"""Crews that are this quick need few rounds to finish."""


def test_it_restores_by_remote_and_then_narrows_by_crew():
    frame = shift("3 fault L3", algorithm="flisr", rounds=120)
    steps = [entry.text for entry in frame.log() if entry.kind == "switching"]
    assert steps[:2] == ["Open S-31", "Close R-21"] and steps[-2:] == ["Open S-41", "Close T-51"]
    assert list(changes(frame.live_track["customers_off"]).values()) == [342, 170, 130]


def test_it_replaces_a_fuse_only_where_the_patrol_finds_nothing():
    for kind, left_off, operations in (("transient", 0, 1), ("fault", 12, 0)):
        row = shift(f"3 {kind} L7", algorithm="flisr", rounds=120).live.row
        assert (row.customers_off, row.total_switch_operations) == (left_off, operations)


def test_on_every_line_of_town_it_never_energises_the_fault_again_and_breaks_no_limit():
    for line in TOWN.branches.ids:
        frame = shift(f"2 fault {line}", algorithm="flisr", network="town", rounds=32, **QUICK)
        row = frame.live.row
        assert (lapses(frame), row.violation_rounds, frame.live.refused_decisions) == ([], 0, 0), (
            line
        )
        assert frame.live.desk.found == {TOWN.branches.index[line]}, line
        # Whoever is still off is in the faulted zone, or has no other way to be supplied.
        assert row.regret == 0, line
        assert row.total_switch_operations <= 9 and not frame.live_track["parallels"].any(), line


@pytest.mark.parametrize("line", ["A2", "B3", "C1", "D2", "E4", "F1"])
def test_at_a_heavy_load_and_with_real_crews_it_keeps_within_limits(line):
    heavy = LoadCurve(factors=(1.4,))
    frame = shift(heavy, f"2 fault {line}", algorithm="flisr", network="town", rounds=150)
    assert (lapses(frame), frame.live.row.violation_rounds) == ([], 0)
    assert frame.live.row.customers_off < frame.live_track["customers_off"][1]


def test_it_acts_alike_whichever_zone_is_faulted_until_a_crew_reports():
    one, other = (
        shift(f"2 fault {line}", algorithm="flisr", network="town", rounds=50)
        for line in ("A1", "A4")
    )
    assert one.log() == other.log() and len(one.log()) > 4
    assert np.array_equal(one.live_track["customers_off"], other.live_track["customers_off"])


@pytest.mark.parametrize("seed", range(6))
def test_in_a_storm_it_never_closes_onto_a_fault_that_it_had_a_sign_of(seed):
    draw = np.random.default_rng(seed)
    faults = [f"{r} fault {draw.choice(TOWN.branches.ids)}" for r in draw.integers(2, 25, 6)]
    frame = shift(*faults, algorithm="flisr", network="town", rounds=70, **QUICK)
    assert [each for each in frame.live.truth.lapses if each.warning != "none"] == []
    assert (frame.live.row.violation_rounds, frame.live.refused_decisions) == (0, 0)
