"""A scenario being run: stepping, seeking, and acting on it by adding events."""

import math
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace

from tieline.engine.core.contract.events import Event, Hint, Remark
from tieline.engine.core.contract.problem import (
    REGRET_COLUMNS,
    Algorithm,
    Figure,
    LaneRound,
    LogEntry,
    Progress,
    Revealed,
)
from tieline.engine.core.contract.question import Answer, Question
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import Refused
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.checkpoints import Checkpoints
from tieline.engine.simulation.frame import AnyFrame, Frame, Ghost
from tieline.engine.simulation.history import Prefix, Recorder
from tieline.engine.simulation.stage import RoundOutcome, Stage

_MOST_ABANDONED_RUNS = 2


class Session:
    def __init__(self, scenario: Scenario, rewindable: bool = True) -> None:
        """A session that is not `rewindable` keeps no checkpoints, and goes back by replaying."""
        self.scenario = scenario
        self.problem = problem_named(scenario.problem)
        world = self.problem.build(scenario.settings, scenario.planned_events)
        self.setup = world.setup
        self.reached = 0
        self.ghosts: tuple[Ghost, ...] = ()
        self._rewindable = rewindable
        self._stage = Stage(world, {name: world.lane(name) for name in scenario.lanes})
        self._checkpoints = Checkpoints(self._stage, self.setup.size * len(scenario.lanes))
        self._is_torn = False
        self._recorders = {name: Recorder() for name in scenario.lanes}
        self._outcomes: list[LogEntry] = []
        self._refused: frozenset[Event] = frozenset()
        self._newly_refused: list[Event] = []
        self._elapsed_s = [0.0] * len(scenario.lanes)
        self._rounds_timed = 0
        self._events_by_round = _by_round(scenario.events)
        self._algorithms = _algorithms(scenario)
        """As they were built: a plug-in may be loaded again, with other code."""

    @property
    def round(self) -> int:
        return self._stage.round

    @property
    def rounds(self) -> int:
        return self.setup.rounds

    @property
    def last_round(self) -> tuple[Revealed, dict[str, LaneRound]]:
        """Cheaper than a frame. One must have been played."""
        assert self._stage.last is not None
        return self._stage.last.revealed, self._stage.last.played

    def step(self) -> None:
        if self._is_torn:
            self.seek(self.round)
        # Should the round fail half done, the next starts again from a checkpoint.
        self._is_torn = True
        outcome = self._stage.play(self._events_by_round.get(self.round + 1, ()))
        self._is_torn = False
        if self.round > self.reached:
            self._record(outcome)
        if self._rewindable:
            self._checkpoints.offer(self.round, self._stage)

    def rehearse(self) -> None:
        """Play the next round on a copy, and keep nothing of it."""
        deepcopy(self._stage).play(self._events_by_round.get(self.round + 1, ()))

    def approach(self, round_number: int) -> None:
        """Jump to the nearest point from which stepping reaches this round."""
        if round_number == self.round + 1 and not self._is_torn:
            return
        nearest = self._checkpoints.latest(round_number)
        if self._is_torn or not nearest <= self.round <= round_number:
            self._stage = self._checkpoints.restore(nearest)
            self._is_torn = False

    def seek(self, round_number: int, progress: Progress | None = None) -> None:
        target = min(round_number, self.rounds)
        self.approach(target)
        while self.round < target:
            self.step()
            if progress is not None:
                progress(self.round / target)

    def run(self, progress: Progress | None = None) -> AnyFrame:
        self.seek(self.rounds, progress)
        return self.frame()

    def with_action(self, event: Event) -> Scenario:
        """The scenario with an operator's event added, in force from the next round.

        After a rewind, the operator's later events are dropped: the run branches.
        """
        events = self.scenario.events
        if isinstance(event, Remark):
            remark = replace(event, round=max(1, self.round), by="operator")
            return replace(self.scenario, events=(*events, remark))
        if self.round >= self.rounds:
            raise Refused("The run has ended. Drag the timeline back, or restart it, to act.")
        event = replace(event, round=self.round + 1, by="operator")
        last_kept = self.round if self.reached > self.round else event.round
        kept = [
            earlier
            for earlier in events
            if earlier.by == "scenario"
            or isinstance(earlier, Hint)
            or (earlier.round <= last_kept and not event.overrides(earlier))
        ]
        return replace(self.scenario, events=(*kept, event))

    def act(self, event: Event) -> None:
        self.revise(self.with_action(event))

    def can_revise(self, scenario: Scenario) -> bool:
        """Whether this scenario's run differs from ours by nothing but the operator's events."""
        table = self.problem.algorithms
        is_same_code = all(table.get(name) is line for name, line in self._algorithms.items())
        return is_same_code and _premise(scenario) == _premise(self.scenario)

    def revise(self, scenario: Scenario) -> None:
        """Take other operator events. The rounds that they change are abandoned, as a ghost."""
        before, self._events_by_round = self._events_by_round, _by_round(scenario.events)
        self.scenario, self._algorithms = scenario, self._algorithms | _algorithms(scenario)
        rounds = before.keys() | self._events_by_round.keys()
        changed = [r for r in rounds if before.get(r) != self._events_by_round.get(r)]
        if changed and min(changed) <= self.reached:
            self._abandon_after(min(changed) - 1)

    def frame(self) -> AnyFrame:
        revealed, played = self.last_round
        logged = len(self._outcomes)
        while logged and self._outcomes[logged - 1].round > self.round:
            logged -= 1
        return Frame(
            scenario=self.scenario,
            problem=self.problem,
            setup=self.setup,
            round=self.round,
            reached=self.reached,
            revealed=revealed,
            lanes=played,
            tracks=self._tracks(self.round),
            outcomes=Prefix(self._outcomes, logged),
            refused=self._all_refused(),
            ghosts=self.ghosts,
        )

    def ask(self, question: Question[Answer]) -> Answer:
        if self._is_torn:
            self.seek(self.round)
        frame = self.frame()
        return question.answer(self._stage.world, frame.revealed, frame.live)

    def figures(self) -> dict[str, dict[str, Figure | None]]:
        """Each lane's figures for the run so far. None where a value does not exist."""
        figures, frame = {}, self.frame()
        from_history = self.problem.from_history(frame.tracks, self.setup.round_s)
        for (name, played), elapsed_s in zip(frame.lanes.items(), self._elapsed_s, strict=True):
            values = {column: getattr(played.row, column) for column in REGRET_COLUMNS}
            values |= {"ms_per_round": 1000 * elapsed_s / self._rounds_timed, **played.summary()}
            values["refused_decisions"] = played.refused_decisions
            values |= from_history.get(name, {})
            figures[name] = {key: _plain(value) for key, value in values.items()}
        return figures

    def _all_refused(self) -> frozenset[Event]:
        """Gathered only when asked for, since each addition copies the whole set."""
        if self._newly_refused:
            self._refused = self._refused.union(self._newly_refused)
            self._newly_refused.clear()
        return self._refused

    def _tracks(self, rounds: int) -> dict[str, Track]:
        return {name: recorder.track(rounds) for name, recorder in self._recorders.items()}

    def _record(self, outcome: RoundOutcome) -> None:
        self.reached = self.round
        for event, reason in outcome.refusals:
            text = f"Refused: {event.label()}. {reason}"
            self._outcomes.append(LogEntry(self.round, event.by, text, "refused"))
            self._newly_refused.append(event)
        for number, (name, played) in enumerate(outcome.played.items()):
            self._recorders[name].append(played)
            self._elapsed_s[number] += outcome.elapsed_s[number]
            if number == 0:
                self._outcomes.extend(played.log)
        self._rounds_timed += 1

    def _abandon_after(self, round_number: int) -> None:
        label = f"Abandoned after round {round_number}" if round_number > 1 else "Earlier run"
        ghost = Ghost(label, self._tracks(self.reached), max(1, round_number))
        self.ghosts = (*self.ghosts, ghost)[-_MOST_ABANDONED_RUNS:]
        self.reached = round_number
        self._checkpoints.keep(round_number)
        for recorder in self._recorders.values():
            recorder.keep(round_number)
        self._outcomes = [entry for entry in self._outcomes if entry.round <= round_number]
        self._refused = frozenset(e for e in self._all_refused() if e.round <= round_number)
        if self.round > round_number:
            self._is_torn = True
            self.seek(max(1, round_number))


def _premise(scenario: Scenario) -> tuple[object, ...]:
    return (scenario.problem, scenario.lanes, scenario.planned_events, scenario.settings)


def _algorithms(scenario: Scenario) -> dict[str, Algorithm]:
    table = problem_named(scenario.problem).algorithms
    return {name: table[name] for name in scenario.algorithms}


def _by_round(events: Iterable[Event]) -> dict[int, list[Event]]:
    by_round: dict[int, list[Event]] = {}
    for event in events:
        if not isinstance(event, Remark):
            by_round.setdefault(event.round, []).append(event)
    return by_round


def _plain(value: Figure | None) -> Figure | None:
    if value is None or isinstance(value, list | str):
        return value
    if not math.isfinite(value):
        return None
    return float(value) if isinstance(value, float) else int(value)
