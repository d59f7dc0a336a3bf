"""All of the diagram that stands still between one round and the next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import blend
from tieline.app.views.diagram.devices import DevicePlaces
from tieline.app.views.diagram.paint.device_painting import paint_devices
from tieline.app.views.diagram.paint.flow_marks import FlowMarks
from tieline.app.views.diagram.paint.labels import Label
from tieline.app.views.diagram.paint.legend import Legend, legend_image
from tieline.app.views.diagram.paint.painting import Painting
from tieline.app.views.diagram.picture import Element, Kind, Lines, Marks, Picture, Stroke, Symbol
from tieline.app.views.diagram.scene import Scene
from tieline.app.views.diagram.text import paint_notice
from tieline.engine.core.arrays import Mask


@dataclass(frozen=True)
class Drawing:
    scene: Scene
    picture: Picture
    theme: Theme
    size: tuple[int, int]
    selected: tuple[Element, ...]
    hovered: Element | None
    labels: tuple[Label, ...]
    devices: DevicePlaces | None
    legend: Legend
    is_zoomed: bool

    def paint(self, painter: QPainter, flow: FlowMarks | None, phase: float, vector: bool) -> None:
        """The flow marks go between two layers. On a screen, each is kept as an image."""
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if vector:
            self._paint_under(painter, vector)
        else:
            painter.drawImage(0, 0, self._under)
        self._clip(painter)
        if flow is not None:
            flow.paint(painter, phase, vector)
        if vector:
            self._paint_over(painter, vector)
        else:
            painter.drawImage(0, 0, self._over)
        painter.restore()

    @cached_property
    def _under(self) -> QImage:
        return self._image(self._paint_under, QColor(self.theme.panel), QImage.Format.Format_RGB32)

    @cached_property
    def _over(self) -> QImage:
        clear = QColor(Qt.GlobalColor.transparent)
        return self._image(self._paint_over, clear, QImage.Format.Format_ARGB32_Premultiplied)

    def _image(
        self, paint: Callable[[QPainter, bool], None], fill: QColor, kind: QImage.Format
    ) -> QImage:
        ratio = self.scene.pixel_ratio
        image = QImage(ceil(self.size[0] * ratio), ceil(self.size[1] * ratio), kind)
        image.setDevicePixelRatio(ratio)
        image.fill(fill)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint(painter, False)
        return image

    def _paint_under(self, painter: QPainter, vector: bool) -> None:
        theme, (width, height) = self.theme, self.scene.camera.size_px.tolist()
        glows = [
            Lines(Stroke(blend(theme.accent, theme.panel, share), 1.35, "glow"), mask)
            for share, mask in zip((0.25, 0.5), self._picked("line"), strict=True)
        ]
        painter.save()
        self._clip(painter)
        Painting(painter, self.scene, theme, vector).lines([*glows, *self.picture.lines])
        painter.restore()
        if vector:
            self.legend.paint(painter, height)
        else:
            painter.drawImage(QPointF(0, height), legend_image(self.legend, self.scene.pixel_ratio))
        if self.is_zoomed:
            painter.fillRect(QRectF(0, height, width, theme.px(1)), QColor(theme.border))

    def _paint_over(self, painter: QPainter, vector: bool) -> None:
        painting, ring = (
            Painting(painter, self.scene, self.theme, vector),
            Symbol("ring", self.theme.accent),
        )
        painting.signs(self.picture, [Marks(ring, "bus", mask) for mask in self._picked("bus")])
        if self.devices is not None:
            names = {label.text: label.box for label in self.labels}
            paint_devices(painting, self.devices, self.picture.devices, names)
        painting.labels(self.labels)
        if self.picture.notice:
            paint_notice(painter, self.picture.notice, self.size[0], self.theme)

    def _clip(self, painter: QPainter) -> None:
        area = QRectF(0, 0, *self.scene.camera.size_px.tolist())
        painter.setClipRect(area, Qt.ClipOperation.IntersectClip)

    def _picked(self, kind: Kind) -> list[Mask]:
        """What is under the pointer, and then what is selected."""
        masks = np.zeros((2, len(self.scene.points(kind))), bool)
        for mask, elements in zip(masks, ([self.hovered], self.selected), strict=True):
            mask[[each.number for each in elements if each and each.kind == kind]] = True
        return list(masks)
