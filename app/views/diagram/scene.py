"""The network in pixels, for one size and zoom. It lasts from frame to frame."""

from functools import cached_property

import numpy as np

from tieline.app.views.diagram.camera import Camera
from tieline.app.views.diagram.picture import Element, Kind
from tieline.app.views.diagram.shapes import Shapes
from tieline.engine.core.arrays import Floats, Mask

CROWD = 1500
"""With more lines than this in view, they are hairlines, which Qt draws ten times as fast."""
FEW_BUSES = 300
OVERSCAN_PX = 40
REACH_PX = 9
MANY_MARKS = 60
BLADE_ANGLE = np.radians(38)


class Scene:
    def __init__(
        self,
        shapes: Shapes,
        camera: Camera,
        scale: float,
        pixel_ratio: float,
        has_devices: bool = False,
    ) -> None:
        self.shapes, self.camera, self.scale, self.pixel_ratio = shapes, camera, scale, pixel_ratio
        self.buses = self._snapped(camera.to_px(shapes.position))
        whole = self._snapped(camera.to_px(shapes.segments))
        self.segments, self.segment_shown = _clipped(whole, camera.size_px)
        self.bus_shown = self.contains(self.buses)
        main = whole[shapes.main_segment]
        self.middles: Floats = self._snapped(
            main[:, 0] + shapes.switch_at[:, None] * (main[:, 1] - main[:, 0])
        )
        self.middle_shown = self.contains(self.middles)
        self.along, self._main_px = _directions(main)
        self.spacing_px = shapes.spacing * float(np.abs(camera.px_per_unit).min())
        self.crowded = np.count_nonzero(self.segment_shown) > CROWD
        # On a map, a few buses close together must not shrink all the others out of sight.
        roomy = np.count_nonzero(self.bus_shown) <= FEW_BUSES
        sized_px = max(self.spacing_px, 14 * scale) if roomy else self.spacing_px
        self.line_px = float(
            np.clip(sized_px * 0.085, (2.0 if roomy else 1.6) * scale, 3.2 * scale)
        )
        self.bus_px = float(min(sized_px * 0.195, 8 * scale))
        """A bus's radius."""
        self.shows_buses = self.bus_px >= 1.6 and not self.crowded
        self.cross_px = self.bus_px
        if has_devices:  # the switchgear is what must stand out
            self.bus_px *= 0.6
        self.mark_px = float(np.clip(self.spacing_px * 0.3, 6.5 * scale, 10 * scale))
        self.source_px = float(np.clip(self.spacing_px * 0.4, 4.5 * scale, 13 * scale))
        """Half a source's side."""

    def contains(self, points: Floats) -> Mask:
        inside = (points > -OVERSCAN_PX) & (points < self.camera.size_px + OVERSCAN_PX)
        return inside[:, 0] & inside[:, 1]

    def in_sight(self, kind: Kind) -> Mask:
        """Strictly within the panel, of each bus or each line's middle."""
        return self._in_sight[kind]

    @cached_property
    def _in_sight(self) -> dict[Kind, Mask]:
        def within(points: Floats) -> Mask:
            return np.asarray(((points >= 0) & (points <= self.camera.size_px)).all(axis=1))

        return {"bus": within(self.buses), "line": within(self.middles)}

    @cached_property
    def branch_in_sight(self) -> Mask:
        _, is_seen = _clipped(self.segments, self.camera.size_px, 0)
        seen = self.shapes.branch_of[is_seen & self.segment_shown]
        return np.bincount(seen, minlength=len(self.middles)) > 0

    @cached_property
    def transformers_drawn(self) -> Mask:
        shown = self.shapes.is_transformer & self.middle_shown
        return shown & (self.shows_buses or np.count_nonzero(shown) <= MANY_MARKS)

    def points(self, kind: Kind) -> Floats:
        return self.middles if kind == "line" else self.buses

    @cached_property
    def across(self) -> Floats:
        """A unit vector square to each branch, pointing up or right whichever way it runs."""
        normal = self.along[:, ::-1] * (1, -1)
        return np.where((normal[:, 0] >= normal[:, 1])[:, None], normal, -normal)

    def whole_lines(self, branches: Mask) -> Floats:
        return self.segments.compress(branches[self.shapes.branch_of] & self.segment_shown, axis=0)

    def broken_lines(self, branches: Mask) -> Floats:
        """These branches with a gap in the middle."""
        gapped = np.flatnonzero(branches & self.middle_shown)
        main = self.shapes.main_segment[gapped]
        whole = branches[self.shapes.branch_of] & self.segment_shown
        whole[main] = False
        halves = np.stack([self.gaps[gapped], self.segments[main]], axis=2).reshape(-1, 2, 2)
        return np.concatenate([self.segments[whole], halves])

    @cached_property
    def gaps(self) -> Floats:
        """The two contacts of each branch's switch."""
        room_px = self._main_px[:, None] - 2 * (self.bus_px + self.line_px)
        widest_px = 7 * self.scale if self.crowded else 6.5 * self.line_px
        half = self.along * np.clip(room_px, min(9 * self.scale, widest_px), widest_px) / 2
        return self._snapped(np.stack([self.middles - half, self.middles + half], axis=1))

    @cached_property
    def blades(self) -> Floats:
        """Each switch's, raised. It is hinged on the left or at the foot, however its line runs."""
        is_forward = (self.along[:, 0] > self.along[:, 1])[:, None, None]
        hinge, contact = np.where(is_forward, self.gaps, self.gaps[:, ::-1]).transpose(1, 0, 2)
        step = contact - hinge
        raised = np.cos(BLADE_ANGLE) * step
        raised += np.sin(BLADE_ANGLE) * np.hypot(*step.T)[:, None] * self.across
        return np.stack([hinge, hinge + 1.05 * raised], axis=1)

    def element_at(self, x: float, y: float) -> Element | None:
        point = np.array([x, y])
        if not self.contains(point[None])[0] or y > self.camera.size_px[1]:
            return None
        to_bus = np.linalg.norm(self.buses - point, axis=1)
        to_line = np.where(self.segment_shown, _distances(self.segments, point), np.inf)
        bus = int(to_bus.argmin())
        radius_px = self.source_px if bus in self.shapes.network.sources.bus else self.bus_px
        if to_bus[bus] <= radius_px + min(2.0, self.bus_px / 2):
            return Element("bus", bus)
        if to_line.min(initial=np.inf) <= REACH_PX * self.scale:
            # Where lines share a stretch, the one whose switch is nearest is meant.
            nearest = self.shapes.branch_of[to_line <= to_line.min() + 0.75]
            to_switch = np.linalg.norm(self.middles[nearest] - point, axis=1)
            return Element("line", int(nearest[to_switch.argmin()]))
        return Element("bus", bus) if to_bus[bus] <= REACH_PX * self.scale else None

    def _snapped(self, pixels: Floats) -> Floats:
        return np.rint(pixels * self.pixel_ratio) / self.pixel_ratio


