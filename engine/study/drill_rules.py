"""What a trainee may do in a drill, and making a drill of a study."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields, replace

from tieline.engine.core.errors import InputError
from tieline.engine.core.events import (
    ChangeAlgorithm,
    Close,
    Event,
    Hint,
    Lock,
    Note,
    Open,
    Remark,
    Unlock,
)
from tieline.engine.core.files import Document
from tieline.engine.core.problem import Progress
from tieline.engine.core.settings import Settings
from tieline.engine.reconfiguration.lookup import branch_named
from tieline.engine.study.drill import Drill
from tieline.engine.study.frame import Frame
from tieline.engine.study.network_frame import network_parts
from tieline.engine.study.scenario import Scenario
from tieline.engine.study.schema import to_table
from tieline.engine.study.session import Session

BY_HAND = "manual"
_SEAL_DIGITS = 12
_CHANGED = (
    "The drill's settings, events or criteria are not those that it was sealed with. "
    "A trainer who edits the file deletes its seal line."
)


def disturbances(scenario: Scenario) -> tuple[Event, ...]:
    """What happened to the network, as the scenario's own events, without anyone's response."""
    return tuple(
        replace(event, by="scenario")
        for event in scenario.events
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


def next_stop(scenario: Scenario, after_round: int) -> int | None:
    """The next round in which the drill springs something on the trainee."""
    rounds = (event.round for event in scenario.planned_events if event.round > after_round)
    return min(rounds, default=None)


def broken_rules(frame: Frame) -> tuple[str, ...]:
    """Why an attempt cannot pass, whatever its figures. A study that is no drill has no rules."""
    return tuple(_broken_rules(frame))


def _broken_rules(frame: Frame) -> Iterator[str]:
    scenario = frame.scenario
    if scenario.drill is None:
        return
    if scenario.drill.seal and scenario.drill.seal != fingerprint(scenario):
        yield _CHANGED
    if (algorithm := scenario.lanes[0]) != BY_HAND:
        name = frame.problem.algorithms[algorithm].name
        yield f'{name} did the switching. A drill needs algorithm = "{BY_HAND}".'
    out_of_bounds = {event.line for event in scenario.planned_events if isinstance(event, Lock)}
    for event in frame.marks:
        if event.by == "operator" and not _is_allowed(event, out_of_bounds):
            yield f"Round {event.round:,}: “{frame.label(event)}” is not a trainee's to do."


def _is_allowed(event: Event, locked_by_drill: set[str]) -> bool:
    if isinstance(event, Lock | Unlock):
        return event.line not in locked_by_drill
    if isinstance(event, ChangeAlgorithm):
        return event.algorithm == BY_HAND
    return isinstance(event, Open | Close | Remark)


class _Digests:
    """Stands a user's file in by its contents, wherever it is kept."""

    def read(self, value: object, may_be_name: bool) -> str:
        return str(value)

    def write(self, document: Document) -> str:
        return hashlib.sha256(document.data).hexdigest()


def fingerprint(scenario: Scenario) -> str:
    """The same for every attempt at one drill. The drill's wording is no part of it."""
    settings = Settings(**{field.name: getattr(scenario, field.name) for field in fields(Settings)})
    events = [event for event in scenario.planned_events if not isinstance(event, Remark)]
    parts = (settings, (scenario.drill or Drill()).criteria, *events)
    # A file gives back 50.0 for a saved 50.
    tables = json.loads(json.dumps([to_table(part, _Digests()) for part in parts]), parse_int=float)
    return hashlib.sha256(json.dumps(tables, sort_keys=True).encode()).hexdigest()[:_SEAL_DIGITS]


def make_drill(
    study: Scenario, title: str, rounds: int, drill: Drill, progress: Progress | None = None
) -> tuple[Scenario, Frame]:
    """A sealed drill on this study's disturbances, and how it ends if the trainee does nothing."""
    if not title.strip():
        raise InputError("the drill needs a title.")
    settings = {field.name: getattr(study, field.name) for field in fields(Settings)}
    made = Scenario(
        **settings | {"rounds": rounds},
        title=title.strip(),
        algorithm=BY_HAND,
        events=tuple(event for event in disturbances(study) if event.round <= rounds),
        drill=drill,
    )
    idle = Session(made, rewindable=False).run(progress)
    for line in drill.criteria.closed_at_end:
        branch_named(network_parts(idle)[0].network, line)
    # Such as the unlocking of a switch that only the trainer's own switching had locked.
    made = replace(made, events=tuple(event for event in made.events if event not in idle.refused))
    return replace(made, drill=replace(drill, seal=fingerprint(made))), idle
