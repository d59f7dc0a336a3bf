"""Collecting garbage on the window's own thread, and handing freed memory back.

Python collects on whichever thread happens to allocate, which is mostly the engine's. Discarded
plots and menus are garbage too, and Qt may freeze or crash if another thread destroys them.
"""

import gc
import sys
from typing import ClassVar

from PySide6.QtCore import QObject, QTimer

from tieline.app.widgets.tasks import in_background
from tieline.engine.core.memory import make_no_more_heaps, release_freed_memory

_TICK_MS = 200
_TICKS_TO_AGE, _TICKS_TO_RELEASE = 10, 25
_GROWTH_FOR_FULL_SEARCH = 1.1
"""A search of everything can take as long as several frames, so it waits for a reason."""
_PYTHONS_THRESHOLDS = gc.get_threshold()


class Housekeeper(QObject):
    _on_duty: ClassVar[int] = 0

    def __init__(self, window: QObject) -> None:
        super().__init__(window)
        self._ticks, self._blocks_in_use = 0, sys.getallocatedblocks()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        Housekeeper._on_duty += 1
        gc.set_threshold(0)
        make_no_more_heaps()

    def expect_garbage(self) -> None:
        """Such as a closed study, whose few objects hold large arrays."""
        self._blocks_in_use = 0

    def stop(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            Housekeeper._on_duty -= 1
            if not Housekeeper._on_duty:
                gc.set_threshold(*_PYTHONS_THRESHOLDS)

    def _tick(self) -> None:
        self._ticks += 1
        if self._ticks % _TICKS_TO_AGE:
            gc.collect(0)
        elif sys.getallocatedblocks() < _GROWTH_FOR_FULL_SEARCH * self._blocks_in_use:
            gc.collect(1)
        else:
            gc.collect()
            self._blocks_in_use = sys.getallocatedblocks()
        if self._ticks % _TICKS_TO_RELEASE == 0:
            in_background(release_freed_memory)
