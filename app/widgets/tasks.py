"""Waiting for work on another thread, with progress and a way to cancel."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from time import monotonic
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QApplication, QDialog, QProgressBar, QWidget

from tieline.app.widgets.controls import STRETCH, button, column, label, row
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import Cancelled

_Result = TypeVar("_Result")
_PATIENCE_S = 0.4
_POLL_S = 0.02
_STEPS = 1000
_HELD: dict[threading.Thread, Callable[[], None]] = {}
"""Work outlasts its thread here, since it may be all that holds a widget, which only the window's
thread may destroy."""


class Waiting:
    """Use it in a `with` block. A dialog appears once the block has taken a moment."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        self._parent, self._title = parent, title
        self._share = 0.0
        self._is_cancelled = False
        self._started_at = monotonic()
        self._dialog: QDialog | None = None

    def __enter__(self) -> "Waiting":
        return self

    def __exit__(self, *_: object) -> None:
        if self._dialog is not None:
            self._dialog.accept()
            self._dialog.deleteLater()

    def progress(self, share: float) -> None:
        """For work on any thread."""
        self.check()
        self._share = share

    def check(self, _: float = 0.0) -> None:
        """For one part of the work, whose own progress is not worth showing."""
        if self._is_cancelled:
            raise Cancelled

    def breathe(self, share: float | None = None) -> None:
        """For work on the window's own thread, which must let the window run now and then."""
        if self._dialog is None and monotonic() - self._started_at > _PATIENCE_S:
            self._dialog = self._show_dialog()
        if self._dialog is None:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        else:
            self._bar.setMaximum(_STEPS if self._share else 0)
            self._bar.setValue(round(self._share * _STEPS))
            QApplication.processEvents()
        self.progress(self._share if share is None else share)

    def result(self, future: Future[_Result]) -> _Result:
        while not wait([future], _POLL_S).done:
            self.breathe()
        return future.result()

    def _show_dialog(self) -> QDialog:
        dialog = QDialog(self._parent)
        dialog.setObjectName("waiting")
        dialog.setWindowTitle("tieline")
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.setMinimumWidth(380)
        dialog.rejected.connect(self._cancel)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        cancel = button("Cancel", "Stop, and leave everything as it was", dialog.reject)
        layout = column(label(f"{self._title}…", wrap=True), self._bar, row(STRETCH, cancel))
        layout.setContentsMargins(16, 14, 16, 14)
        dialog.setLayout(layout)
        dialog.show()
        return dialog

    def _cancel(self) -> None:
        self._is_cancelled = True


def in_background(work: Callable[[], _Result]) -> Future[_Result]:
    """On a thread that never holds up the end of the program."""
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    for ended in [thread for thread in _HELD if not thread.is_alive()]:
        del _HELD[ended]
    thread = threading.Thread(target=run, name="task", daemon=True)
    _HELD[thread] = run
    thread.start()
    return future


def wait_for(parent: QWidget | None, title: str, work: Callable[[Progress], _Result]) -> _Result:
    """Do the work in the background while the window stays alive. May raise `Cancelled`."""
    with Waiting(parent, title) as waiting:
        return waiting.result(in_background(lambda: work(waiting.progress)))
