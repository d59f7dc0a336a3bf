"""The window's end of the engine thread: events go in, and the newest snapshot comes out."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import islice
from time import monotonic
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from tieline.app.widgets.tasks import Waiting
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.contract.question import Answer, Question
from tieline.engine.core.errors import Cancelled, InputError
from tieline.engine.core.outside.instance import with_innermost_call
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.runner import Runner, Snapshot
from tieline.engine.simulation.study import Results, Study

_Result = TypeVar("_Result")
_POLL_MS = 4
_SHORTEST_FRAME_S = 1 / 40
_SMOOTH_FRAME_S = 1 / 36
_WAITING = "Waiting for the round to end"
_NO_HINT = "No hint applies just now, and asking has cost you nothing."
_log = logging.getLogger(__name__)


def explained(error: BaseException) -> str:
    """An error in words for the user. One that is not theirs also goes to the log."""
    if isinstance(error, InputError):
        text = with_innermost_call(str(error))
        if text != str(error):
            _log.error("%s", error)
        starts_with_file = any(sign in text.split(" ")[0] for sign in ":.")
        return text if starts_with_file else text[:1].upper() + text[1:]
    _log.error("unexpected error", exc_info=error)
    return (
        f"Something went wrong inside tieline ({type(error).__name__}: {error}). "
        "The study is still open, and can be saved."
    )


def _frame_s(drawing_s: float) -> float:
    """The engine gets half of the time, or down to a quarter if that keeps the motion smooth."""
    smooth_s = min(2 * drawing_s, _SMOOTH_FRAME_S)
    return max(_SHORTEST_FRAME_S, smooth_s, drawing_s / 0.75)


class EngineLink(QObject):
    changed = Signal(object)
    """With the newest snapshot."""
    failed = Signal(str)
    told = Signal(str)
    open_asked = Signal(object)
    """A page wants this file, or built-in name, opened."""
    save_asked = Signal()

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self.runner = runner
        self.snapshot: Snapshot = runner.snapshot
        self.window: QWidget | None = None
        """The parent of progress dialogs."""
        self._asked: list[tuple[Future[Any], Callable[[Any], object] | None]] = []
        self._draw_at = 0.0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    @property
    def is_running(self) -> bool:
        return self._timer.isActive()

    def stop(self) -> None:
        self._timer.stop()
        self.runner.stop()

    def toggle(self) -> None:
        now = self.runner.snapshot
        if now.playing or now.lagging_round is not None:
            self.runner.pause()
        else:
            self.runner.play()

    def play(self, until: int | None = None) -> None:
        """No frame from before the start is shown after it."""
        self._asked.append((self.runner.play(until), None))

    def ask(
        self, problem: str, question: Question[Answer], then: Callable[[Answer], object]
    ) -> None:
        """For a quick question. `then` gets the answer on the window's thread."""
        self._send(lambda study: study.ask(problem, question), then, changes=bool(question.hint))

    def wait_for_answer(self, title: str, problem: str, question: Question[Answer]) -> Answer:
        """For a question that may take long. Call it inside `reporting`."""
        return self._wait(title, lambda study, _: study.ask(problem, question))

    def results(self, problem: str) -> Results:
        """Call it inside `reporting`."""
        return self._wait(_WAITING, lambda study, _: study.results(problem))

    def when_heard(self, then: Callable[[], object]) -> None:
        """Call `then` once the engine has heard every request so far."""
        self._send(lambda _: None, lambda _: then(), changes=False)

    def catch_up(self) -> None:
        """Wait until the engine has heard every request so far, and show the outcome."""
        with self.reporting():
            self._wait(_WAITING, lambda *_: None)

    def act(self, problem: str, event: Event, at_once: bool = False) -> None:
        """The event takes effect in the next round; `at_once` plays that round even if paused."""
        self._send(lambda study: study.act(problem, event, at_once))

    def hint(self, problem: str) -> None:
        """Take the drill's hint for the present moment, if it has one."""
        from tieline.engine.training.guidance import next_hint

        def take(study: Study) -> bool:
            study.settle()
            if hint := next_hint(study.sessions[problem].frame()):
                study.act(problem, hint)
            return hint is not None

        self._send(take, lambda is_given: None if is_given else self.told.emit(_NO_HINT))

    def name_trainee(self, problem: str, name: str) -> None:
        def rename(study: Study, progress: Progress) -> None:
            study.name_trainee(problem, name, progress)
            study.settle(progress)

        with self.reporting():
            self._wait("Setting up the study", rename)

    def run_on(self) -> None:
        """Let time pass until the operator has something to answer."""
        self.runner.pause()
        with self.reporting():
            self._wait("Running on", Study.run_on)

    def restart(self) -> None:
        self._send(Study.restart)

    def pin(self, problem: str, then: Callable[[], object]) -> None:
        self._send(lambda study: study.pin(problem), lambda _: then())

    def clear_ghosts(self, problem: str) -> None:
        self._send(lambda study: study.clear_ghosts(problem))

    def wait_on(self, title: str, start: Callable[[Progress], Future[_Result]]) -> _Result:
        with Waiting(self.window, title) as waiting:
            result = waiting.result(start(waiting.progress))
        self.refresh()
        return result

    def revise(
        self, problem: str, revised: Callable[[Scenario], Scenario], from_start: bool = False
    ) -> bool:
        """Change one study's settings, which computes its run again. Returns whether it did."""

        def change(study: Study, progress: Progress) -> None:
            part = revised(study.scenario.parts[problem])
            study.change(study.scenario.with_part(part), 1 if from_start else study.clock, progress)

        with self.reporting():
            self._wait("Setting up the study", change)
            return True
        self.refresh()  # puts the control back
        return False

    def change(self, scenario: Scenario) -> None:
        """As `revise`, for all the studies at once. Call it inside `reporting`."""
        self._wait(
            "Setting up the study", lambda study, told: study.change(scenario, study.clock, told)
        )

    def watch(self, problem: str) -> None:
        self._send(lambda study: study.watch(problem))

    def undo(self) -> None:
        self.runner.pause()
        with self.reporting():
            self._wait("Undoing", Study.undo)

    def redo(self) -> None:
        self.runner.pause()
        with self.reporting():
            self._wait("Redoing", Study.redo)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Whatever goes wrong in the block becomes a message in the window."""
        try:
            yield
        except Cancelled:
            pass
        except Exception as error:
            self.failed.emit(explained(error))

    def refresh(self) -> None:
        """Show the newest snapshot now."""
        before, self.snapshot = self.snapshot, self.runner.snapshot
        self.changed.emit(self.snapshot)
        error = self.snapshot.error
        if error is not None and error is not before.error:
            self.failed.emit(f"The run has paused. {explained(error)}")
        for name, frame in self.snapshot.frames.items():
            earlier = before.frames.get(name)
            if earlier and earlier.setup is frame.setup and frame.refused - earlier.refused:
                refusals = (entry for entry in reversed(frame.outcomes) if entry.kind == "refused")
                for entry in islice(refusals, 1):
                    self.failed.emit(f"{frame.moment(entry.round).capitalize()}. {entry.text}")

    def _send(
        self,
        work: Callable[[Study], _Result],
        then: Callable[[_Result], object] | None = None,
        changes: bool = True,
    ) -> None:
        self._asked.append((self.runner.call(work, changes), then))

    def _wait(self, title: str, work: Callable[[Study, Progress], _Result]) -> _Result:
        return self.wait_on(title, lambda told: self.runner.call(lambda study: work(study, told)))

    def _poll(self) -> None:
        # Only once every request has been heard: a control must not jump back meanwhile.
        is_heard = all(future.done() for future, _ in self._asked)
        if is_heard and self.runner.snapshot is not self.snapshot and monotonic() >= self._draw_at:
            started = monotonic()
            with self.runner.held():
                self.refresh()
                for kind in (QEvent.Type.MetaCall, QEvent.Type.UpdateRequest):
                    QApplication.sendPostedEvents(None, kind)
            self._draw_at = started + _frame_s(monotonic() - started)
        while self._asked and self._asked[0][0].done():
            future, then = self._asked.pop(0)
            with self.reporting():
                result = future.result()
                if then is not None:
                    then(result)
