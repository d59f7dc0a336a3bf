"""Ids beside the buses and lines: as many as there is room for, and none on top of another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFont, QFontMetricsF

from tieline.app.theme import Theme
from tieline.app.views.diagram.devices import DevicePlaces
from tieline.app.views.diagram.paint.label_room import LabelRoom
from tieline.app.views.diagram.picture import Element
from tieline.app.views.diagram.scene import Scene
from tieline.app.views.diagram.subjects import elements_of
from tieline.app.views.diagram.text import font, shortened
from tieline.engine.scenario.looks import LineLabels

BUS_LABELS_FROM_PX = 36
LINE_LABELS_FROM_PX = 46
NAMES_FROM_PX = 150
"""The spacing of buses, on screen, at which each kind of label appears."""
_WITH_DEVICES_FROM_PX = 60
MOST_LABELS = 500
MOST_SELECTED_LABELS = 12
MOST_NOTABLE_LINES = 60
_AROUND = ((1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1), (1, 0), (-1, 0))
_BESIDE = ((0, 1), (-1, 0), (0, -1), (1, 0), *_AROUND[:4])
_BY_LEVEL_DEVICE = ((0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_BY_UPRIGHT_DEVICE = ((1, 0), (-1, 0))


class Label(NamedTuple):
    text: str
    box: QRectF
    font: QFont
    colour: str
    plated: bool = False
    backed: bool = False
    """Whether it blanks out a line behind it."""


@dataclass(frozen=True, eq=False)
class StandingLabels:
    """Those that are the same in every round, and the room that they leave."""

    scene: Scene
    theme: Theme
    labels: tuple[Label, ...]
    of_line: dict[int, Label]
    room: LabelRoom
    _of_bus: list[QRectF]
    _lifted: dict[int, dict[object, QRectF]] = field(default_factory=dict)
    _choices: dict[tuple[int, bool], list[Label]] = field(default_factory=dict)

    def with_notable(self, lines: tuple[int, ...], signed: tuple[int, ...]) -> tuple[Label, ...]:
        """These lines too, over a line if there is no clear place. The signed have a symbol beside
        them to keep clear of."""
        if len(lines) > MOST_NOTABLE_LINES:
            lines = signed[:MOST_NOTABLE_LINES]
        signed = tuple(n for n in signed if n not in self.of_line or not self.of_line[n].plated)
        moved = [self.of_line[line] for line in signed if line in self.of_line]
        room, labels = self.room.copied(), [each for each in self.labels if each not in moved]
        lifted = {at: box for line in lines for at, box in self._clear_of_blade(line).items()}
        labels = [each._replace(box=lifted.get(each.box.getRect(), each.box)) for each in labels]
        for box in lifted.values():
            room.take(box)
        for label in moved:
            room.release(label.box)
        for line in dict.fromkeys((*signed[:MOST_NOTABLE_LINES], *lines)):
            is_placed = line in self.of_line and line not in signed
            for label in () if is_placed else self._choices_for(line, line in signed):
                if room.is_free(label.box, over_lines=True):
                    room.take(label.box)
                    labels.append(label)
                    break
        return tuple(labels)

    def _clear_of_blade(self, line: int) -> dict[object, QRectF]:
        """New places, by their old ones, for the buses' labels that this blade would cross."""
        if line not in self._lifted:
            scene, pad = self.scene, self.scene.line_px
            hinge, tip = (QPointF(*point) for point in scene.blades[line])
            blade = QRectF(hinge, tip).normalized().adjusted(0, -pad, pad, 0)
            is_level = abs(scene.along[line, 0]) >= abs(scene.along[line, 1])
            self._lifted[line] = {
                box.getRect(): box.translated(0, max(blade.top() - box.bottom(), -box.top()))
                if is_level
                else box.translated(blade.right() - box.left(), 0)
                for box in self._of_bus
                if box.intersects(blade)
            }
        return self._lifted[line]

    def _choices_for(self, line: int, is_signed: bool) -> list[Label]:
        if (line, is_signed) not in self._choices:
            element, type_face = Element("line", line), _line_font(self.theme)
            text = _text(self.scene, element, spelt_out=False)
            boxes = _places(self.scene, element, _size(text, type_face, False), is_signed)
            ranked = sorted(((self.room.clutter(box), box) for box in boxes), key=lambda p: p[0])
            self._choices[line, is_signed] = [
                Label(text, box, type_face, self.theme.text, backed=clutter > 0)
                for clutter, box in ranked
            ]
        return self._choices[line, is_signed]


def place_labels(
    scene: Scene,
    selected: Sequence[Element],
    theme: Theme,
    devices: DevicePlaces | None,
    line_labels: LineLabels,
) -> StandingLabels:
    room, labels = LabelRoom(scene), []
    sources = [bus for bus in scene.shapes.network.sources.bus.tolist() if scene.bus_shown[bus]]
    outside = []
    for bus in sources[:MOST_LABELS]:
        label = _in_square(scene, bus, theme) if devices is None else None
        if label and room.is_free(label.box, over_lines=True):
            labels.append(label)
        else:
            outside.append(Element("bus", bus))
        x, y = scene.buses[bus] - scene.source_px
        room.take(QRectF(x + 2, y + 1, 2 * scene.source_px - 4, 2 * scene.source_px - 2))
    if devices is not None:
        labels += _device_names(scene, devices, room, theme)
        selected = ()  # the desk names what is selected, and a plate would hide the devices
    plated = list(selected) if len(selected) <= MOST_SELECTED_LABELS else []
    done = {*plated, *(Element("bus", bus) for bus in sources)}
    strong, plain, slanted = font(theme.px(12), True), font(theme.px(11)), _line_font(theme)
    wanted = [(element, strong, theme.panel, True) for element in plated]
    if not scene.crowded:
        wanted += [(each, strong, theme.text, False) for each in outside if each not in plated]
    is_plain = devices is not None and scene.spacing_px < _WITH_DEVICES_FROM_PX * scene.scale
    for element in () if is_plain and line_labels != "all" else _labelled(scene, line_labels):
        if element not in done:
            ink = (plain, theme.text) if element.kind == "bus" else (slanted, theme.muted)
            wanted.append((element, *ink, False))
    of_line, of_bus = {}, []
    for element, type_face, colour, on_plate in wanted:
        text = _text(scene, element, spelt_out=on_plate)
        for box in _places(scene, element, _size(text, type_face, on_plate), element in done):
            if room.is_free(box, over_lines=on_plate):
                room.take(box)
                labels.append(Label(text, box, type_face, colour, on_plate))
                if element.kind == "line":
                    of_line[element.number] = labels[-1]
                elif element not in done:
                    of_bus.append(box)
                break
    return StandingLabels(scene, theme, tuple(labels), of_line, room, of_bus)


