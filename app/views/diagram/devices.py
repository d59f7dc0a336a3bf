"""Switchgear on the diagram, each piece by the end of the line that it is at."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, degrees

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from tieline.app.theme import Theme
from tieline.app.views.diagram import symbols
from tieline.app.views.diagram.picture import DeviceSign
from tieline.app.views.diagram.scene import Scene
from tieline.engine.core.arrays import Floats

_MOST_DRAWN = 400
_BADGE_SHARE = 0.85


@dataclass(frozen=True, eq=False)
class DevicePlaces:
    points: Floats
    along: Floats
    """Unit vectors, the way that each device's line runs there."""
    radius_px: float

    def box(self, number: int) -> QRectF:
        x, y = self.points[number] - self.radius_px
        return QRectF(x, y, 2 * self.radius_px, 2 * self.radius_px)

    def at(self, x: float, y: float) -> int | None:
        distances = np.abs(self.points - (x, y)).max(axis=1, initial=0)
        is_near = len(distances) and distances.min() <= self.radius_px + 1
        return int(distances.argmin()) if is_near else None


def device_places(scene: Scene) -> DevicePlaces:
    shapes, devices = scene.shapes, scene.shapes.network.devices
    assert devices is not None
    first = np.searchsorted(shapes.branch_of, devices.branch)
    last = np.searchsorted(shapes.branch_of, devices.branch, "right") - 1
    ends = np.where(
        devices.at_from[:, None, None], shapes.segments[first], shapes.segments[last, ::-1]
    )
    start, end = scene.camera.to_px(ends).transpose(1, 0, 2)
    length_px = np.maximum(np.linalg.norm(end - start, axis=1), 1e-9)
    along = (end - start) / length_px[:, None]
    radius_px = float(np.clip(scene.spacing_px * 0.25, 4 * scene.scale, 10 * scene.scale))
    has_twin = np.bincount(devices.branch)[devices.branch] > 1
    away_px = np.minimum(length_px * np.where(has_twin, 0.3, 0.5), 3.6 * radius_px)
    return DevicePlaces(np.rint(start + along * away_px[:, None]), along, radius_px)


def paint_devices(
    painter: QPainter, scene: Scene, places: DevicePlaces, signs: Sequence[DeviceSign], theme: Theme
) -> None:
    shown = np.flatnonzero(scene.contains(places.points)).tolist()
    if len(shown) > _MOST_DRAWN:  # from afar, only those that have something to say
        shown = [number for number in shown if signs[number].is_notable][:_MOST_DRAWN]
    for number in shown:
        sign, (x, y), (right, down) = signs[number], places.points[number], places.along[number]
        painter.save()
        painter.translate(x, y)
        if sign.turns:
            painter.rotate((degrees(atan2(down, right)) + 90) % 180 - 90)
        symbols.draw(painter, sign.symbol, 0, 0, places.radius_px, theme)
        painter.restore()
        # Names go above or to the right, so badges go below or to the left.
        side = np.array([0, 1] if abs(right) >= abs(down) else [-1, 0])
        for place, badge in enumerate(sign.badges):
            along = (2 * place + 1 - len(sign.badges)) * np.abs(side[::-1])
            x, y = places.points[number] + places.radius_px * (2.15 * side + along)
            symbols.draw(painter, badge, x, y, _BADGE_SHARE * max(places.radius_px, 7), theme)
