"""A key that belongs to another problem is accepted, kept, and said to have no effect."""

import pytest

from tieline.engine import InputError, run
from tieline.engine.problems.registry import every_problem
from tieline.engine.scenario.scenario import COMMON_KEYS, Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario


def test_it_changes_no_figure_and_gets_a_note():
    plain, capped = (run(problem="demand-response", rounds=3, **k) for k in ({}, {"switch_cap": 2}))
    assert list(capped.arrays["ospgd"]["power_kw"]) == list(plain.arrays["ospgd"]["power_kw"])
    (note,) = capped.notes
    assert "switch_cap" in note and "has no effect on demand-response" in note
    assert plain.notes == ()


def test_it_is_still_checked():
    with pytest.raises(InputError, match="switch_cap: -1 is past the limit"):
        run(problem="demand-response", switch_cap=-1)


def test_it_is_saved_and_acts_once_the_problem_is_its_own(tmp_path):
    save_scenario(Scenario(loads=40), tmp_path / "study.toml")
    fleet = load_scenario(tmp_path / "study.toml").part("demand-response")
    assert (fleet.settings.loads, fleet.notes) == (40, [])


def test_problems_that_share_a_key_share_its_flag_and_no_flag_has_two_keys():
    pairs = {(s.key, s.flag) for problem in every_problem() for s in problem.own_settings.values()}
    keys, flags = map(set, zip(*pairs, strict=True))
    assert len(keys) == len(flags) == len(pairs) and not keys & set(COMMON_KEYS)
