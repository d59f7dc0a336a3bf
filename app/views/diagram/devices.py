"""Where switchgear stands on the diagram: each piece by the end of the line that it is at."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from tieline.app.views.diagram.scene import Scene
from tieline.engine.core.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class DevicePlaces:
    points: Floats
    along: Floats
    """Unit vectors, the way that each device's line runs there."""
    radius_px: float
    stubs: Floats
    """The two ends of the stretch between each device and its bus."""
    has_stub: Mask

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
    branches = shapes.network.branches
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
    away_px = np.minimum(length_px * np.where(has_twin, 0.3, 0.5), 8 * radius_px)
    start = np.rint(start)
    points = np.rint(start + along * away_px[:, None])
    is_source = np.isin(
        np.where(
            devices.at_from, branches.from_bus[devices.branch], branches.to_bus[devices.branch]
        ),
        shapes.network.sources.bus,
    )
    clear_px = np.where(is_source, scene.source_px, 1.2 * scene.bus_px) + scene.line_px / 2
    stubs = np.stack([np.rint(start + along * clear_px[:, None]), points], axis=1)
    return DevicePlaces(points, along, radius_px, stubs, away_px > clear_px + radius_px)
