"""Arrowheads that move along the lines the way that power flows, larger where there is more."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage, QPainter

from tieline.app.theme import DARK, LIGHT, Theme
from tieline.app.views.diagram import symbols
from tieline.app.views.diagram.picture import Picture, Symbol
from tieline.app.views.diagram.scene import Scene
from tieline.engine.core.arrays import Floats, Ints, Mask

APART_PX = 30
LEAST_TRAVEL_PX = 6
LEAST_SHARE = 0.002
"""Of the round's greatest power. A line with less has no mark."""
SIZES = (1.7, 2.05, 2.4, 2.8, 3.3)
"""Radii, in ordinary line widths."""
HEADINGS = 48


class Routes:
    """The branches in view, laid end to end. It lasts as long as its scene."""

    def __init__(self, scene: Scene) -> None:
        self.segments = scene.segments
        step = scene.segments[:, 1] - scene.segments[:, 0]
        self.starts_px = np.append(0.0, np.cumsum(np.hypot(*step.T) * scene.segment_shown))
        """How far along each segment starts, and then where the last one ends."""
        angle = np.arctan2(step[:, 1], step[:, 0])
        self.along = np.column_stack([np.cos(angle), np.sin(angle)])
        self.heading = np.rint(angle * HEADINGS / (2 * np.pi)).astype(np.intp)
        bounds = np.searchsorted(scene.shapes.branch_of, np.arange(len(scene.middles) + 1))
        self.first, self.last = bounds[:-1], bounds[1:] - 1
        """Each branch's first and last segment."""


class FlowMarks:
    """The marks of one round. Each runs its own stretch of line once as the phase goes to 1."""

    def __init__(self, scene: Scene, routes: Routes, picture: Picture, theme: Theme) -> None:
        assert picture.power_kw is not None
        self._scene, self._routes, self._theme = scene, routes, theme
        size_kw = np.nan_to_num(np.abs(picture.power_kw))
        share = size_kw / (size_kw.max(initial=0.0) or 1.0)
        start_px = routes.starts_px[routes.first]
        length_px = routes.starts_px[routes.last + 1] - start_px
        is_marked = (share > LEAST_SHARE) & (length_px > 0) & ~scene.shapes.is_transformer
        room_px = length_px - 2 * (scene.bus_px + scene.line_px) * scene.shows_buses
        is_short = room_px < LEAST_TRAVEL_PX * scene.scale
        if not scene.shows_buses:
            is_short = room_px < APART_PX / 2 * scene.scale
        branches = np.concatenate(
            [np.flatnonzero(is_marked & ~is_short), _strongest(scene, is_marked & is_short, share)]
        )
        room_px = room_px[branches] - 3 * scene.line_px  # so that no mark rests behind a bus
        room_px = np.maximum(room_px, LEAST_TRAVEL_PX * scene.scale)
        counts = np.maximum(np.rint(room_px / (APART_PX * scene.scale)), 1).astype(np.intp)
        place = np.repeat(np.arange(len(branches)), counts)
        number = np.arange(len(place)) - (np.cumsum(counts) - counts)[place]
        self.branch: Ints = branches[place]
        self._is_forward = picture.power_kw[self.branch] > 0
        self._travel_px = (room_px / counts)[place]
        middle_px = (start_px + length_px / 2)[self.branch]
        self._from_px = middle_px - room_px[place] / 2 + number * self._travel_px
        steps = np.minimum(np.sqrt(share[self.branch]) * len(SIZES), len(SIZES) - 1)
        self.radius_px: Floats = np.take(SIZES, steps.astype(np.intp)) * scene.line_px
        self._colours = [theme.text] * len(place)
        solid = [layer for layer in picture.lines if layer.stroke.pattern == "solid"]
        for layer in solid:
            for mark in np.flatnonzero(layer.branches[self.branch]).tolist():
                self._colours[mark] = layer.stroke.colour
                # On a wide line, a small arrow would be lost.
                self.radius_px[mark] += max(0.0, layer.stroke.weight - 1) * scene.line_px / 2
        self.radius_px = np.rint(4 * self.radius_px) / 4

    def places(self, phase: float) -> tuple[Floats, Ints]:
        """Each mark's point, and its heading in steps clockwise from the right."""
        routes = self._routes
        at_px = self._from_px + self._travel_px * np.where(self._is_forward, phase, 1 - phase)
        segment = np.searchsorted(routes.starts_px, at_px, "right") - 1
        segment = np.clip(segment, routes.first[self.branch], routes.last[self.branch])
        past_px = at_px - routes.starts_px[segment]
        points = routes.segments[segment, 0] + past_px[:, None] * routes.along[segment]
        heading = routes.heading[segment] + np.where(self._is_forward, 0, HEADINGS // 2)
        return points, heading % HEADINGS

    def paint(self, painter: QPainter, phase: float, vector: bool) -> None:
        points, heading = self.places(phase)
        theme, ratio = self._theme, self._scene.pixel_ratio
        marks = zip(self._colours, self.radius_px.tolist(), heading.tolist(), strict=True)
        for (colour, radius_px, turn), (x, y) in zip(marks, points.tolist(), strict=True):
            if vector:
                degrees = 360 * turn / HEADINGS
                symbols.draw(painter, Symbol("arrow", colour), x, y, radius_px, theme, degrees)
            else:
                sprite, half = _sprite(colour, radius_px, turn, theme.is_dark, ratio)
                painter.drawImage(QPointF(x - half, y - half), sprite)


def _strongest(scene: Scene, among: Mask, share: Floats) -> Ints:
    """Of lines too short for a mark each, the one with most power in each patch of the screen."""
    branches = np.flatnonzero(among)
    branches = branches[np.argsort(-share[branches].round(2), kind="stable")]
    cells = scene.middles[branches] // (0.8 * APART_PX * scene.scale)
    return branches[np.unique(cells[:, 0] + 1e5 * cells[:, 1], return_index=True)[1]]


@lru_cache(maxsize=2048)
def _sprite(
    colour: str, radius_px: float, turn: int, is_dark: bool, ratio: float
) -> tuple[QImage, float]:
    theme = DARK if is_dark else LIGHT
    image = symbols.sprite(Symbol("arrow", colour), radius_px, theme, ratio, 360 * turn / HEADINGS)
    return image, image.width() / ratio / 2
