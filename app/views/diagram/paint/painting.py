"""Putting a picture on a scene, in as few calls to Qt as will do."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, degrees
from typing import cast

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from shiboken6 import wrapInstance

from tieline.app.theme import Theme
from tieline.app.views.diagram import symbols
from tieline.app.views.diagram.colours import blend
from tieline.app.views.diagram.paint.labels import Label
from tieline.app.views.diagram.picture import Lines, Marks, Picture, Stroke, Symbol
from tieline.app.views.diagram.scene import MANY_MARKS, Scene
from tieline.app.views.diagram.text import plate, write
from tieline.engine.core.arrays import Floats, Ints

_BEHIND_BUSES = ("low", "high")
_SIDE = {"lock": 1.25, "fault": -1.3}
"""Marks that stand beside their line, so that its gap still shows."""
_THINNEST_PX = 1.5
"""At a scale of 1. A projector loses anything thinner."""
_BOLD_HAIRLINES_FROM_SCALE = 1.25


def pen_for(stroke: Stroke, line_px: float, pixel_ratio: float = 1.0, scale: float = 1.0) -> QPen:
    if stroke.pattern == "glow":
        pen = QPen(QColor(stroke.colour), (2.4 * line_px + 6) * stroke.weight)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        return pen
    device_px = max(1, round(max(line_px * stroke.weight, _THINNEST_PX * scale) * pixel_ratio))
    pen = QPen(QColor(stroke.colour), device_px / pixel_ratio)
    if stroke.pattern != "solid":
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setDashPattern([2.0, 1.2] if pen.widthF() >= 2 else [3.0, 2.0])
    return pen


@dataclass(frozen=True)
class Painting:
    painter: QPainter
    scene: Scene
    theme: Theme
    vector: bool
    """Use no pixmaps."""

    def lines(self, layers: Sequence[Lines]) -> None:
        for layer in layers:
            if layer.branches.any():
                self._lines(layer)

    def signs(self, picture: Picture, over: Sequence[Marks]) -> None:
        """All that goes over the lines."""
        self._transformers()
        behind = [marks for marks in picture.marks if marks.symbol.shape in _BEHIND_BUSES]
        for marks in behind:
            self._marks(marks)
        if self.scene.shows_buses:
            self._buses(picture)
        for layer in picture.lines:
            if layer.stroke.pattern == "open" and layer.branches.any():
                self._blades(layer)
        sources = self.scene.buses[self.scene.shapes.network.sources.bus]
        self._stamp(Symbol(picture.source_shape, self.theme.text), sources, self.scene.source_px)
        for marks in (*picture.marks, *over):
            if marks not in behind:
                self._marks(marks)

    def labels(self, labels: Sequence[Label]) -> None:
        painter, theme = self.painter, self.theme
        for label in labels:
            painter.setFont(label.font)
            x = label.box.left()
            if label.plated:
                plate(painter, label.box, theme.accent, theme.panel, theme)
                x += 0.4 * label.font.pixelSize()
            elif label.backed:
                painter.fillRect(label.box.adjusted(-1, 0, 1, 0), QColor(theme.panel))
            write(painter, x, label.box.center().y(), label.text, label.colour)

    def _lines(self, layer: Lines) -> None:
        scene, stroke = self.scene, layer.stroke
        if stroke.pattern != "open":
            self.stroke(scene.whole_lines(layer.branches), stroke)
            return
        # From afar, hundreds of long ties would hide the network that they join.
        strength = 0.35 if scene.crowded and layer.branches.sum() > 2 * MANY_MARKS else 1.0
        faded = stroke._replace(colour=blend(stroke.colour, self.theme.panel, strength))
        self.stroke(scene.broken_lines(layer.branches), faded)

    def _blades(self, layer: Lines) -> None:
        scene, colour = self.scene, layer.stroke.colour
        shown = layer.branches & scene.middle_shown
        self.stroke(scene.blades[shown], Stroke(colour))
        if not scene.crowded:
            self._stamp(
                Symbol("dot", colour), scene.gaps[shown].reshape(-1, 2), 1.05 * scene.line_px
            )

    def stroke(self, segments: Floats, stroke: Stroke) -> None:
        if not len(segments):
            return
        painter, scene = self.painter, self.scene
        pen = pen_for(stroke, scene.line_px, scene.pixel_ratio, scene.scale)
        offsets = [(0.0, 0.0)]
        if scene.crowded and stroke.pattern == "glow":
            pen.setWidthF(pen.widthF() / 2)
            pen.setCapStyle(Qt.PenCapStyle.SquareCap)
        elif scene.crowded and stroke.weight < 1.5:
            is_bold, hair_px = scene.scale >= _BOLD_HAIRLINES_FROM_SCALE, 1 / scene.pixel_ratio
            pen.setWidthF(max(hair_px, (1 if is_bold else 0.7) * scene.scale * self.vector))
            if is_bold and not self.vector:  # Two hairlines are quicker than one wide line.
                offsets.append((hair_px, hair_px))
        # A line an odd number of pixels wide is sharp only along the middle of a pixel.
        shift = round(pen.widthF() * scene.pixel_ratio) % 2 / 2 / scene.pixel_ratio
        painter.save()
        painter.translate(shift, shift)
        painter.setPen(pen)
        # A QLineF is four doubles, so Qt can read the array in place.
        packed = np.ascontiguousarray(segments, np.float64)
        for offset in offsets:
            painter.translate(*offset)
            painter.drawLines(cast(QLineF, wrapInstance(packed.ctypes.data, QLineF)), len(packed))
        painter.restore()

    def _buses(self, picture: Picture) -> None:
        scene = self.scene
        points, fill_of = scene.buses[scene.bus_shown], picture.fill_of[scene.bus_shown]
        choices = tuple(Symbol("bus", fill) for fill in picture.fills)
        self._place(choices, fill_of, points, scene.bus_px)

    def _transformers(self) -> None:
        painter, scene = self.painter, self.scene
        shown, symbol = scene.transformers_drawn, Symbol("transformer", self.theme.text)
        for (x, y), (right, down) in zip(scene.middles[shown], scene.along[shown], strict=True):
            turn = degrees(atan2(down, right))
            symbols.draw(painter, symbol, x, y, scene.mark_px, self.theme, turn)

    def _marks(self, marks: Marks) -> None:
        if not marks.where.any():
            return
        scene, shape = self.scene, marks.symbol.shape
        points, radius_px = scene.points(marks.kind)[marks.where], scene.mark_px
        if shape in _SIDE:
            points = points + _SIDE[shape] * radius_px * scene.across[marks.where]
        elif shape == "cross":
            if not scene.shows_buses:
                return
            radius_px = scene.cross_px
        elif shape == "storm":
            radius_px *= 1.35
            points = points - (radius_px * 1.1, radius_px * 0.5 + scene.bus_px)
        elif shape in ("call", "site"):
            radius_px *= 0.9
        elif shape == "ring":
            radius_px = max(1.45 * scene.bus_px, 5 * scene.scale)
        elif marks.kind == "bus":
            radius_px = max(1.75 * scene.bus_px, 3 * scene.scale)
        self._stamp(marks.symbol, points, radius_px)

    def _stamp(self, symbol: Symbol, points: Floats, radius_px: float) -> None:
        points = points[self.scene.contains(points)]
        if len(points) > MANY_MARKS and not self.scene.shows_buses:
            # Marks that would only hide one another, and the lines, are drawn once.
            cells = points // (5 * radius_px)
            points = points[np.unique(cells[:, 0] + 1e5 * cells[:, 1], return_index=True)[1]]
        self._place((symbol,), np.zeros(len(points), np.intp), points, radius_px)

    def _place(
        self, choices: tuple[Symbol, ...], choice_of: Ints, points: Floats, radius_px: float
    ) -> None:
        """Draw a symbol at each point: as curves, or from a picture of it, which is quicker."""
        painter, ratio = self.painter, self.scene.pixel_ratio
        if self.vector:
            for choice, (x, y) in zip(choice_of.tolist(), points.tolist(), strict=True):
                symbols.draw(painter, choices[choice], x, y, radius_px, self.theme)
            return
        sprites = symbols.sprites(choices, round(radius_px * 4) / 4, self.theme, ratio)
        corners = map(QPointF, *(points - sprites[0].width() / ratio / 2).T.tolist())
        for choice, corner in zip(choice_of.tolist(), corners, strict=True):
            painter.drawImage(corner, sprites[choice])
