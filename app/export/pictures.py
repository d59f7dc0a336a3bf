"""Any widget as a picture: pixels, or vectors with text as text."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QWidget

from tieline.app.export.painting import laid_out, paint_widget
from tieline.app.export.svg import svg_of
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import write_atomically

MAX_PICTURE_SIDE = 16_384
PX_AN_INCH = 96
"""As in SVG."""
_POINTS_AN_INCH = 72
_METRES_AN_INCH = 0.0254


def picture(widget: QWidget, pixel_ratio: float = 1.0) -> QImage:
    """The widget at its size, with `pixel_ratio` pixels to each of its own."""
    with laid_out(widget):
        image = _blank(round(widget.width() * pixel_ratio), round(widget.height() * pixel_ratio))
        image.setDevicePixelRatio(pixel_ratio)
        with QPainter(image) as painter:
            paint_widget(painter, widget)
    image.setDevicePixelRatio(1)
    return image


def save_picture(
    widget: QWidget, path: Path, pixel_ratio: float = 1.0, is_to_scale: bool = False
) -> None:
    """PNG, SVG or PDF, by the suffix. The pixel ratio matters only to PNG. A picture that is to
    scale prints at `PX_AN_INCH` of the widget's pixels to the inch, whatever the screen."""
    encode = _ENCODERS.get(path.suffix.lower())
    if encode is None:
        raise InputError(f"{path}: a picture's name must end in {', '.join(_ENCODERS)}.")
    # Qt's writers say nothing of a full disk, so they write to memory.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    with laid_out(widget):
        encode(widget, buffer, pixel_ratio, is_to_scale)
    write_atomically(path, bytes(buffer.data().data()))


def save_pages(widget: QWidget, pages: Iterable[object], path: Path) -> None:
    """A PDF with a page for each of `pages`, which must bring the widget to that page in turn."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    with laid_out(widget):
        _write_pdf(widget, buffer, pages, widget.logicalDpiX())
    write_atomically(path, bytes(buffer.data().data()))


def _blank(width: int, height: int) -> QImage:
    if min(width, height) < 1 or max(width, height) > MAX_PICTURE_SIDE:
        raise InputError(
            f"a picture cannot be {width:,}×{height:,} pixels. "
            f"Choose sides from 1 to {MAX_PICTURE_SIDE:,}."
        )
    return QImage(width, height, QImage.Format.Format_RGB32)


def _png(widget: QWidget, buffer: QBuffer, pixel_ratio: float, is_to_scale: bool) -> None:
    image = picture(widget, pixel_ratio)
    if is_to_scale:
        image.setDotsPerMeterX(round(pixel_ratio * PX_AN_INCH / _METRES_AN_INCH))
        image.setDotsPerMeterY(image.dotsPerMeterX())
    QImageWriter(buffer, b"png").write(image)


def _svg(widget: QWidget, buffer: QBuffer, _: float, __: bool) -> None:
    buffer.write(svg_of(widget).encode())


def _pdf(widget: QWidget, buffer: QBuffer, _: float, is_to_scale: bool) -> None:
    _write_pdf(widget, buffer, [None], PX_AN_INCH if is_to_scale else widget.logicalDpiX())


def _write_pdf(widget: QWidget, buffer: QBuffer, pages: Iterable[object], px_an_inch: int) -> None:
    writer = QPdfWriter(buffer)
    writer.setCreator("tieline")
    writer.setTitle(widget.accessibleName())
    writer.setResolution(px_an_inch)
    points = QSizeF(widget.size()) * _POINTS_AN_INCH / px_an_inch
    writer.setPageSize(
        QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        for number, _ in enumerate(pages):
            if number:
                writer.newPage()
            paint_widget(painter, widget)


_ENCODERS = {".png": _png, ".svg": _svg, ".pdf": _pdf}
PICTURE_SUFFIXES = tuple(_ENCODERS)
