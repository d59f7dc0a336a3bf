"""All that the diagram is asked to show, and the work that can be kept from frame to frame."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from tieline.app.theme import Theme
from tieline.app.views.diagram.camera import (
    Camera,
    Region,
    camera_for,
    filled,
    greatest_zoom,
    region_between,
)
from tieline.app.views.diagram.devices import DevicePlaces, device_places
from tieline.app.views.diagram.paint.drawing import Drawing
from tieline.app.views.diagram.paint.flow_marks import FlowMarks, Routes
from tieline.app.views.diagram.paint.labels import Label, StandingLabels, place_labels
from tieline.app.views.diagram.paint.legend import Legend, legend_for, legend_height_px
from tieline.app.views.diagram.paint.legend_entries import entries_in_view, every_entry
from tieline.app.views.diagram.picture import (
    Element,
    Kind,
    Picture,
    Style,
)
from tieline.app.views.diagram.scene import Scene
from tieline.app.views.diagram.shapes import Shapes
from tieline.app.views.diagram.subjects import Subject, elements_of
from tieline.engine.core.arrays import Floats

FOCUS_SPACINGS = 4
"""How much of the neighbourhood `focus` keeps in view on each side."""
_Value = TypeVar("_Value")


class DiagramCanvas:
    """Everything but `show` needs a subject to have been shown."""

    def __init__(self, theme: Theme) -> None:
        self.theme = theme
        self.style = Style()
        self.size = (1, 1)
        self.pixel_ratio = 1.0
        self.region: Region | None = None
        self.selected: tuple[tuple[Kind, str], ...] = ()
        self.subject: Subject | None = None
        self._region_is_given = False
        self._kept: dict[Callable[..., Any], tuple[tuple[Any, ...], Any]] = {}

    def show(self, subject: Subject) -> None:
        if self.subject is not None and not _same_buses(subject, self.subject):
            self.region, self.selected = self.region if self._region_is_given else None, ()
        self.subject = subject

    @property
    def shapes(self) -> Shapes:
        assert self.subject is not None
        return self._latest(Shapes, self.subject.network, self.style.schematic)

    def picture(self) -> Picture:
        return self._latest(_picture, self.subject, self.style, self.theme)

    def legend(self) -> Legend:
        entries = self._latest(entries_in_view, self.picture(), self.scene(), self.theme)
        return legend_for(entries, self.size[0], self._legend_height_px(), self.theme)

    def flow_marks(self) -> FlowMarks | None:
        scene, picture = self.scene(), self.picture()
        if picture.power_kw is None:
            return None
        return self._latest(FlowMarks, scene, self._latest(Routes, scene), picture, self.theme)

    def labels(self) -> tuple[Label, ...]:
        scene, notable, wanted = self.scene(), self.picture().notable, self.style.line_labels
        selected, places = self.known(self.selected), self.device_places()
        standing = self._latest(place_labels, scene, selected, self.theme, places, wanted)
        if notable is None:
            layers = self.picture().lines
            opened = [layer.branches for layer in layers if layer.stroke.pattern == "open"]
            notable = np.asarray(np.any(opened, axis=0))
        if wanted == "none" or not notable.any():
            return standing.labels
        signs = [marks.where for marks in self.picture().marks if marks.kind == "line"]
        lines, signed = (
            tuple(np.flatnonzero(mask & notable & scene.in_sight("line")).tolist())
            for mask in (notable, np.any(signs, axis=0))
        )
        return self._latest(StandingLabels.with_notable, standing, lines, signed)

    def scene(self) -> Scene:
        width, height = self.size
        size = (width, max(height - self._legend_height_px(), height // 2, 1))
        scale, has_devices = self.theme.scale, bool(self.picture().devices)
        return self._latest(
            _scene, self.shapes, size, scale, self.region, self.pixel_ratio, has_devices
        )

    def device_places(self) -> DevicePlaces | None:
        """None where the picture has no devices."""
        has_devices = self.subject is not None and self.picture().devices
        return self._latest(device_places, self.scene()) if has_devices else None

    def device_at(self, point: QPointF) -> str | None:
        places = self.device_places()
        number = None if places is None else places.at(point.x(), point.y())
        devices = None if number is None else self.shapes.network.devices
        return None if devices is None or number is None else devices.names[number]

    def known(self, named: Iterable[tuple[Kind, str]]) -> tuple[Element, ...]:
        network = self.shapes.network
        numbers = ((kind, elements_of(network, kind).index.get(name)) for kind, name in named)
        return tuple(Element(kind, number) for kind, number in numbers if number is not None)

    def id_of(self, element: Element) -> str:
        return elements_of(self.shapes.network, element.kind).ids[element.number]

    def look_at(self, region: Region | None, given: bool = False) -> None:
        """A region that was given outlasts a change of network; one the user moved to does not."""
        self.region = region and region_between(*np.reshape(region, (2, 2)))
        self._region_is_given = given

    def zoom(self, factor: float, about_px: Floats | None) -> None:
        camera = self.scene().camera
        factor = min(factor, greatest_zoom(self.shapes, camera.px_per_unit))
        camera = camera.zoomed(factor, camera.size_px / 2 if about_px is None else about_px)
        shows_all = factor <= 1 and not self._is_zoomed_in(camera)
        self.look_at(None if shows_all else self._in_sight(camera, camera.centre))

    def pan(self, by_px: Floats) -> None:
        camera = self.scene().camera
        self.look_at(self._in_sight(camera, camera.centre - by_px / camera.px_per_unit))

    def focus(self, elements: Sequence[Element]) -> None:
        points, margin = self.shapes.points_of(elements), self.shapes.spacing * FOCUS_SPACINGS
        self.look_at(region_between(points.min(axis=0) - margin, points.max(axis=0) + margin))
        camera = self.scene().camera
        self.look_at(filled(camera, self.shapes).region if self._is_zoomed_in(camera) else None)

    def paint(self, painter: QPainter, hovered: Element | None, phase: float, vector: bool) -> None:
        view = (self.scene(), self.picture(), self.theme, self.size, self.known(self.selected))
        signs = (self.labels(), self.device_places(), self.legend(), self.region is not None)
        drawing = self._latest(Drawing, *view, hovered, *signs)
        drawing.paint(painter, self.flow_marks(), phase, vector)

    def drop_images(self) -> None:
        """They take megabytes, and are soon painted again."""
        self._kept.pop(Drawing, None)

    def _legend_height_px(self) -> int:
        entries = self._latest(every_entry, self.picture(), self.shapes, self.theme)
        return self._latest(legend_height_px, entries, self.size[0], self.theme)

    def _is_zoomed_in(self, camera: Camera) -> bool:
        fitted = camera_for(self.shapes, camera.size_px, self.theme.scale, None)
        return bool(camera.px_per_unit[0] > 1.001 * fitted.px_per_unit[0])

    def _in_sight(self, camera: Camera, centre: Floats) -> Region:
        """The view about this centre, or as near as does not lose the network."""
        return camera.centred(np.clip(centre, self.shapes.low, self.shapes.high)).region

    def _latest(self, make: Callable[..., _Value], *arguments: Any) -> _Value:
        """`make(*arguments)`, worked out again only when the arguments change."""
        kept = self._kept.get(make)
        if kept is None or kept[0] != arguments:
            kept = self._kept[make] = (arguments, make(*arguments))
        value: _Value = kept[1]
        return value


def _picture(subject: Subject, style: Style, theme: Theme) -> Picture:
    return subject.picture(style, theme)


def _scene(
    shapes: Shapes,
    size: tuple[int, int],
    scale: float,
    region: Region | None,
    pixel_ratio: float,
    has_devices: bool,
) -> Scene:
    return Scene(
        shapes,
        camera_for(shapes, np.array(size, float), scale, region),
        scale,
        pixel_ratio,
        has_devices,
    )


def _same_buses(one: Subject, other: Subject) -> bool:
    return one.network is other.network or one.network.buses.ids == other.network.buses.ids
