"""The real window at full speed under random use. It fails on any error or Qt warning."""

import argparse
import faulthandler
import logging
import os
import statistics
import sys
import tempfile
import threading
import time
import traceback
from array import array
from pathlib import Path

import psutil
from PySide6.QtCore import QSize, QTimer, qInstallMessageHandler
from PySide6.QtGui import QDrag
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.measure import report
from benchmarks.monkey import Monkey
from benchmarks.screen import virtual_screen
from benchmarks.soak_controls import strays, widest_parts
from tieline.app.cli.display import application
from tieline.app.widgets.tasks import Waiting
from tieline.app.window.main_window import MainWindow
from tieline.engine.scenario.scenario_file import load_scenario

_PAUSE_MS = 10
_STUCK_S = 120
_PARTS = 6
_ROOM = QSize(1280, 680)
"""What a screen of 1280×720 leaves under a title bar."""


class Soak:
    def __init__(self, seed: int, minutes: float, actions: int, folder: Path) -> None:
        self.faults: list[str] = []
        self.never_reached: list[str] = []
        self.strays: list[str] = []
        self.times_s, self.memory_mb = array("f"), array("f")
        """At each tick. As lists, they would themselves grow by megabytes."""
        self._started_at, self._length_s, self._actions = time.monotonic(), 60 * minutes, actions
        self._unfinished, self._was_too_large = 0, False
        self._listen()
        self.window = MainWindow(load_scenario("overview"))
        self.monkey = Monkey(self.window, seed, folder)
        self.window.show()
        QTimer.singleShot(0, self._tick)

    def _listen(self) -> None:
        def hear(text: str) -> None:
            self.faults.append(text)
            print(f"After {self.monkey.last}: {text}", file=sys.stderr, flush=True)

        handler = logging.Handler(logging.WARNING)
        handler.emit = lambda record: hear(handler.format(record))  # type: ignore[method-assign]
        logging.getLogger().addHandler(handler)
        logging.captureWarnings(True)
        qInstallMessageHandler(lambda _, __, text: hear(f"Qt: {text}"))
        sys.excepthook = lambda _, error, __: hear("".join(traceback.format_exception(error)))
        threading.excepthook = lambda raised: sys.excepthook(*raised[:3])

    def _tick(self) -> None:
        elapsed_s, modal = time.monotonic() - self._started_at, QApplication.activeModalWidget()
        is_over = elapsed_s > self._length_s or self.monkey.used.total() >= self._actions
        if is_over and modal is None and not self._unfinished:
            self.never_reached, self.strays = self.monkey.never_reached(), strays()
            self.window.shut_down()
            QApplication.exit()
            return
        # Asked for first, so that it comes even while this action waits in a dialog.
        QTimer.singleShot(_PAUSE_MS, self._tick)
        self.times_s.append(elapsed_s)
        self.memory_mb.append(psutil.Process().memory_info().rss / 1e6)
        if modal is None and self._unfinished:
            QDrag.cancel()  # a dragged row waits for a real mouse to let go of it
            return  # the window is waiting for work, and would take no input from a person either
        if _is_input_held_back(modal):
            return
        if modal is not None and is_over:
            modal.close()
            return
        self._check_fit()
        faulthandler.dump_traceback_later(_STUCK_S, exit=True)
        self._unfinished += 1
        try:
            self.monkey.act()
        finally:
            self._unfinished -= 1

    def _check_fit(self) -> None:
        """With ordinary type, nothing may force the window past a small screen. Told once."""
        least = self.window.minimumSize()
        is_too_large = least.boundedTo(_ROOM) != least and self.window.theme.px(100) <= 100
        if is_too_large and not self._was_too_large:
            parts = " > ".join(widest_parts(self.window))
            logging.warning("the window needs %d×%d: %s", least.width(), least.height(), parts)
        self._was_too_large = is_too_large


def _is_input_held_back(modal: QWidget | None) -> bool:
    """Until a wait shows its dialog, Qt keeps a person's clicks for later, but not ours."""
    if modal is not None and modal.objectName() == "waiting":
        return False
    callers = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = (f.f_code for f in callers if f.f_globals.get("__name__", "").startswith("tieline."))
    return next(ours, None) is Waiting.breathe.__code__


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30.0)
    parser.add_argument("--actions", type=int, default=sys.maxsize, help="stop after this many")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    faulthandler.enable()
    sys.setswitchinterval(0.001)
    with virtual_screen() as screen, tempfile.TemporaryDirectory() as folder:
        os.environ.update(screen.environment)
        app = application(offscreen=False)
        soak = Soak(arguments.seed, arguments.minutes, arguments.actions, Path(folder))
        app.exec()
        app.shutdown()
    length_s = soak.times_s[-1]
    for part in range(_PARTS):
        samples = zip(soak.times_s, soak.memory_mb, strict=True)
        during = [mb for at_s, mb in samples if int(_PARTS * at_s / length_s) == part]
        until = f"Median memory up to minute {(part + 1) * length_s / _PARTS / 60:.1f}"
        report(until, statistics.median(during or [float("nan")]), "MB")
    report("Most memory", max(soak.memory_mb), "MB")
    print(f"Never reached ({len(soak.never_reached)}):", *soak.never_reached, sep="\n  ")
    print(f"Widgets left with no window ({len(soak.strays)}):", *soak.strays, sep="\n  ")
    for step in soak.monkey.given_up:
        print(f"An approach was given up at {step}")
    used = soak.monkey.used
    done = f"{used.total():,} actions on {len(used)} controls in {length_s:.0f} s"
    print(f"{done}, {len(soak.faults)} faults")
    return 1 if soak.faults else 0


if __name__ == "__main__":
    sys.exit(main())
