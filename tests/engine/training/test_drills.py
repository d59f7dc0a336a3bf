"""What the built-in drills tell a trainee is true."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.training.attempts import DRILLS, SOLUTIONS, attempt
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.study import Study

LOSSES, BACK_FEED, SPLIT, OUTAGE, EVENING, SOLAR, STORM = SOLUTIONS
# Every figure with a decimal point: the switching that it follows, and its column.
CLAIMS = {
    LOSSES: {
        "202.7": ({}, "loss_kw"),
        "154.0": ({2: "35 9"}, "loss_kw"),
        "146.2": ({2: "35 9 33 7"}, "loss_kw"),
        "142.2": ({2: "35 9 33 7 34 14"}, "loss_kw"),
    },
    BACK_FEED: {"950.5": ({4: "25 17"}, "unserved_kw")},
    SPLIT: {"0.9456": ({4: "2 137"}, "min_voltage_pu")},
    OUTAGE: {"0.7635": ({2: "36 27"}, "min_voltage_pu")},
    EVENING: {"0.8807": ({}, "min_voltage_pu"), "0.9043": ({2: "34 14"}, "min_voltage_pu")},
    SOLAR: {"1.0789": ({}, "max_voltage_pu"), "1.0329": ({2: "36 15"}, "max_voltage_pu")},
    STORM: {},
}
LIMITS = {"0.90", "0.95", "1.05"}


def test_every_built_in_drill_has_a_solution():
    assert set(SOLUTIONS) <= set(DRILLS)
    assert all(load_scenario(name).drill.solution for name in DRILLS)


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_figures_quoted_are_the_network_s_and_the_hints_name_the_solution(name):
    drill = load_scenario(name).drill
    words = " ".join((drill.briefing, drill.goal, *drill.hints))
    assert set(re.findall(r"\d+\.\d+", words)) - LIMITS == set(CLAIMS[name])
    for quoted, (moves, column) in CLAIMS[name].items():
        values = attempt(name, moves).run().live_track[column]
        value = {"min": values.min(), "max": values.max()}.get(column[:3], values[-1])
        assert f"{value:.{len(quoted.partition('.')[2])}f}" == quoted
    solved = attempt(name, SOLUTIONS[name]).run()
    assert not solved.refused
    for event in (event for event in solved.marks if event.by == "operator"):
        assert re.search(rf"{event.kind} (line \d+ and )?line {event.line}\b", words, re.IGNORECASE)


@pytest.mark.parametrize(
    "name, isolating, ties, best",
    [
        (BACK_FEED, {4: "25 17"}, {"139", "140"}, "140"),
        (SPLIT, {4: "2"}, {"136", "137", "138"}, "137"),
        (OUTAGE, {2: "27"}, {"36", "37"}, "37"),
        (STORM, {4: "46 39"}, {"140", "141", "142", "143", "153"}, "140"),
    ],
)
def test_the_ties_named_are_all_that_reach_and_the_best_is_best(name, isolating, ties, best):
    def at_round_8(moves):
        session = attempt(name, moves)
        session.seek(8)
        return session.frame().live

    dark = at_round_8(isolating)
    branches = dark.supply.network.branches
    crosses = dark.energised[branches.from_bus] != dark.energised[branches.to_bus]
    assert {branches.ids[b] for b in np.flatnonzero(crosses & ~branches.normally_closed)} == ties
    rows = {tie: at_round_8(isolating | {7: tie}).row for tie in ties}
    assert min(rows, key=lambda tie: rows[tie].loss_kw) == best
    assert max(rows, key=lambda tie: rows[tie].min_voltage_pu) == best
    assert all(row.violation for row in rows.values()) == (name == SPLIT)


def test_the_times_quoted_are_those_of_the_run():
    def hours_stopped_at(name, stops):
        study = Study(load_scenario(name))
        return [study.run_on() or study.main.setup.hour_of(study.clock) for _ in range(stops)]

    assert hours_stopped_at(EVENING, 1) == [16.5]
    assert hours_stopped_at(OUTAGE, 2) == [9, 10.5]


def test_the_evening_s_other_remedies_are_as_good_as_it_says():
    def worst(drill, moves):
        row = attempt(drill, {2: moves}).run().live.row
        return row.lowest_voltage_pu, -row.energy_loss_kwh

    drill = load_scenario(EVENING)
    one = worst(drill, "34 14")
    assert all(np.greater(worst(drill, "34 14 33 7"), one))
    assert all(np.greater(worst(replace(drill, events=drill.events[:1]), "35 11"), one))


def test_sending_all_the_farms_through_the_tie_does_not_do():
    assert attempt(SOLAR, {2: "36 13"}).run().live.row.violation_rounds > 2
