"""What a trainee is shown on the way: how the goal stands, hints, and where advice should lead."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from tieline.engine.core.contract.events import Event, Hint, Remark
from tieline.engine.core.contract.marking import Aim
from tieline.engine.scenario.drill import Drill
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.session import Session
from tieline.engine.training.debrief import Marker
from tieline.engine.training.findings import Finding, Reviewed, findings_so_far
from tieline.engine.training.goal import Check, checks
from tieline.engine.training.rules import (
    conduct_of,
    rulebook_of,
    solution_of,
    solved,
    taken_events,
)


@dataclass(frozen=True)
class Standing:
    checks: tuple[Check, ...]
    failings: tuple[Finding, ...]


def standing(frame: AnyFrame) -> Standing:
    """Where the truth is hidden, a check that the desk cannot make waits for the debrief."""
    criteria, run = (frame.scenario.drill or Drill()).criteria, Reviewed.of(frame)
    rulebook, found = rulebook_of(frame.scenario), checks(criteria, frame, run.conduct)
    if not rulebook.hides_truth:
        return Standing(found, tuple(f for f in findings_so_far(run, criteria) if f.fails))
    figures = rulebook.known_figures(frame)
    known = (
        replace(c, found=f"{figures[key]:,.0f}", is_met=figures[key] <= getattr(criteria, key))
        if (key := c.criterion) in figures
        else Check(c.wanted, "", False, at_end=True)
        for c in found
    )
    return Standing(tuple(known), ())


def hints_given(scenario: Scenario) -> tuple[str, ...]:
    """Those of the drill's own hints that the trainee has read, in that order."""
    own = (scenario.drill or Drill()).hints
    read = (e.text for e in scenario.events if isinstance(e, Hint) and e.by == "operator")
    return tuple(dict.fromkeys(text for text in read if text in own))


def next_hint(frame: AnyFrame) -> Hint | None:
    """The first unread hint about the latest thing to have happened, unless it has been acted on.

    A hint is about the steps of the solution that it quotes. One that quotes none leads up to the
    next that does, or else follows the last.
    """
    scenario, rulebook = frame.scenario, rulebook_of(frame.scenario)
    hints, given = (scenario.drill or Drill()).hints, hints_given(scenario)
    solution = sorted(solution_of(scenario), key=lambda step: step.round)
    quoted = _steps_quoted(frame, hints, solution)
    conduct = conduct_of(frame)
    tripped = {breach.round for breach in conduct.breaches if breach.kind == "trial-reclose"}
    own = (e for e in taken_events(frame) if e.by == "operator")
    done = Counter(
        rulebook.words_for(frame, e) for e in own if e.is_instant or e.round not in tripped
    )
    is_done = []
    for step in solution:
        done[words := rulebook.words_for(frame, step)] -= 1
        is_done.append(done[words] >= 0)
    is_restored = not rulebook.hides_truth and not conduct.is_waiting[-1]
    due = []
    for number, text in enumerate(hints):
        led_to = next(filter(None, quoted[number:]), [])
        about = led_to or next(filter(None, reversed(quoted)), [])
        cause = _latest_event(scenario, solution[about[0]].round) if about else None
        is_spent = bool(led_to) and (all if quoted[number] else any)(is_done[n] for n in led_to)
        is_spent |= is_restored and cause is not None and rulebook.fault_of(cause) is not None
        since = cause.round if cause else 0
        is_known = since <= frame.round and (cause is None or rulebook.has_shown(frame, cause))
        if text not in given and not is_spent and is_known:
            due.append((-since, number))
    return Hint(text=hints[min(due)[1]]) if due else None


def aim_of(frame: AnyFrame) -> Aim | None:
    """Where advice should lead in a drill. It looks no further than the drill's next event."""
    scenario, rulebook = frame.scenario, rulebook_of(frame.scenario)
    if scenario.drill is None:
        return None
    most = scenario.drill.criteria.max_switch_operations
    aim = Aim(
        most_steps=None if most is None else max(0, most - frame.live.row.total_switch_operations),
        is_for_losses=scenario.drill.criteria.max_final_loss_kw is not None,
    )
    if not solution_of(scenario):
        return aim
    later = [e.round for e in _happenings(scenario) if e.round > frame.round]
    cause = _latest_event(scenario, frame.round)
    if cause is not None and rulebook.fault_of(cause) and not conduct_of(frame).flaws:
        return replace(aim, open_ids=frame.live.members)
    if not later:
        left = Marker(scenario).mark(scenario)
        if left.passed and not left.count("not-normal") and not left.count("past-limit"):
            return replace(aim, open_ids=frame.live.members)
    session = Session(solved(scenario), rewindable=False)
    session.seek(min(later) - 1 if later else session.rounds)
    return replace(aim, open_ids=session.frame().live.members)


def _happenings(scenario: Scenario) -> list[Event]:
    return [event for event in scenario.planned_events if not isinstance(event, Remark)]


def _latest_event(scenario: Scenario, by_round: int) -> Event | None:
    past = (event for event in _happenings(scenario) if event.round <= by_round)
    return max(past, key=lambda event: event.round, default=None)


def _steps_quoted(
    frame: AnyFrame, hints: tuple[str, ...], solution: list[Event]
) -> list[list[int]]:
    """A step that comes twice is taken to be the first that no earlier hint has passed. A hint
    that quotes no step is about those whose kind it names, such as every patrol."""
    rulebook, quoted, start = rulebook_of(frame.scenario), [], 0
    for text in hints:
        places: dict[str, int] = {}
        for place, step in list(enumerate(solution))[start:]:
            names = "|".join(map(re.escape, {step.label(), rulebook.words_for(frame, step)}))
            if re.search(rf"\b({names})(?![\w-])", text, re.IGNORECASE):
                places.setdefault(step.label(), place)
        jobs = (
            place
            for place, step in enumerate(solution)
            if not rulebook.switch_of(step) and re.search(rf"\b{step.kind}\b", text, re.IGNORECASE)
        )
        quoted.append(sorted(places.values() or jobs))
        start = min(places.values(), default=start)
    return quoted
