"""Where a chart's parts stand at one moment, and the pixel of each value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QTransform

from tieline.app.theme import Theme
from tieline.app.views.chart.content import Content, Range, Series
from tieline.app.views.chart.paint.header import Heading, Sizes
from tieline.app.views.chart.scaling.scales import LogScale
from tieline.app.views.chart.scaling.thinning import Trace
from tieline.engine.core.arrays import Floats

_FURTHEST_PX = 1e6
_NOISY_TRAVEL = 3.0
"""Pixels up and down for each pixel across, past which a line is a scribble."""
_LEAST_NOISY_STROKES = 30


@dataclass(frozen=True, eq=False)
class Arrangement:
    content: Content
    """Without what is hidden."""
    theme: Theme
    panel: QRectF
    header: Heading
    area: QRectF
    """Where the data is drawn. The labels of marks stand in `mark_rows` rows just above it."""
    mark_rows: int
    x_range: Range
    y_range: Range
    log: LogScale | None
    to_pixels: QTransform
    traces: Sequence[Trace]
    has_values: bool

    @property
    def sizes(self) -> Sizes:
        return self.header.sizes

    def x_px(self, x: Any) -> Any:
        return self.to_pixels.m11() * x + self.to_pixels.dx()

    def y_px(self, y: Any) -> Any:
        px = self.to_pixels.m22() * (self.log.height(y) if self.log else y) + self.to_pixels.dy()
        return np.minimum(np.maximum(px, -_FURTHEST_PX), _FURTHEST_PX)

    def x_at(self, px: float) -> float:
        return (px - self.to_pixels.dx()) / self.to_pixels.m11()

    @cached_property
    def pixels(self) -> dict[Trace, tuple[Floats, Floats]]:
        corners = {one: one.corners() for one in self.traces}
        return {one: (self.x_px(x), self.y_px(y)) for one, (x, y) in corners.items()}

    @cached_property
    def noisy(self) -> frozenset[Series]:
        """The series that would be a scribble at this size."""
        return frozenset(one.series for one in self.traces if self._is_noisy(one))

    def _is_noisy(self, one: Trace) -> bool:
        if one.per_column < 1.5 or self.content.never_averaged:
            return False
        x, y = self.pixels[one]
        runs, rises = x[1:] - x[:-1], y[1:] - y[:-1]
        is_drawn = np.isfinite(rises)
        # A few tall spikes do not make a line noisy.
        travel = np.minimum(np.abs(rises[is_drawn]), 25 * self.theme.scale).sum()
        is_long = is_drawn.sum() >= _LEAST_NOISY_STROKES
        return bool(is_long and travel > _NOISY_TRAVEL * runs[is_drawn].sum())
