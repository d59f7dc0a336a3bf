"""The few controls that stay on stage: noise, the algorithm and a fault, with the round."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.problems.registry import views_of
from tieline.app.widgets.controls import STRETCH, Chooser, button, label, row
from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.problems.reconfiguration.events import Fault, Repair
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.simulation.network_frame import NetworkFrame

_ROUNDS_AFTER_A_SWAP = 20
_ROUNDS_PER_S = 10


class StageBar(QWidget):
    def __init__(self, engine: EngineLink, marked_lines: Callable[[], Sequence[str]]) -> None:
        super().__init__()
        self._engine, self._marked_lines = engine, marked_lines
        self._frame: AnyFrame | None = None
        self._offered = ""
        self.setStyleSheet("QPushButton, QComboBox { padding-top: 1px; padding-bottom: 1px; }")
        self.play = button("Play (P)", "Play or pause", engine.toggle)
        self.noise = button("Noise (N)", "Inject a burst of noise", self.inject_noise)
        tip = "On the line that is marked, or else on a heavily loaded one"
        self.fault = button("Fault (F)", tip, self.toggle_fault)
        tip = "Who decides from the next round on. A takes the next of those being compared."
        self.algorithm = Chooser("Algorithm on stage", tip, self._swap)
        for control in (self.play, self.noise, self.fault, self.algorithm):
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.round = label(role="heading")
        row(self.play, self.noise, self.fault, self.algorithm, STRETCH, self.round, parent=self)

    def show_frame(self, frame: AnyFrame | None, has_round: bool) -> None:
        """With no frame, as on a slide of text, there is nothing to act on."""
        self._frame = frame
        if frame is None:
            return
        self.round.setText(f"Round {frame.round:,} of {frame.setup.rounds:,}")
        self.round.setVisible(has_round)
        if frame.problem.id != self._offered:
            self._offered, algorithms = frame.problem.id, frame.problem.algorithms
            self.algorithm.offer({name: one.marked(one.name) for name, one in algorithms.items()})
        swap = frame.upcoming(ChangeAlgorithm)
        self.algorithm.show_key(swap.algorithm if swap else frame.live.algorithm)
        self.play.setText("Pause (P)" if self._engine.snapshot.playing else "Play (P)")
        event = self._fault_event()
        self.fault.setVisible(event is not None)
        self.fault.setText("Repair (F)" if isinstance(event, Repair) else "Fault (F)")
        for control in (self.noise, self.fault, self.algorithm):
            control.setEnabled(frame.round < frame.setup.rounds)

    def inject_noise(self) -> None:
        if self._frame is not None:
            burst = views_of(self._frame.problem.id).burst
            self._act(burst, burst.rounds)

    def next_algorithm(self) -> None:
        """Among those being compared, with the one that does nothing last."""
        if (frame := self._frame) is None:
            return
        problem, now = frame.problem, self.algorithm.key()
        names = [name for name in frame.lanes if name != problem.baseline]
        if len(names) < 2:
            names += [name for name, one in problem.algorithms.items() if not one.hindsight][:3]
        names = list(dict.fromkeys((*names, *filter(None, [problem.baseline]))))
        self.algorithm.choose(names[(names.index(now) + 1) % len(names) if now in names else 0])

    def toggle_fault(self) -> None:
        """Only one round is played, so that the audience sees what has gone dark."""
        if event := self._fault_event():
            self._act(event, 1)

    def _swap(self, name: str) -> None:
        self._act(ChangeAlgorithm(algorithm=name), _ROUNDS_AFTER_A_SWAP)

    def _act(self, event: Event, rounds: int) -> None:
        """A run that is paused plays on for this many rounds, to show what follows."""
        if (frame := self._frame) is None:
            return
        runner = self._engine.runner
        self._engine.act(frame.problem.id, event)
        if not runner.snapshot.playing:
            runner.set_speed(_ROUNDS_PER_S)
            self._engine.play(until=runner.snapshot.clock + rounds)

    def _fault_event(self) -> Fault | Repair | None:
        frame = self._frame
        if frame is None or frame.problem.event_kinds.get("fault") is not Fault:
            return None
        return (
            _fault_event(frame, self._marked_lines())
            if views_of(frame.problem.id).has_flow
            else None
        )


def _fault_event(frame: NetworkFrame, marked: Sequence[str]) -> Fault | Repair | None:
    """With no line marked, a standing fault is repaired, or else the busiest line fails. That is
    not the head of a feeder if it can be helped, since a breaker is there."""
    live, branches = frame.live, frame.setup.network.branches
    if known := [branches.index[line] for line in marked if line in branches.index]:
        line = known[0]
    elif live.faulted.any():
        line = int(live.faulted.argmax())
    elif live.flow is not None:
        current_a = np.where(live.closed, np.nan_to_num(live.flow.current_a), -1.0)
        current_a[live.feeder[live.feeder >= 0]] = 0
        line = int(current_a.argmax())
    else:
        return None
    return (Repair if live.faulted[line] else Fault)(line=branches.ids[line])
