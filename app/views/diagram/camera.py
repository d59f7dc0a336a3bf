"""Between a layout's coordinates and the widget's pixels."""

from dataclasses import dataclass

import numpy as np

from tieline.app.views.diagram.shapes import Shapes
from tieline.engine.core.arrays import Floats

Region = tuple[float, float, float, float]
"""Left, bottom, right and top, in the layout's coordinates."""

MARGIN_PX = 22
MAX_STRETCH = 1.7
"""How far a schematic is pulled out of proportion to fill its panel."""
MAX_FITTED_SPACING_PX = 130
MAX_SPACING_PX = 1500


@dataclass(frozen=True, eq=False)
class Camera:
    size_px: Floats
    centre: Floats
    px_per_unit: Floats
    """For x and y; y's is negative, because pixels count downwards."""

    def to_px(self, points: Floats) -> Floats:
        return (points - self.centre) * self.px_per_unit + self.size_px / 2

    def to_layout(self, pixels: Floats) -> Floats:
        return (pixels - self.size_px / 2) / self.px_per_unit + self.centre

    def zoomed(self, factor: float, about_px: Floats) -> "Camera":
        fixed = self.to_layout(about_px)
        return Camera(
            self.size_px, fixed + (self.centre - fixed) / factor, self.px_per_unit * factor
        )

    def centred(self, centre: Floats) -> "Camera":
        return Camera(self.size_px, centre, self.px_per_unit)

    @property
    def region(self) -> Region:
        half = np.abs(self.size_px / 2 / self.px_per_unit)
        return region_between(self.centre - half, self.centre + half)


def region_between(low: Floats, high: Floats) -> Region:
    return float(low[0]), float(low[1]), float(high[0]), float(high[1])


def camera_for(shapes: Shapes, size_px: Floats, scale: float, region: Region | None) -> Camera:
    """The camera that shows all of a region, or of the network."""
    room_px = np.maximum(size_px - 2 * MARGIN_PX * scale, size_px / 2)
    filling = room_px / np.maximum(shapes.high - shapes.low, shapes.spacing * 1e-3)
    filling = np.minimum(filling, MAX_FITTED_SPACING_PX * scale / shapes.spacing)
    fitted = np.minimum(filling, filling.min() * (MAX_STRETCH if shapes.may_stretch else 1.0))
    if region is None or _misses(region, shapes):
        return Camera(size_px, (shapes.low + shapes.high) / 2, fitted * (1, -1))
    corners = np.reshape(region, (2, 2))
    extent = np.maximum(np.ptp(corners, axis=0), shapes.spacing * 1e-3)
    factor = min((size_px / extent / fitted).min(), greatest_zoom(shapes, fitted))
    return Camera(size_px, corners.mean(axis=0), fitted * factor * (1, -1))


def filled(camera: Camera, shapes: Shapes) -> Camera:
    """Moved the least that keeps it from showing empty space past the network's edge."""
    half = np.abs(camera.size_px / 2 / camera.px_per_unit)
    slack = np.maximum((shapes.high - shapes.low) / 2 + shapes.spacing - half, 0)
    middle = (shapes.low + shapes.high) / 2
    return camera.centred(middle + np.clip(camera.centre - middle, -slack, slack))


def _misses(region: Region, shapes: Shapes) -> bool:
    """Whether a region, saved with some other network perhaps, holds none of this one."""
    corners = np.reshape(region, (2, 2))
    meets = (corners.min(axis=0) <= shapes.high) & (corners.max(axis=0) >= shapes.low)
    return not (meets.all() and np.isfinite(corners).all())


def greatest_zoom(shapes: Shapes, px_per_unit: Floats) -> float:
    """How much further it makes sense to zoom in."""
    return float(MAX_SPACING_PX / (shapes.spacing * np.abs(px_per_unit).min()))
