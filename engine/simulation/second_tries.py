"""The record of what a trainee took back, which their attempt keeps."""

from collections import Counter

from tieline.engine.core.contract.events import Event, Hint, Remark, Retried, Undone
from tieline.engine.core.errors import counted, listed
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def undone(session: Session, after: Scenario, is_rewound: bool) -> list[Undone]:
    """What is lost when `after` replaces the session's scenario. Going back to act is recorded
    even if no action is lost, for the trainee has seen what is to come."""
    lost = list((Counter(_actions(session.scenario)) - Counter(_actions(after))).elements())
    if lost:
        first = min(event.round for event in lost)
        text = f"Took back {_named(session, lost)}"
        return [Undone(round=first, by="operator", text=text)]
    if is_rewound:
        back = counted(session.reached - session.round, "round", "rounds")
        return [Undone(round=session.round, by="operator", text=f"Went back {back} to act")]
    return []


def retried(session: Session) -> list[Event]:
    """The record that a fresh try starts with. Its hints are cleared, and so are counted here."""
    events = session.scenario.events
    record: list[Event] = [event for event in events if isinstance(event, Retried | Undone)]
    actions, hints = _actions(session.scenario), sum(isinstance(e, Hint) for e in events)
    if not actions and not hints and session.round == 1:
        return record
    done = [_named(session, actions) if actions else "no action"]
    done += [counted(hints, "hint", "hints")] * bool(hints)
    text = f"Started again from round {session.round:,}, after {' and '.join(done)}"
    return [*record, Retried(by="operator", text=text)]


def _actions(scenario: Scenario) -> list[Event]:
    return [e for e in scenario.events if e.by == "operator" and not isinstance(e, Remark)]


def _named(session: Session, actions: list[Event]) -> str:
    """With any unsafe outcome, which is what a trainer most wants to know."""
    first = min(event.round for event in actions)
    unsafe = [e.text for e in session.frame().outcomes if e.kind == "unsafe" and e.round >= first]
    names = listed(f"“{event.label()}”" for event in actions)
    return f"{names} ({listed(unsafe, 2, '; ')})" if unsafe else names