def _directions(segments: Floats) -> tuple[Floats, Floats]:
    step = segments[:, 1] - segments[:, 0]
    length = np.hypot(*step.T)
    return np.where(length[:, None] > 0, step / np.maximum(length, 1e-9)[:, None], (1, 0)), length


def _distances(segments: Floats, point: Floats) -> Floats:
    along, length = _directions(segments)
    offset = point - segments[:, 0]
    reach = np.clip((offset * along).sum(axis=1), 0, length)
    distances: Floats = np.linalg.norm(offset - reach[:, None] * along, axis=1)
    return distances


def _clipped(
    segments: Floats, size_px: Floats, past_px: float = OVERSCAN_PX
) -> tuple[Floats, Mask]:
    """The part of each segment that is in view, and whether there is any. Zoomed far in, a long
    dashed line would otherwise be thousands of unseen dashes."""
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    safe_step = np.where(step == 0, 1e-12, step)
    near, far = (-past_px - start) / safe_step, (size_px + past_px - start) / safe_step
    enters = np.maximum(np.maximum(*np.minimum(near, far).T), 0)
    leaves = np.minimum(np.minimum(*np.maximum(near, far).T), 1)
    shares = np.clip(np.column_stack([enters, leaves]), 0, 1)
    return start[:, None] + shares[:, :, None] * step[:, None], enters <= leaves