def _line_font(theme: Theme) -> QFont:
    slanted = font(theme.px(11))
    slanted.setItalic(True)
    return slanted


def _device_names(scene: Scene, places: DevicePlaces, room: LabelRoom, theme: Theme) -> list[Label]:
    """Above a device or to its right, and in bold where it is worked from the desk."""
    devices, labels = scene.shapes.network.devices, []
    assert devices is not None
    shown = np.flatnonzero(scene.contains(places.points)).tolist()
    if len(shown) > MOST_LABELS:
        return []
    for number in shown:
        room.take(places.box(number).adjusted(3, 2, -3, -2))
    size_px = float(np.clip(1.5 * places.radius_px, theme.px(10), theme.px(13)))
    for number in sorted(shown, key=lambda number: not devices.remote[number]):
        is_remote, (x, y) = bool(devices.remote[number]), places.points[number]
        text, type_face = shortened(devices.names[number], 16), font(size_px, bold=is_remote)
        size, gap = _size(text, type_face, plated=False), places.radius_px + 2.5
        is_level = abs(places.along[number, 0]) >= abs(places.along[number, 1])
        for right, down in _BY_LEVEL_DEVICE if is_level else _BY_UPRIGHT_DEVICE:
            across = right * (-gap if down else gap) + (right - 1) * size.width() / 2
            box = size.translated(x + across, y + down * gap + (down - 1) * size.height() / 2)
            if room.is_free(box, over_lines=False):
                room.take(box)
                labels.append(Label(text, box, type_face, theme.text if is_remote else theme.muted))
                break
    reach_px = 2 * places.radius_px
    for number in shown:  # other labels keep clear of where its badges may stand
        room.take(places.box(number).adjusted(0, -reach_px, 0, reach_px))
    return labels


def _labelled(scene: Scene, line_labels: LineLabels) -> list[Element]:
    spacing_px = scene.spacing_px / scene.scale
    from_px = {"auto": LINE_LABELS_FROM_PX, "all": 0, "none": np.inf}[line_labels]
    has_lines = spacing_px >= from_px and not scene.crowded
    buses = np.flatnonzero(scene.bus_shown & (spacing_px >= BUS_LABELS_FROM_PX)).tolist()
    lines = np.flatnonzero(scene.middle_shown & has_lines).tolist()
    elements = [*(Element("line", line) for line in lines), *(Element("bus", bus) for bus in buses)]
    return elements[:MOST_LABELS]


def _in_square(scene: Scene, bus: int, theme: Theme) -> Label | None:
    text = shortened(scene.shapes.network.buses.ids[bus])
    for share in (1.15, 1.0, 0.85):
        type_face = font(scene.source_px * share, bold=True)
        box = _size(text, type_face, plated=False)
        if type_face.pixelSize() >= 8 and box.width() <= 2 * scene.source_px - 1:
            box.translate(*(scene.buses[bus] - (box.width() / 2, box.height() / 2)))
            return Label(text, box, type_face, theme.panel)
    return None


def _text(scene: Scene, element: Element, spelt_out: bool) -> str:
    elements = elements_of(scene.shapes.network, element.kind)
    text, name = elements.ids[element.number], elements.names[element.number]
    if text.isdigit() and spelt_out:
        text = f"{element.kind.capitalize()} {text}"
    elif text.isdigit() and element.kind == "line":
        text = f"L{text}"
    if name and name != text and scene.spacing_px >= NAMES_FROM_PX * scene.scale:
        text = f"{text} · {name}"
    return shortened(text, 24)


def _size(text: str, type_face: QFont, plated: bool) -> QRectF:
    pad = 0.8 * type_face.pixelSize() if plated else 0.0
    width = QFontMetricsF(type_face).horizontalAdvance(text)
    return QRectF(0, 0, width + pad, type_face.pixelSize() + pad * 0.7)


def _places(scene: Scene, element: Element, size: QRectF, marked: bool) -> Iterator[QRectF]:
    x, y = scene.points(element.kind)[element.number].tolist()
    if element.kind == "bus":
        clear_px = max(scene.source_px, scene.bus_px * 1.6) if marked else scene.bus_px * 1.35
    else:
        clear_px = scene.mark_px * 2.4 if marked else scene.line_px * 2.3
    for right, down in _AROUND if element.kind == "bus" else _BESIDE:
        gap = (clear_px + 2) * (0.75 if right and down and not marked else 1.0)
        if (
            element.kind == "line"
            and not marked
            and scene.across[element.number] @ (right, down) > 0.3
        ):
            gap += 2.4 * scene.line_px  # clear of a raised blade
        yield size.translated(
            x + right * gap + (right - 1) * size.width() / 2,
            y + down * gap + (down - 1) * size.height() / 2,
        )
