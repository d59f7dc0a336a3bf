"""Keeps a diagram's flow marks moving while the study plays, and rests them when it stops."""

from PySide6.QtCore import QObject, Qt, QTimer

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.diagram.widget import Diagram
from tieline.engine.simulation.runner import Snapshot

_STEP_MS = 16
_CYCLES_A_STEP = 1 / 75
_FASTEST_ROUNDS_PER_S = 25
"""Any faster, and the rounds' own frames move the marks, which leaves the engine its time."""


class FlowMotion(QObject):
    """It lives as long as the diagram does."""

    def __init__(self, engine: EngineLink, diagram: Diagram) -> None:
        super().__init__(diagram)
        self._engine, self._diagram, self._phase = engine, diagram, 0.0
        self._timer = QTimer(self, interval=_STEP_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._step)
        engine.changed.connect(self._follow)

    def _follow(self, snapshot: Snapshot) -> None:
        if not snapshot.playing:
            self._timer.stop()
            self._diagram.glide(None)
            return
        self._diagram.glide(self._phase)
        if not self._timer.isActive():
            self._timer.start()

    def _step(self) -> None:
        self._phase += _CYCLES_A_STEP
        runner, diagram = self._engine.runner, self._diagram
        if not self._engine.is_running:
            self._timer.stop()
        elif diagram.shows_flow() and (runner.rounds_per_s or 1e9) <= _FASTEST_ROUNDS_PER_S:
            with runner.held():
                diagram.glide(self._phase)
                diagram.repaint()
