"""Making a drill of a study, and trying it before it is handed out."""

import re
from collections.abc import Iterator
from dataclasses import replace

from tieline.engine.core.contract.events import BY_HAND, Event
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.scenario.drill import Drill
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.session import Session
from tieline.engine.training.debrief import part_of
from tieline.engine.training.findings import Reviewed
from tieline.engine.training.rules import clock, responses, rulebook_of, solution_of, solved
from tieline.engine.training.score import Standard, mark_of

_TIME = re.compile(r"(?:day (\d{1,4}),? )?(\d{1,2})[:.h]?(\d\d)(?:[:.](\d\d))? ?(am|pm)?")
_DAY_S = 86_400


def time_text(seconds: float) -> str:
    """From the first day's midnight, as in 09:30, 09:30:30 or 'day 2 09:30'."""
    day, rest = divmod(round(seconds), _DAY_S)
    text = f"{rest // 3600:02}:{rest // 60 % 60:02}" + f":{rest % 60:02}" * bool(rest % 60)
    return f"day {day + 1} {text}" if day else text


def seconds_in(text: str, not_before_s: float = 0.0) -> float:
    """A time with no day is the first such time from `not_before_s` on."""
    found = _TIME.fullmatch(" ".join(text.lower().split()))
    day, hour, minute, second = (
        (int(n or 0) for n in found.groups()[:4]) if found else (0, 99, 0, 0)
    )
    if found and found[5] and hour <= 12:
        hour = hour % 12 + 12 * (found[5] == "pm")
    if hour > 23 or minute > 59 or second > 59:
        raise InputError(f"{quoted(text)} is not a time. Write one such as 09:30.")
    seconds = max(0, day - 1) * _DAY_S + 3600 * hour + 60 * minute + second
    return seconds + _DAY_S * (not day and seconds < round(not_before_s))


def round_at(text: str, start_s: float, round_s: float) -> int:
    """The round that a clock time falls in."""
    number = int((seconds_in(text, start_s) - start_s + 0.5) // round_s) + 1
    if number < 1:
        raise InputError(f"{text} is before the drill starts, at {time_text(start_s)}.")
    return number


def authored_solution(study: Scenario) -> tuple[Event, ...]:
    """What the author has just played, or else the solution that the drill has."""
    return tuple(replace(e, by="scenario") for e in responses(study) or solution_of(study))


def make_drill(
    study: Scenario, title: str, rounds: int, events: tuple[Event, ...], drill: Drill
) -> Scenario:
    """A drill of these events on the study's network. The author's switching is its solution."""
    if not title.strip():
        raise InputError("the drill needs a title.")
    solution = tuple(step for step in authored_solution(study) if step.round <= rounds)
    made = Scenario(
        **vars(replace(study, rounds=rounds, trainee="").settings),
        problem=study.problem,
        title=title.strip(),
        algorithm=BY_HAND,
        events=tuple(sorted(events, key=lambda event: event.round)),
        drill=replace(drill, solution=solution),
    )
    setup, rulebook = Session(made, rewindable=False).setup, rulebook_of(made)
    for line in drill.criteria.closed_at_end:
        rulebook.check_line(setup, line)
    return replace(made, events=tuple(rulebook.placed(setup, event) for event in made.events))


def checked(made: Scenario, progress: Progress | None = None) -> tuple[Scenario, list[str]]:
    """The drill without the steps of its solution that are refused, and what its author should
    know. An event that cannot happen is an error."""
    assert made.drill is not None
    idle = _run(made, part_of(progress, 0, 2))
    own = _run(solved(made), part_of(progress, 1, 2)) if made.drill.solution else idle
    for event in made.events:
        if event in idle.frame.refused and event in own.frame.refused:
            raise InputError(_refusal(idle.frame, event))
    steps = (s for s in made.drill.solution if replace(s, by="operator") not in own.frame.refused)
    made = replace(made, drill=replace(made.drill, solution=tuple(steps)))
    return made, list(_warnings(idle, own))


def _warnings(idle: Reviewed, own: Reviewed) -> Iterator[str]:
    standard = Standard("", own, is_solution=True)
    if mark_of("", idle, standard).passed:
        yield "Doing nothing passes it. Tighten a limit, or add an event."
    if own is idle:
        yield "It has no solution, so attempts are measured against an automatic controller."
        return
    mark = mark_of("", own, standard)
    missed = [f"{check.wanted}: {check.found}." for check in mark.checks if not check.is_met]
    missed += [finding.text for finding in mark.findings if finding.fails]
    if missed:
        yield f"Your own switching would not pass, and so is not the standard. {missed[0]}"
    elif costly := [finding.text for finding in mark.findings if finding.points]:
        yield f"Your own switching scores {mark.score:.0f}. {listed(costly, 2, ' ')}"


def _refusal(frame: AnyFrame, event: Event) -> str:
    start = f"Refused: {event.label()}. "
    reasons = (
        e.text for e in frame.outcomes if e.round == event.round and e.text.startswith(start)
    )
    reason = next(reasons, "").removeprefix(start)
    return f"“{event.label()}” cannot happen at {clock(frame, event.round)}. {reason}"


def _run(scenario: Scenario, progress: Progress) -> Reviewed:
    return Reviewed.of(Session(scenario, rewindable=False).run(progress))
