"""The engine thread. Work goes in through a queue, and immutable snapshots come out."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic
from typing import Any, TypeVar

from tieline.engine.core.contract.problem import Progress
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import AnyFrame, Frame
from tieline.engine.simulation.study import Study

_Result = TypeVar("_Result")
_Job = tuple[Callable[[Study], Any], Future[Any], bool]
_PUBLISH_EVERY_S = 0.01
_QUIET_SEEK_S = 0.25
"""A seek shows none of the rounds on its way, unless it takes longer than this."""
_LONGEST_HOLD_S = 0.1
_STOP_WAIT_S = 5.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    scenario: Scenario
    frames: Mapping[str, AnyFrame]
    """By problem."""
    clock: int
    playing: bool = False
    lagging_round: int | None = None
    """How far the work has come, while the clock is ahead of it."""
    can_undo: bool = False
    can_redo: bool = False
    error: Exception | None = None
    """What stopped the run."""

    @property
    def main(self) -> Frame:
        return self.frames[self.scenario.problem]


class Runner:
    """Any thread may call its methods and read `snapshot`. Only its own touches the study."""

    def __init__(self, study: Study, rounds_per_s: float | None = None) -> None:
        self.rounds_per_s = rounds_per_s
        """None is as fast as it goes."""
        self._study = study
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._taken: deque[_Job] = deque()
        """Kept for the caller's thread to drop. A job may be all that holds one of its widgets,
        which no other thread may destroy. The engine's thread still holds the last."""
        self._last_round: int | None = None
        """Where playing stops; None while paused."""
        self._error: Exception | None = None
        self._ticked_at = self._publish_at = monotonic()
        self._has_ticked = False
        self._free = threading.Event()
        self._free.set()
        self._publish()
        self._thread = threading.Thread(target=self._work, name="engine", daemon=True)
        self._thread.start()

    def call(self, work: Callable[[Study], _Result], changes: bool = True) -> Future[_Result]:
        """Run `work` between two rounds. If it `changes` the study, a snapshot follows."""
        future: Future[_Result] = Future()
        while len(self._taken) > 1:
            self._taken.popleft()
        self._jobs.put((work, future, changes))
        return future

    def open(self, scenario: Scenario, progress: Progress | None = None) -> Future[None]:
        """Replace the study, paused. If that fails, the open one stays."""

        def replace_study(_: Study) -> None:
            self._study = Study(scenario, progress)
            self._last_round = self._error = None

        return self.call(replace_study)

    def play(self, until: int | None = None) -> Future[None]:
        """From the end of the run, this plays it again."""

        def start(study: Study) -> None:
            if until is None and study.clock == study.main.rounds:
                study.set_clock(1)
            self._last_round = study.main.rounds if until is None else until
            self._error, self._ticked_at, self._has_ticked = None, monotonic(), False

        return self.call(start)

    def pause(self) -> Future[None]:
        """This also gives up a seek into rounds that have not been computed."""

        def stop(study: Study) -> None:
            self._last_round = None
            furthest = max(session.reached for session in study.sessions.values())
            study.set_clock(min(study.clock, furthest))

        return self.call(stop)

    def step(self, rounds: int = 1) -> Future[None]:
        return self.call(lambda study: self._go_to(study.clock + rounds))

    def seek(self, round_number: int) -> Future[None]:
        return self.call(lambda _: self._go_to(round_number))

    def reach(self, round_number: int, progress: Progress | None = None) -> Future[None]:
        """A seek that is done only once the snapshot shows that round."""

        def go(study: Study) -> None:
            self._go_to(round_number)
            study.settle(progress)

        return self.call(go)

    def set_speed(self, rounds_per_s: float | None) -> None:
        self.rounds_per_s = rounds_per_s
        self.call(lambda _: None)  # ends a wait that was timed for the old speed

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep the engine between rounds, so that drawing need not fight it for the interpreter."""
        self._free.clear()
        try:
            yield
        finally:
            self._free.set()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._jobs.put(None)
        self._thread.join(_STOP_WAIT_S)

    def _go_to(self, round_number: int) -> None:
        self._last_round = self._error = None
        self._study.set_clock(round_number)

    def _work(self) -> None:
        while True:
            try:
                job = self._jobs.get(timeout=self._idle_s())
            except queue.Empty:
                self._free.wait(_LONGEST_HOLD_S)
                self._advance()
                continue
            if job is None:
                return
            self._taken.append(job)
            self._do(*job)

    def _idle_s(self) -> float | None:
        if self._error is None and self._study.lagging():
            return 0.0
        if self._last_round is None:
            return None
        if self.rounds_per_s is None:
            return 0.0
        return max(0.0, self._ticked_at + 1 / self.rounds_per_s - monotonic())

    def _do(self, work: Callable[[Study], Any], future: Future[Any], changes: bool) -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            result = work(self._study)
        except Exception as error:
            future.set_exception(error)
            return
        if changes:
            self._publish()
            self._publish_at = monotonic() + (_QUIET_SEEK_S if self._study.lagging() else 0.0)
        future.set_result(result)

    def _advance(self) -> None:
        study = self._study
        if not study.lagging() and self._last_round is not None:
            self._tick(self._last_round)
        try:
            study.advance()
            self._stop_for_news()
        except Exception as error:
            self._last_round, self._error = None, error
            study.set_clock(min(session.round for session in study.lagging()))
        if monotonic() >= self._publish_at or self._idle_s() != 0.0:
            self._publish()

    def _stop_for_news(self) -> None:
        """Playing must not carry a trainee past what they should answer, unless it is slow."""
        study = self._study
        is_quick = self.rounds_per_s is None or self.rounds_per_s >= 1
        is_watched = self._last_round is not None and is_quick and study.scenario.drill is not None
        if is_watched and self._has_ticked and not study.lagging() and study.has_news():
            self._last_round = None

    def _tick(self, last_round: int) -> None:
        study = self._study
        last_round = min(last_round, study.main.rounds)
        if study.clock < last_round:
            study.set_clock(study.clock + 1)
            self._has_ticked = True
        if study.clock >= last_round:
            self._last_round = None
        period_s = 1 / self.rounds_per_s if self.rounds_per_s else 0.0
        # Keep the beat, but never race to make up for a slow round.
        self._ticked_at = max(self._ticked_at + period_s, monotonic() - period_s)

    def _publish(self) -> None:
        study = self._study
        lagging = [] if self._error else study.lagging()
        self.snapshot = Snapshot(
            scenario=study.scenario,
            frames=study.frames(),
            clock=study.clock,
            playing=self._last_round is not None,
            lagging_round=min((session.round for session in lagging), default=None),
            can_undo=study.can_undo,
            can_redo=study.can_redo,
            error=self._error,
        )
        self._publish_at = monotonic() + _PUBLISH_EVERY_S
