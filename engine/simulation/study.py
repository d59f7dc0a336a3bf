"""What the window has open: a session for each problem, on one clock, with undo."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import replace

from tieline.engine.core.contract.events import BY_HAND, Event, Hint, OnRecord, Remark
from tieline.engine.core.contract.problem import Figure, Progress
from tieline.engine.core.contract.question import Answer, Question
from tieline.engine.core.errors import Refused
from tieline.engine.problems.registry import ALWAYS_RUN
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.simulation.frame import AnyFrame, Frame, Ghost
from tieline.engine.simulation.second_tries import retried, undone
from tieline.engine.simulation.session import Session

Results = tuple[AnyFrame, dict[str, dict[str, Figure | None]]]
"""The present round, and each lane's figures up to it."""

_MOST_UNDO_STEPS = 200
_MOST_PINNED_RUNS = 4


class Study:
    def __init__(self, scenario: Scenario, progress: Progress | None = None) -> None:
        self.sessions: dict[str, Session] = {}
        self.clock = scenario.window.round if scenario.window else 1
        """The round that the watched sessions are at, or on their way to."""
        self._watched = {scenario.problem, *ALWAYS_RUN}
        self._pinned: dict[Scenario, Ghost] = {}
        self._undo: deque[tuple[Scenario, int]] = deque(maxlen=_MOST_UNDO_STEPS)
        self._redo: list[tuple[Scenario, int]] = []
        self._become(_completed(scenario), self.clock, progress)

    @property
    def main(self) -> Session:
        return self.sessions[self.scenario.problem]

    @property
    def can_undo(self) -> bool:
        return bool(self._undo) and not self.scenario.is_exam

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def lagging(self) -> list[Session]:
        sessions = self.sessions.items()
        return [s for name, s in sessions if name in self._watched and s.round != self.clock]

    def set_clock(self, round_number: int) -> None:
        """An exam can be rewound only once it is over."""
        main = self.main
        earliest = main.reached if self.scenario.is_exam and main.reached < main.rounds else 1
        self.clock = max(1, earliest, min(round_number, main.rounds))

    def advance(self) -> None:
        """Bring each lagging session one round nearer the clock."""
        for session in self.lagging():
            session.approach(self.clock)
            if session.round < self.clock:
                session.step()

    def settle(self, progress: Progress | None = None) -> None:
        while lagging := self.lagging():
            if progress is not None:
                progress(min(1.0, lagging[0].round / self.clock))
            self.advance()

    def has_news(self) -> bool:
        """Whether the round just played showed the operator something to answer."""
        main = self.main
        rulebook = main.problem.rulebook
        return rulebook is not None and rulebook.has_news(
            main.frame(), main.scenario.planned_events
        )

    def run_on(self, progress: Progress | None = None) -> None:
        """Let time pass until there is news, or to the end."""
        self.settle()
        while self.clock < self.main.rounds:
            self.set_clock(self.clock + 1)
            self.settle()
            if self.has_news():
                return
            if progress is not None:
                progress(self.clock / self.main.rounds)

    def watch(self, *problems: str | None) -> None:
        """Run these as well as the usual ones. Others wait, and catch up when next seen."""
        for problem in problems:
            if problem is not None and problem not in self.sessions:
                self._become(self.scenario.with_part(companion(self.scenario, problem)), self.clock)
        self._watched = {self.scenario.problem, *ALWAYS_RUN, *filter(None, problems)}

    def frames(self) -> dict[str, AnyFrame]:
        frames = {}
        for name, session in self.sessions.items():
            frame = session.frame()
            pinned = (self._pinned[run] for run in session.scenario.pinned)
            frames[name] = replace(frame, ghosts=(*pinned, *frame.ghosts))
        return frames

    def act(self, problem: str, event: Event, at_once: bool = False) -> None:
        """`at_once` also plays the round in which the event takes effect."""
        if problem not in self.sessions:  # a slider sends its value a moment after it has moved
            raise Refused(f"{event.label()}: the {problem} study is no longer open.")
        session = self.sessions[problem]
        if isinstance(event, Hint):
            self._refuse_in_exam("hints")
        if isinstance(event, Remark):
            self._become(self.scenario.with_part(session.with_action(event)), self.clock)
            return
        is_by_hand = session.frame().live.algorithm == BY_HAND
        if is_by_hand and session.round == self.clock - 1:
            self.settle()  # the action before this one is still being played
        is_rewound, ghosts = session.round < session.reached, session.ghosts
        if is_rewound:
            self._refuse_in_exam("second tries")
        part = session.with_action(event)
        if is_instant := event.is_instant and is_by_hand:
            *earlier, added = part.events
            part = replace(part, events=(*earlier, replace(added, round=session.round)))
        self.change(self.scenario.with_part(self._recorded(part, is_rewound)), self.clock)
        if is_instant:
            self.settle()
            session.ghosts = session.ghosts if is_rewound else ghosts
        elif at_once:
            self.set_clock(self.clock + 1)

    def ask(self, problem: str, question: Question[Answer]) -> Answer:
        session = self.sessions[problem]
        if question.is_help:
            self._refuse_in_exam("previews or advice")
        answer = session.ask(question)
        if question.hint and session.scenario.drill is not None:
            self.act(problem, Hint(text=question.hint))
        return answer

    def results(self, problem: str) -> Results:
        session = self.sessions[problem]
        return session.frame(), session.figures()

    def change(self, scenario: Scenario, clock: int, progress: Progress | None = None) -> None:
        """One step that can be undone. If it fails, the study is as it was."""
        if self.main.reached > 1 and not self.main.can_revise(scenario.parts[scenario.problem]):
            self._refuse_in_exam("change of settings once it has begun")
        before = (self.scenario, self.clock)
        self._become(_completed(scenario), clock, progress)
        if self.scenario != before[0]:
            self._undo.append(before)
            self._redo.clear()

    def name_trainee(self, problem: str, name: str, progress: Progress | None = None) -> None:
        """It is no step to undo, and an exam allows it."""
        part = replace(self.scenario.parts[problem], trainee=" ".join(name.split()))
        self._become(self.scenario.with_part(part), self.clock, progress)

    def restart(self) -> None:
        """Back to round 1, without the operator's events."""
        self._refuse_in_exam("second tries")
        scenario = self.scenario
        for problem, part in scenario.parts.items():
            record = retried(self.sessions[problem]) if part.drill else []
            scenario = scenario.with_part(replace(part, events=(*part.planned_events, *record)))
        self.change(scenario, 1)

    def undo(self, progress: Progress | None = None) -> None:
        self._refuse_in_exam("undo")
        if self._undo:
            now = (self.scenario, self.clock)
            self._return_to(*self._undo[-1], progress)
            self._undo.pop()
            self._redo.append(now)

    def redo(self, progress: Progress | None = None) -> None:
        if self._redo:
            now = (self.scenario, self.clock)
            self._return_to(*self._redo[-1], progress)
            self._redo.pop()
            self._undo.append(now)

    def pin(self, problem: str) -> None:
        """Keep the live lane's run so far on the plots."""
        frame = self.sessions[problem].frame()
        part = frame.scenario
        number = 1 + max(
            (int(run.title) for run in part.pinned if run.title.isdecimal()), default=0
        )
        run = replace(part, title=str(number), window=WindowState(round=frame.round))
        run = replace(run, pinned=(), cues=(), drill=None, plan=None)
        self._pinned[run] = _ghost(run, frame)
        pinned = (*part.pinned, run)[-_MOST_PINNED_RUNS:]
        self.change(self.scenario.with_part(replace(part, pinned=pinned)), self.clock)

    def clear_ghosts(self, problem: str) -> None:
        session = self.sessions[problem]
        self.change(self.scenario.with_part(replace(session.scenario, pinned=())), self.clock)
        session.ghosts = ()

    def _return_to(self, scenario: Scenario, clock: int, progress: Progress | None) -> None:
        """A hint that has been read cannot be taken back, nor can the record of an undo."""
        for problem, part in scenario.parts.items():
            if problem in self.sessions:
                scenario = scenario.with_part(self._recorded(part))
        self._become(scenario, clock, progress)

    def _recorded(self, part: Scenario, is_rewound: bool = False) -> Scenario:
        """`part`, which is about to replace a study, with the trainee's record brought along."""
        session = self.sessions[part.problem]
        now, kept = (
            Counter(e for e in study.events if isinstance(e, OnRecord))
            for study in (session.scenario, part)
        )
        added = [
            *(now - kept).elements(),
            *(undone(session, part, is_rewound) if part.drill else ()),
        ]
        return replace(part, events=(*part.events, *added), trainee=session.scenario.trainee)

    def _refuse_in_exam(self, what: str) -> None:
        if self.scenario.is_exam:
            raise Refused(f"This is an exam, which has no {what}.")

    def _become(self, scenario: Scenario, clock: int, progress: Progress | None = None) -> None:
        for problem in sorted(self._watched - set(scenario.parts)):
            scenario = scenario.with_part(companion(scenario, problem))
        main, *others = scenario.parts.values()
        sessions = {main.problem: self._session_for(main)}
        rounds = sessions[main.problem].rounds
        others = [replace(part, rounds=rounds) for part in others]
        sessions |= {part.problem: self._session_for(part) for part in others}
        pinned = dict(self._ghosts((main, *others), progress))
        if progress is not None:
            progress(1.0)

        # Nothing has been touched so far, and nothing from here on can be refused.
        for part in (main, *others):
            sessions[part.problem].revise(part)
        self.sessions, self._pinned = sessions, pinned
        self.scenario: Scenario = replace(main, alongside=tuple(others))
        self.set_clock(clock)

    def _session_for(self, part: Scenario) -> Session:
        session = self.sessions.get(part.problem)
        if session is None or not session.can_revise(part):
            session = Session(part)
            session.step()
        return session

    def _ghosts(
        self, parts: Iterable[Scenario], progress: Progress | None
    ) -> Iterable[tuple[Scenario, Ghost]]:
        for run in (run for part in parts for run in part.pinned):
            if run not in self._pinned:
                session = Session(run, rewindable=False)
                session.seek(run.window.round if run.window else session.rounds, progress)
                self._pinned[run] = _ghost(run, session.frame())
            yield run, self._pinned[run]


def _ghost(run: Scenario, frame: Frame) -> Ghost:
    name = frame.problem.algorithms[frame.live.algorithm].name
    return Ghost(f"Pinned {run.title}: {name}", frame.tracks, pinned=True)


def companion(scenario: Scenario, problem: str) -> Scenario:
    """The usual study of another problem, to run beside this one."""
    return Scenario(problem=problem, seed=scenario.seed).with_baseline()


def _completed(scenario: Scenario) -> Scenario:
    for problem in ALWAYS_RUN:
        if problem not in scenario.parts:
            scenario = scenario.with_part(companion(scenario, problem))
    for part in scenario.parts.values():
        scenario = scenario.with_part(part.with_baseline())
    return scenario
