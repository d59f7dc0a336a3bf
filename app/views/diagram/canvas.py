"""All that the diagram is asked to show, and the work that can be kept from frame to frame."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from tieline.app.theme import Theme
from tieline.app.views.diagram.camera import (
    Camera,
    Region,
    camera_for,
    filled,
    greatest_zoom,
    region_between,
)
from tieline.app.views.diagram.colours import blend
from tieline.app.views.diagram.device_painting import paint_devices
from tieline.app.views.diagram.devices import DevicePlaces, device_places
from tieline.app.views.diagram.labels import place_labels
from tieline.app.views.diagram.legend import Legend, legend_for, legend_image
from tieline.app.views.diagram.painting import Painting
from tieline.app.views.diagram.picture import (
    Element,
    Kind,
    LegendKey,
    Lines,
    Marks,
    Picture,
    Stroke,
    Style,
    Symbol,
)
from tieline.app.views.diagram.scene import Scene
from tieline.app.views.diagram.shapes import Shapes
from tieline.app.views.diagram.subjects import Subject, elements_of
from tieline.app.views.diagram.text import paint_notice
from tieline.engine.core.arrays import Floats, Mask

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
        return self._latest(Shapes, self.subject.network)

    def picture(self) -> Picture:
        return self._latest(_picture, self.subject, self.style, self.theme)

    def legend(self) -> Legend:
        picture, theme = self.picture(), self.theme
        keys = [*picture.keys, LegendKey("Source", Symbol("source", theme.text))]
        if self.shapes.is_transformer.any():
            keys.append(LegendKey("Transformer", Symbol("transformer", theme.text)))
        return legend_for((*keys, *filter(None, [picture.scale])), self.size[0], theme)

    def scene(self) -> Scene:
        width, height = self.size
        size = (width, max(height - self.legend().height_px, height // 2, 1))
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

    def paint(self, painter: QPainter, hovered: Element | None, vector: bool) -> None:
        scene, picture, theme = self.scene(), self.picture(), self.theme
        selected = self.known(self.selected)
        glows, rings = [], []
        for elements, share in (([hovered] if hovered else [], 0.25), (selected, 0.5)):
            if not elements:
                continue
            glow = Stroke(blend(theme.accent, theme.panel, share), 1.35, "glow")
            glows.append(Lines(glow, self._mask(elements, "line")))
            rings.append(Marks(Symbol("ring", theme.accent), "bus", self._mask(elements, "bus")))
        width, height = scene.camera.size_px.tolist()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        painter.setClipRect(QRectF(0, 0, width, height), Qt.ClipOperation.IntersectClip)
        painting = Painting(painter, scene, theme, vector)
        painting.network(picture, glows, rings)
        places = self.device_places()
        labels = self._latest(place_labels, scene, selected, theme, places)
        if places is not None:
            paint_devices(
                painting, places, picture.devices, {each.text: each.box for each in labels}
            )
        painting.labels(labels)
        if picture.notice:
            paint_notice(painter, picture.notice, width, theme)
        painter.restore()
        if vector:
            self.legend().paint(painter, height)
        else:
            painter.drawImage(QPointF(0, height), legend_image(self.legend(), self.pixel_ratio))
        if self.region is not None:
            painter.fillRect(QRectF(0, height, width, theme.px(1)), QColor(theme.border))
        painter.restore()

    def _is_zoomed_in(self, camera: Camera) -> bool:
        fitted = camera_for(self.shapes, camera.size_px, self.theme.scale, None)
        return bool(camera.px_per_unit[0] > 1.001 * fitted.px_per_unit[0])

    def _in_sight(self, camera: Camera, centre: Floats) -> Region:
        """The view about this centre, or as near as does not lose the network."""
        return camera.centred(np.clip(centre, self.shapes.low, self.shapes.high)).region

    def _mask(self, elements: Iterable[Element], kind: Kind) -> Mask:
        mask = np.zeros(len(elements_of(self.shapes.network, kind)), bool)
        mask[[element.number for element in elements if element.kind == kind]] = True
        return mask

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
