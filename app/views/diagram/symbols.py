"""The small signs on the diagram, each drawn about the origin with a radius of one."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import ceil

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import blend, colours_of
from tieline.app.views.diagram.picture import Shape, Symbol

_ORIGIN = QPointF()
_REACH = 1.5
"""No symbol goes further than this from its origin."""


def draw(
    painter: QPainter,
    symbol: Symbol,
    x: float,
    y: float,
    radius_px: float,
    theme: Theme,
    degrees: float = 0,
) -> None:
    painter.save()
    painter.translate(x, y)
    painter.rotate(degrees)
    painter.scale(radius_px, radius_px)
    _SHAPES[symbol.shape](painter, symbol.colour, theme)
    painter.restore()


@lru_cache(maxsize=32)
def sprites(
    symbols: tuple[Symbol, ...], radius_px: float, theme: Theme, ratio: float
) -> list[QImage]:
    """A square picture of each symbol, centred on a corner between pixels."""
    return [sprite(symbol, radius_px, theme, ratio) for symbol in symbols]


def sprite(
    symbol: Symbol, radius_px: float, theme: Theme, ratio: float, degrees: float = 0
) -> QImage:
    side = 2 * ceil(_REACH * radius_px * ratio + 1)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        draw(painter, symbol, side / ratio / 2, side / ratio / 2, radius_px, theme, degrees)
    return image.copy()  # without the engine that painted it, which is larger than its pixels


def _ink(painter: QPainter, fill: str | None, outline: str | None = None, width: float = 0) -> None:
    painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
    if outline is None:
        painter.setPen(Qt.PenStyle.NoPen)
        return
    pen = QPen(QColor(outline), width)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)


def _polygon(painter: QPainter, *corners: tuple[float, float]) -> None:
    painter.drawPolygon([QPointF(x, y) for x, y in corners])


def _disc(painter: QPainter, fill: str | None, outline: str, width: float) -> None:
    _ink(painter, fill, outline, width)
    painter.drawEllipse(_ORIGIN, 1.0, 1.0)


def _bus(painter: QPainter, colour: str, theme: Theme) -> None:
    _disc(painter, colour, colours_of(theme).outline, 0.2)


def _cross(painter: QPainter, colour: str, theme: Theme) -> None:
    _disc(painter, colour, colour, 0.34)
    _ink(painter, None, theme.panel, 0.3)
    painter.drawLines([QLineF(-0.45, -0.45, 0.45, 0.45), QLineF(-0.45, 0.45, 0.45, -0.45)])


def _dot(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, colour)
    painter.drawEllipse(_ORIGIN, 1.0, 1.0)


def _arrow(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, colour)
    _polygon(painter, (1.1, 0), (-0.8, 0.9), (-0.45, 0), (-0.8, -0.9))


def _ring(painter: QPainter, colour: str, theme: Theme) -> None:
    _disc(painter, None, colour, 0.26)


def _source(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, colour)
    painter.drawRoundedRect(QRectF(-1, -1, 2, 2), 0.2, 0.2)


def _supply(painter: QPainter, colour: str, theme: Theme) -> None:
    """A source among breakers, which are plain squares."""
    _source(painter, colour, theme)
    _ink(painter, None, theme.panel, 0.24)
    wave = QPainterPath(QPointF(-0.65, 0.1))
    wave.cubicTo(-0.2, -1.3, 0.2, 1.3, 0.65, -0.1)
    painter.drawPath(wave)


def _transformer(painter: QPainter, colour: str, theme: Theme) -> None:
    for fill, outline in ((theme.panel, None), (None, colour)):
        _ink(painter, fill, outline, 0.17)
        for x in (-0.38, 0.38):
            painter.drawEllipse(QPointF(x, 0), 0.62, 0.62)


def _bolt(painter: QPainter, colour: str) -> None:
    _ink(painter, colour)
    half = ((0.25, -0.8), (-0.48, 0.16), (-0.06, 0.16))
    _polygon(painter, *half, *((-x, -y) for x, y in half))


def _fault(painter: QPainter, colour: str, theme: Theme) -> None:
    painter.scale(1.15, 1.15)
    _disc(painter, colour, theme.panel, 0.14)
    _bolt(painter, theme.panel)


def _lock(painter: QPainter, colour: str, theme: Theme) -> None:
    for ink, extra in ((theme.panel, 0.3), (colour, 0.0)):
        _ink(painter, None, ink, 0.22 + extra)
        painter.drawRoundedRect(QRectF(-0.38, -0.8, 0.76, 1.2), 0.38, 0.38)
        _ink(painter, ink, ink, 0.1 + extra)
        painter.drawRoundedRect(QRectF(-0.62, -0.15, 1.24, 0.92), 0.12, 0.12)
    _ink(painter, theme.panel)
    painter.drawEllipse(QPointF(0, 0.3), 0.17, 0.17)


def _overload(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, colour, theme.panel, 0.12)
    _polygon(painter, (0, -1.15), (1.15, 0), (0, 1.15), (-1.15, 0))
    _ink(painter, None, theme.panel, 0.26)
    painter.drawLines([QLineF(0, -0.5, 0, 0.08), QLineF(0, 0.5, 0, 0.52)])


def _low(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, blend(colour, theme.panel, 0.4), colour, 0.16)
    _polygon(painter, (-1.12, -0.68), (1.12, -0.68), (0, 1.3))


def _high(painter: QPainter, colour: str, theme: Theme) -> None:
    painter.scale(1, -1)
    _low(painter, colour, theme)


def _storm(painter: QPainter, colour: str, theme: Theme) -> None:
    for ink, outline in ((theme.panel, theme.panel), (colour, None)):
        _ink(painter, ink, outline, 0.2)
        for x, y, radius in ((-0.7, 0.15, 0.5), (-0.1, -0.2, 0.68), (0.65, 0.1, 0.55)):
            painter.drawEllipse(QPointF(x, y), radius, radius)
        painter.drawRect(QRectF(-0.7, 0.1, 1.35, 0.55))
    painter.scale(0.7, 0.7)
    _bolt(painter, theme.panel)


def _breaker(painter: QPainter, colour: str, theme: Theme, is_open: bool = False) -> None:
    _ink(painter, theme.panel if is_open else colour, colour, 0.26)
    painter.drawRect(QRectF(-0.85, -0.85, 1.7, 1.7))


def _recloser(painter: QPainter, colour: str, theme: Theme, is_open: bool = False) -> None:
    _disc(painter, theme.panel if is_open else colour, colour, 0.24)
    _ink(painter, None, colour if is_open else theme.panel, 0.22)
    letter = ((-0.3, 0.5), (-0.3, -0.5), (0.15, -0.5), (0.35, -0.25), (0.15, 0), (-0.3, 0))
    painter.drawPolyline([QPointF(x, y) for x, y in letter])
    painter.drawLine(QLineF(0.05, 0, 0.35, 0.5))


def _switch(painter: QPainter, colour: str, theme: Theme, is_open: bool = False) -> None:
    """A blade between two contacts."""
    painter.fillRect(QRectF(-0.8, -0.5, 1.6, 1), QColor(theme.panel))
    _ink(painter, colour, colour, 0.3)
    painter.drawLine(QLineF(-0.8, 0, 0.5, -1) if is_open else QLineF(-0.8, 0, 0.8, 0))
    painter.drawEllipse(QPointF(-0.8, 0), 0.2, 0.2)
    painter.drawLine(QLineF(0.85, -0.6 + 0.3 * is_open, 0.85, 0.6))


def _fuse(painter: QPainter, colour: str, theme: Theme, is_open: bool = False) -> None:
    _ink(painter, theme.panel, colour, 0.2)
    painter.drawRect(QRectF(-1, -0.52, 2, 1.04))
    painter.drawLine(QLineF(-0.45, 0.9, 0.45, -0.9) if is_open else QLineF(-1, 0, 1, 0))


def _tag(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, colour)
    _polygon(painter, (0, -1.05), (0.7, -0.4), (0.7, 1), (-0.7, 1), (-0.7, -0.4))
    _ink(painter, theme.panel)
    painter.drawEllipse(QPointF(0, -0.3), 0.24, 0.24)


def _indicator(painter: QPainter, colour: str, theme: Theme) -> None:
    painter.scale(1.6, 1.4)
    _bolt(painter, colour)


def _crew(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, colour)
    painter.drawEllipse(QPointF(0, -0.55), 0.45, 0.45)
    painter.drawChord(QRectF(-0.9, 0, 1.8, 2), 0, 180 * 16)


def _call(painter: QPainter, colour: str, theme: Theme) -> None:
    """A handset."""
    _disc(painter, colour, theme.panel, 0.1)
    _ink(painter, None, theme.panel, 0.3)
    handset = ((-0.15, -0.55), (-0.45, -0.4), (-0.25, 0.25), (0.4, 0.45), (0.55, 0.15))
    painter.drawPolyline([QPointF(x, y) for x, y in handset])


def _site(painter: QPainter, colour: str, theme: Theme) -> None:
    _ink(painter, None, colour, 0.18)
    _polygon(painter, (0, -1.15), (1.15, 0), (0, 1.15), (-1.15, 0))


_SHAPES: dict[Shape, Callable[[QPainter, str, Theme], None]] = {
    "bus": _bus,
    "cross": _cross,
    "dot": _dot,
    "arrow": _arrow,
    "ring": _ring,
    "source": _source,
    "supply": _supply,
    "transformer": _transformer,
    "fault": _fault,
    "lock": _lock,
    "overload": _overload,
    "low": _low,
    "high": _high,
    "storm": _storm,
    "breaker": _breaker,
    "breaker-open": partial(_breaker, is_open=True),
    "recloser": _recloser,
    "recloser-open": partial(_recloser, is_open=True),
    "switch": _switch,
    "switch-open": partial(_switch, is_open=True),
    "fuse": _fuse,
    "fuse-open": partial(_fuse, is_open=True),
    "tag": _tag,
    "bolt": _indicator,
    "crew": _crew,
    "call": _call,
    "site": _site,
}
