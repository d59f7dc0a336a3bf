"""Drawing switchgear, with its tags, crews and fault indicators."""

from collections.abc import Mapping, Sequence
from math import atan2, degrees

import numpy as np
from PySide6.QtCore import QRectF

from tieline.app.views.diagram import symbols
from tieline.app.views.diagram.devices import DevicePlaces
from tieline.app.views.diagram.paint.painting import Painting
from tieline.app.views.diagram.picture import DeviceSign, Stroke

_MOST_DRAWN = 400
_BADGE_SHARE = 0.85


def paint_devices(
    painting: Painting,
    places: DevicePlaces,
    signs: Sequence[DeviceSign],
    names: Mapping[str, QRectF],
) -> None:
    """`names` are where the labels stand, so that badges can go on the other side."""
    painter, scene, theme = painting.painter, painting.scene, painting.theme
    devices = scene.shapes.network.devices
    assert devices is not None
    shown = np.flatnonzero(scene.contains(places.points)).tolist()
    if len(shown) > _MOST_DRAWN:  # from afar, only those that have something to say
        shown = [number for number in shown if signs[number].is_notable][:_MOST_DRAWN]
    for number in shown:
        sign, point, along = signs[number], places.points[number], places.along[number]
        if places.has_stub[number]:
            stub = places.stubs[number]
            painting.stroke(stub[None], Stroke(theme.panel, 1.3))
            painting.stroke(stub[None], sign.stub)
        painter.save()
        painter.translate(*point)
        if sign.turns:
            painter.rotate((degrees(atan2(along[1], along[0])) + 90) % 180 - 90)
        symbols.draw(painter, sign.symbol, 0, 0, places.radius_px, theme)
        painter.restore()
        axis = int(abs(along[0]) >= abs(along[1]))
        side = np.eye(2)[axis] * (1 if axis else -1)
        if (name := names.get(devices.names[number])) is not None:
            side = np.eye(2)[axis] * np.sign(point - (name.center().x(), name.center().y()))
        size_px = _BADGE_SHARE * max(places.radius_px, 7 * scene.scale)
        for place, badge in enumerate(sign.badges):
            beside = (2 * place + 1 - len(sign.badges)) * np.eye(2)[1 - axis]
            x, y = point + (places.radius_px + 1.2 * size_px) * side + size_px * beside
            symbols.draw(painter, badge, x, y, size_px, theme)
