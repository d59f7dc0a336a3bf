"""What a trainee may do in a drill, and making a drill of a study."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tieline.engine.core.errors import InputError
from tieline.engine.core.events import BY_HAND, ChangeAlgorithm, Event, Hint, Note, Remark
from tieline.engine.core.problem import Progress
from tieline.engine.problems.reconfiguration.events import Close, Lock, Open, Outage, Unlock
from tieline.engine.problems.reconfiguration.plant.lookup import switch_named
from tieline.engine.scenario.drill import Drill
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.simulation.session import Session
from tieline.engine.training.goal import Check, checks


def disturbances(scenario: Scenario) -> tuple[Event, ...]:
    """What happened to the network, as the scenario's own events, without anyone's response."""
    events = scenario.events if scenario.drill is None else scenario.planned_events
    return tuple(
        replace(event, by="scenario")
        for event in events
        if not isinstance(event, ChangeAlgorithm)
        and (event.by == "scenario" or not _is_a_response(event))
    )


def _is_a_response(event: Event) -> bool:
    return isinstance(event, Open | Close | Remark) and not isinstance(event, Note)


def hints_taken(scenario: Scenario) -> list[Hint]:
    return [e for e in scenario.events if isinstance(e, Hint) and e.by == "operator"]


def hints_given(scenario: Scenario) -> tuple[str, ...]:
    """Those of the drill's own hints that the trainee has read."""
    read = {hint.text for hint in hints_taken(scenario)}
    return tuple(text for text in (scenario.drill or Drill()).hints if text in read)


def next_hint(scenario: Scenario) -> Hint | None:
    given = hints_given(scenario)
    unread = (text for text in (scenario.drill or Drill()).hints if text not in given)
    return next((Hint(text=text) for text in unread), None)


def next_stop(frame: NetworkFrame, after_round: int) -> int:
    """Where running on should stop: at the drill's next event, or sooner if the run so far shows
    a limit newly broken, or else at the end."""
    track = frame.live_track
    is_bad = (track["violation"] > 0) | np.isnan(track["loss_kw"])
    newly_bad = ((is_bad[1:] & ~is_bad[:-1]).nonzero()[0] + 2).tolist()
    stops = (*newly_bad, *(event.round for event in frame.scenario.planned_events))
    return min([frame.setup.rounds, *(stop for stop in stops if stop > after_round)])


def is_allowed(scenario: Scenario, event: Event) -> bool:
    """A trainee operates and locks switches, and leaves the drill's own locks on."""
    if scenario.drill is None:
        return True
    if isinstance(event, Unlock):
        orders = [
            order
            for order in sorted(scenario.planned_events, key=lambda order: order.round)
            if isinstance(order, Lock | Outage | Unlock)
            and order.line == event.line
            and order.round <= event.round
        ]
        return not orders or isinstance(orders[-1], Unlock)
    if isinstance(event, ChangeAlgorithm):
        return event.algorithm == BY_HAND
    return isinstance(event, Open | Close | Lock | Remark)


def broken_rules(frame: NetworkFrame, original: Scenario | None = None) -> Iterator[str]:
    """Why an attempt cannot pass, whatever its figures. `original` is the drill as handed out."""
    scenario = frame.scenario
    if original is not None:
        own, wanted = _terms(scenario), _terms(original)
        if changed := [key for key in wanted if own.get(key) != wanted[key]]:
            yield f"This is not the drill as it was handed out. It differs in {', '.join(changed)}."
    if scenario.drill is None:
        return
    if (algorithm := scenario.lanes[0]) != BY_HAND:
        name = frame.problem.algorithms[algorithm].name
        yield f'{name} does the switching. A drill needs algorithm = "{BY_HAND}".'
    for event in frame.marks:
        if event.by == "operator" and not is_allowed(scenario, event):
            yield f"Round {event.round:,}: “{frame.label(event)}” is not a trainee's to do."


def _terms(scenario: Scenario) -> dict[str, Any]:
    """What every attempt at one drill has in common. Its wording is no part of that."""
    events = [event for event in scenario.planned_events if not isinstance(event, Remark)]
    criteria = scenario.drill and scenario.drill.criteria
    return vars(scenario.settings) | {"trainee": "", "events": events, "criteria": criteria}


def make_drill(
    study: Scenario, title: str, rounds: int, drill: Drill, progress: Progress | None = None
) -> tuple[Scenario, NetworkFrame]:
    """A drill on this study's disturbances, and how it ends if the trainee does nothing."""
    if not title.strip():
        raise InputError("the drill needs a title.")
    made = Scenario(
        **vars(replace(study, rounds=rounds).settings),
        problem=study.problem,
        title=title.strip(),
        algorithm=BY_HAND,
        events=tuple(event for event in disturbances(study) if event.round <= rounds),
        drill=drill,
    )
    idle: NetworkFrame = Session(made, rewindable=False).run(progress)
    for line in drill.criteria.closed_at_end:
        switch_named(idle.setup.network, line)
    # Such as the unlocking of a switch that only the trainer's own switching had locked.
    return replace(made, events=tuple(e for e in made.events if e not in idle.refused)), idle


def missed_by_maker(study: Scenario, made: Scenario, progress: Progress | None) -> list[Check]:
    """What the trainer's own switching fails in their drill. Nothing, if they did none."""
    assert made.drill is not None
    if not any(isinstance(e, Open | Close) and e.by == "operator" for e in study.events):
        return []
    own = Session(replace(study, rounds=made.rounds), rewindable=False).run(progress)
    return [check for check in checks(made.drill.criteria, own) if not check.is_met]
