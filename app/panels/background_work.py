"""Long work running in the background, with its progress. The window stays usable."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from time import monotonic

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.controls import button, column, label, row
from tieline.app.widgets.tasks import in_background
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import Cancelled

_POLL_MS = 100
_STEPS = 1000
_STOP_WAIT_S = 5.0
_SHARE_TO_JUDGE_BY = 0.03


class BackgroundWork(QWidget):
    """Shown only while it runs."""

    finished = Signal(object)
    """With the result."""
    busy_changed = Signal(bool)

    def __init__(self, engine: EngineLink, name: str) -> None:
        super().__init__()
        self._engine = engine
        self._future: Future[object] | None = None
        self._stop = threading.Event()
        self._share = self._started_at = 0.0
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.bar.setAccessibleName(f"Progress of the {name}")
        self.cancel = button("Cancel", "Stop, and keep the last result", self._stop.set)
        self.bar.setFixedHeight(8)
        self._left = label(role="small")
        gauge = column(self._left, self.bar)
        gauge.setSpacing(1)
        row((gauge, 1), self.cancel, parent=self)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.hide()

    @property
    def is_busy(self) -> bool:
        return self._future is not None

    def start(self, work: Callable[[Progress], object]) -> None:
        if self.is_busy:
            return
        self._stop.clear()
        self._share, self._started_at = 0.0, monotonic()
        self._future = in_background(lambda: work(self._hear))
        self._show_progress()
        self._set_busy(True)

    def stop(self) -> None:
        """Returns once the workers have gone."""
        if self._future is not None:
            self._stop.set()
            wait([self._future], _STOP_WAIT_S)
            self._future = None
            self._set_busy(False)

    def _hear(self, share: float) -> None:
        if self._stop.is_set():
            raise Cancelled
        self._share = share

    def _poll(self) -> None:
        future = self._future
        if future is None or not future.done():
            self._show_progress()
            return
        self._future = None
        self._set_busy(False)
        with self._engine.reporting():
            self.finished.emit(future.result())

    def _set_busy(self, is_busy: bool) -> None:
        (self._timer.start if is_busy else self._timer.stop)()
        self.setVisible(is_busy)
        self.busy_changed.emit(is_busy)

    def _show_progress(self) -> None:
        share = self._share
        text = f"{100 * share:.0f} %"
        if share >= _SHARE_TO_JUDGE_BY:
            left_s = (monotonic() - self._started_at) * (1 - share) / share
            text += f", {left_s:.0f} s left" if left_s < 100 else f", {left_s / 60:,.0f} min left"
        self._left.setText(text)
        self.bar.setValue(round(share * _STEPS))
