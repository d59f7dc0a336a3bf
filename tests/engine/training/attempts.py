"""Attempts at drills, with no window."""

from dataclasses import replace

from tieline.engine.problems.reconfiguration.events import Close, Open
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario_file import built_in_scenarios, load_scenario
from tieline.engine.simulation.session import Session
from tieline.engine.training.debrief import Marker

DRILLS = [name for name in built_in_scenarios() if load_scenario(name).drill]


def played(drill, steps, **keys):
    """The drill with a trainee's steps, such as '4 open 25, 4 lock 25'."""
    drill = load_scenario(drill) if isinstance(drill, str) else drill
    kinds, own = problem_named(drill.problem).event_kinds, []
    for number, kind, name in (step.split() for step in steps.split(",") if step):
        key = "device" if "device" in kinds[kind].__dataclass_fields__ else "line"
        own.append(kinds[kind](round=int(number), by="operator", **{key: name}))
    return replace(drill, events=(*drill.events, *own), **keys)


def marked(drill, steps=""):
    scenario = played(drill, steps)
    return Marker(scenario).mark(scenario)


def kinds_in(mark):
    return [finding.kind for finding in mark.findings]


def attempt(drill, moves):
    """A session in which these switches were thrown, as in SOLUTIONS."""
    session = Session(load_scenario(drill) if isinstance(drill, str) else drill)
    for first, lines in moves.items():
        for round_number, line in enumerate(lines.split(), first):
            session.seek(round_number - 1)
            session.act(
                Close(line=line) if line in session.frame().live.members else Open(line=line)
            )
    return session


# The switches that each drill's hints name: from this round on, one a round.
SOLUTIONS = {
    "drill-1-losses": {2: "35 9 33 7 34 14"},
    "drill-2-back-feed": {4: "25 17 140"},
    "drill-3-split-restoration": {4: "2 8 137 136 1"},
    "drill-4-planned-outage": {2: "37 27", 16: "27 37"},
    "drill-5-evening-peak": {2: "34 14"},
    "drill-6-midday-solar": {2: "36 15"},
    "drill-7-storm": {4: "46 39 140", 11: "78 75 145", 20: "46 140"},
}
