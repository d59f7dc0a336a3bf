"""Where on the diagram a label may go."""

from copy import copy

import numpy as np
from PySide6.QtCore import QRectF

from tieline.app.views.diagram.scene import Scene


class LabelRoom:
    """Which pixels are taken."""

    def __init__(self, scene: Scene) -> None:
        width, height = scene.camera.size_px.astype(int).tolist()
        self._drawn = np.zeros((width, height), bool)
        self._written = np.zeros((width, height), bool)
        if not scene.crowded:
            self._take_network(scene)

    def _take_network(self, scene: Scene) -> None:
        start, end = scene.segments[scene.segment_shown].transpose(1, 0, 2)
        counts = (np.linalg.norm(end - start, axis=1) / 3).astype(int) + 1
        segment = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / counts[segment]
        points = (start[segment] + share[:, None] * (end - start)[segment]).astype(int)
        inside = ((points >= 0) & (points < self._drawn.shape)).all(axis=1)
        self._drawn[tuple(points[inside].T)] = True
        reach = scene.bus_px * 0.75
        for x, y in scene.buses[scene.bus_shown].tolist():
            self._drawn[_cells(QRectF(x - reach, y - reach, 2 * reach, 2 * reach))] = True

    def is_free(self, box: QRectF, over_lines: bool) -> bool:
        if not QRectF(0, 0, *self._drawn.shape).contains(box):
            return False
        cells = _cells(box)
        return not (self._written[cells].any() or (not over_lines and self._drawn[cells].any()))

    def clutter(self, box: QRectF) -> int:
        return int(np.count_nonzero(self._drawn[_cells(box)]))

    def copied(self) -> "LabelRoom":
        other = copy(self)
        other._written = self._written.copy()
        return other

    def release(self, box: QRectF) -> None:
        self._written[_cells(box)] = False

    def take(self, box: QRectF) -> None:
        self._written[_cells(box.adjusted(-2, -1, 2, 1))] = True


def _cells(box: QRectF) -> tuple[slice, slice]:
    edges = (box.left(), box.top(), box.right(), box.bottom())
    left, top, right, bottom = (max(0, int(edge)) for edge in edges)
    return slice(left, right + 1), slice(top, bottom + 1)
