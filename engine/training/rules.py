"""What a trainee may do in a drill, and what makes an attempt one at the drill as handed out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from tieline.engine.core.contract.events import BY_HAND, ChangeAlgorithm, Event, Note, Remark
from tieline.engine.core.contract.marking import Conduct, Rulebook
from tieline.engine.core.errors import InputError
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import built_in_scenarios, load_scenario
from tieline.engine.simulation.frame import AnyFrame


def rulebook_of(scenario: Scenario) -> Rulebook:
    if (rulebook := problem_named(scenario.problem).rulebook) is None:
        raise InputError(f"a debrief is of a network study, and this is {scenario.problem}.")
    return rulebook


def is_closed_book(frame: AnyFrame) -> bool:
    """Whether the trainee must keep to the desk: in an exam, or where faults are hidden, until the
    drill has ended. A talk may show a practice drill as it likes."""
    scenario = frame.scenario
    if scenario.drill is None or frame.reached >= frame.setup.rounds:
        return False
    return scenario.is_exam or (rulebook_of(scenario).hides_truth and not scenario.cues)


def clock(frame: AnyFrame, round_number: int) -> str:
    return rulebook_of(frame.scenario).clock(frame.setup, round_number)


def taken_events(frame: AnyFrame) -> list[Event]:
    """All but those that were refused, in order. Some may be hidden, or still to come."""
    events = (event for event in frame.scenario.events if event not in frame.refused)
    return sorted(events, key=lambda event: event.round)


def conduct_of(frame: AnyFrame) -> Conduct:
    return rulebook_of(frame.scenario).conduct(frame, taken_events(frame))


def responses(scenario: Scenario) -> tuple[Event, ...]:
    """What the operator did about the things that happened."""
    rulebook, is_drill = rulebook_of(scenario), scenario.drill is not None
    return tuple(
        event
        for event in scenario.events
        if event.by == "operator"
        and not isinstance(event, Remark | ChangeAlgorithm)
        and (is_drill or rulebook.is_response(event, scenario.events))
    )


def disturbances(scenario: Scenario) -> tuple[Event, ...]:
    """What happened to the network, as the scenario's own events, without anyone's response."""
    events = scenario.events if scenario.drill is None else scenario.planned_events
    answers = set(responses(scenario))
    return tuple(
        replace(event, by="scenario")
        for event in events
        if not isinstance(event, ChangeAlgorithm)
        and event not in answers
        and (event.by == "scenario" or isinstance(event, Note) or not isinstance(event, Remark))
    )


def is_allowed(scenario: Scenario, event: Event) -> bool:
    if scenario.drill is None or isinstance(event, Remark):
        return True
    if isinstance(event, ChangeAlgorithm):
        return event.algorithm == BY_HAND
    return rulebook_of(scenario).is_allowed(event, scenario.planned_events)


def depends_on_name(scenario: Scenario) -> bool:
    """Whether the trainee's name decides what they must do, and so cannot change on the way."""
    return any(map(rulebook_of(scenario).varies_the_task, scenario.planned_events))


def broken_rules(frame: AnyFrame) -> Iterator[str]:
    """Why an attempt cannot pass, whatever its figures."""
    scenario = frame.scenario
    if scenario.drill is None:
        return
    if (algorithm := scenario.lanes[0]) != BY_HAND:
        name = frame.problem.algorithms[algorithm].name
        yield f'{name} does the switching. A drill needs algorithm = "{BY_HAND}".'
    for event in taken_events(frame):
        if (
            event.by == "operator"
            and event.round <= frame.round
            and not is_allowed(scenario, event)
        ):
            yield f"Round {event.round:,}: “{frame.label(event)}” is not a trainee's to do."


def on_terms_of(master: Scenario, attempt: Scenario) -> tuple[Scenario, list[str]]:
    """The master drill with the attempt's name and actions, and the keys in which the attempt
    differed from it. Nothing else of the attempt is believed."""
    if attempt.problem != master.problem:
        raise InputError(
            f"this is a study of {attempt.problem}, and the drill is {master.problem}."
        )
    if master.drill is None:
        return replace(master, algorithm=attempt.lanes[0]), []
    own, wanted = _terms(attempt), _terms(master)
    actions = [event for event in attempt.events if event.by == "operator"]
    if attempt.window is not None and attempt.drill is not None and not attempt.date:
        # Only the window of release 1.0.0 saved attempts without a date.
        actions[:0] = rulebook_of(master).implied_in_release_1(attempt.events)
    marked = replace(
        master,
        trainee=attempt.trainee,
        date=attempt.date,
        algorithm=attempt.lanes[0],
        events=(*master.planned_events, *actions),
    )
    return marked, [key for key in wanted if own[key] != wanted[key]]


def solution_of(scenario: Scenario) -> tuple[Event, ...]:
    """A copy of a built-in drill that was saved before drills kept one borrows it."""
    if scenario.drill is None:
        return ()
    alike = (drill for drill in _built_in_drills() if drill.problem == scenario.problem)
    solution = scenario.drill.solution or next(
        (d.drill.solution for d in alike if d.drill and _terms(d) == _terms(scenario)), ()
    )
    return tuple(replace(event, by="operator") for event in solution)


def solved(scenario: Scenario) -> Scenario:
    """The drill as its author played it."""
    events = (*scenario.planned_events, *solution_of(scenario))
    return replace(scenario, algorithm=BY_HAND, compare=(), alongside=(), events=events)


@cache
def _built_in_drills() -> list[Scenario]:
    return [drill for drill in map(load_scenario, built_in_scenarios()) if drill.drill]


def _terms(scenario: Scenario) -> dict[str, Any]:
    """What every attempt at one drill has in common. Its wording is no part of that."""
    events = [event for event in scenario.planned_events if not isinstance(event, Remark)]
    criteria = scenario.drill and scenario.drill.criteria
    terms = {"trainee": "", "events": events, "criteria": criteria, "exam": scenario.is_exam}
    return vars(scenario.settings) | terms
