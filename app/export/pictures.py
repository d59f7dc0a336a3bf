"""Any widget as a picture: pixels, or vectors with text as text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import (
    QBuffer,
    QCoreApplication,
    QEvent,
    QIODevice,
    QMarginsF,
    QPoint,
    QRect,
    QSizeF,
    Qt,
)
from PySide6.QtGui import (
    QColor,
    QImage,
    QImageWriter,
    QPageSize,
    QPaintEngine,
    QPainter,
    QPdfWriter,
    QPicture,
    QRegion,
)
from PySide6.QtWidgets import QWidget

from tieline.engine.core.errors import InputError
from tieline.engine.core.files import write_atomically

MAX_PICTURE_SIDE = 16_384
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_POINTS_AN_INCH = 72


def picture(widget: QWidget, pixel_ratio: float = 1.0) -> QImage:
    """The widget at its size, with `pixel_ratio` pixels to each of its own."""
    with _laid_out(widget):
        image = _blank(round(widget.width() * pixel_ratio), round(widget.height() * pixel_ratio))
        image.setDevicePixelRatio(pixel_ratio)
        image.fill(_backdrop(widget))
        with QPainter(image) as painter:
            paint_widget(painter, widget)
    image.setDevicePixelRatio(1)
    return image


def save_picture(widget: QWidget, path: Path, pixel_ratio: float = 1.0) -> None:
    """PNG, SVG or PDF, by the suffix. The pixel ratio matters only to PNG."""
    encode = _ENCODERS.get(path.suffix.lower())
    if encode is None:
        raise InputError(f"{path}: a picture's name must end in {', '.join(_ENCODERS)}.")
    # Qt's writers say nothing of a full disk, so they write to memory.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    with _laid_out(widget):
        encode(widget, buffer, pixel_ratio)
    content = bytes(buffer.data().data())
    write_atomically(path, _NOT_IN_XML.sub(b" ", content) if encode is _svg else content)


def _blank(width: int, height: int) -> QImage:
    if min(width, height) < 1 or max(width, height) > MAX_PICTURE_SIDE:
        raise InputError(
            f"a picture cannot be {width:,}×{height:,} pixels. "
            f"Choose sides from 1 to {MAX_PICTURE_SIDE:,}."
        )
    return QImage(width, height, QImage.Format.Format_RGB32)


def _png(widget: QWidget, buffer: QBuffer, pixel_ratio: float) -> None:
    QImageWriter(buffer, b"png").write(picture(widget, pixel_ratio))


def _svg(widget: QWidget, buffer: QBuffer, _: float) -> None:
    from PySide6.QtSvg import QSvgGenerator

    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The version that can clip.
    generator.setOutputDevice(buffer)
    generator.setResolution(widget.logicalDpiX())
    generator.setSize(widget.size())
    generator.setViewBox(widget.rect())
    generator.setTitle(widget.accessibleName() or "tieline")
    generator.setDescription("Drawn by tieline")
    with QPainter(generator) as painter:
        painter.fillRect(widget.rect(), _backdrop(widget))
        paint_widget(painter, widget)


def _pdf(widget: QWidget, buffer: QBuffer, _: float) -> None:
    writer = QPdfWriter(buffer)
    writer.setCreator("tieline")
    writer.setTitle(widget.accessibleName())
    writer.setResolution(widget.logicalDpiX())
    points = QSizeF(widget.size()) * _POINTS_AN_INCH / widget.logicalDpiX()
    writer.setPageSize(
        QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        painter.fillRect(widget.rect().adjusted(0, 0, 1, 1), _backdrop(widget))
        paint_widget(painter, widget)


@contextmanager
def _laid_out(widget: QWidget) -> Iterator[None]:
    """Qt lays out some controls only when shown, so a hidden window is shown, off the screen."""
    off_screen = Qt.WidgetAttribute.WA_DontShowOnScreen
    if widget.isVisible():
        yield
    elif not widget.isWindow():
        speck = QImage(1, 1, QImage.Format.Format_RGB32)
        widget.render(speck, QPoint(), QRegion(0, 0, 1, 1), QWidget.RenderFlag(0))
        yield
    else:
        was_off_screen = widget.testAttribute(off_screen)
        widget.setAttribute(off_screen)
        widget.show()
        try:
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            yield
        finally:
            widget.hide()
            widget.setAttribute(off_screen, was_off_screen)


def _backdrop(widget: QWidget) -> QColor:
    """The colour behind a widget, which shows wherever it is transparent."""
    while widget.palette().window().color().alpha() < 255 and (parent := widget.parentWidget()):
        widget = parent
    return QColor(widget.palette().window().color().rgb())


def paint_widget(painter: QPainter, widget: QWidget) -> None:
    """Draw a widget and all in it, shown or not, at the painter's origin."""
    with _laid_out(widget):
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        _paint_tree(painter, widget, widget.rect())


def _paint_tree(painter: QPainter, widget: QWidget, in_view: QRect) -> None:
    """A widget with `paint_vector` stands for its children too, which leaves its buttons out."""
    # Each widget has one clip of its own: Qt's SVG writer misplaces clips that are nested.
    painter.save()
    painter.setClipRect(in_view)
    if hasattr(widget, "paint_vector"):
        widget.paint_vector(painter)
    elif painter.paintEngine().type() == QPaintEngine.Type.Pdf:
        _replay_alone(painter, widget)
    else:
        _render_alone(painter, widget)
    painter.restore()
    for child in () if hasattr(widget, "paint_vector") else widget.children():
        if isinstance(child, QWidget) and not child.isWindow() and child.isVisibleTo(widget):
            part = in_view.intersected(child.geometry()).translated(-child.pos())
            if not part.isEmpty():
                painter.translate(child.pos())
                _paint_tree(painter, child, part)
                painter.translate(-child.pos())


def _render_alone(painter: QPainter, widget: QWidget) -> None:
    widget.render(painter, QPoint(), QRegion(), QWidget.RenderFlag(0))


def _replay_alone(painter: QPainter, widget: QWidget) -> None:
    """Qt turns a widget into pixels for a PDF, unless its drawing is recorded first."""
    recording = QPicture()
    with QPainter(recording) as recorder:
        _render_alone(recorder, widget)
    painter.drawPicture(0, 0, recording)


_ENCODERS = {".png": _png, ".svg": _svg, ".pdf": _pdf}
PICTURE_SUFFIXES = tuple(_ENCODERS)
