"""A user's image, as large as fits."""

from functools import lru_cache

from PySide6.QtCore import QBuffer, QByteArray, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPaintEngine, QPainter
from PySide6.QtSvg import QSvgRenderer

from tieline.app.theme import Theme
from tieline.app.widgets.drawing import PaintedView
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
MAX_IMAGE_PIXELS = 50_000_000
_LARGEST_KEPT = QSize(3840, 2160)
_KEEP = Qt.AspectRatioMode.KeepAspectRatio
_SMOOTH = Qt.TransformationMode.SmoothTransformation


def read_image(document: Document | None) -> QImage | QSvgRenderer:
    if document is None:
        raise InputError("it has no image. Choose one, or choose another view.")
    if document.suffix != ".svg":
        return _pixels(document)
    drawing = QSvgRenderer(QByteArray(document.data))
    if not drawing.isValid() or drawing.viewBoxF().isEmpty():
        raise _unreadable(document)
    return drawing


@lru_cache(maxsize=8)
def _pixels(document: Document) -> QImage:
    buffer = QBuffer()
    buffer.setData(document.data)
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)  # a phone's photograph is stored on its side
    if bytes(reader.format().data()) not in (b"png", b"jpeg"):
        raise _unreadable(document)
    if reader.size().width() * reader.size().height() > MAX_IMAGE_PIXELS:
        raise InputError(
            f"{document.name} has over {MAX_IMAGE_PIXELS // 10**6} million pixels. Make it smaller."
        )
    image = reader.read()
    if image.isNull():
        raise _unreadable(document)
    fits = image.size().boundedTo(_LARGEST_KEPT) == image.size()
    return image if fits else image.scaled(_LARGEST_KEPT, _KEEP, _SMOOTH)


def _unreadable(document: Document) -> InputError:
    return InputError(f"{document.name} cannot be read as an image. Save it as PNG, JPEG or SVG.")


class ImageView(PaintedView):
    """On white, because that is what an image with a clear background was drawn for."""

    def __init__(self, theme: Theme, document: Document | None) -> None:
        super().__init__(theme)
        self._image = read_image(document)
        self.setAccessibleName("Image")

    def draw(self, painter: QPainter) -> None:
        image = self._image
        own = QSizeF(image.size()) if isinstance(image, QImage) else image.viewBoxF().size()
        size = own.scaled(QSizeF(self.size()), _KEEP).toSize()
        left, top = (self.width() - size.width()) // 2, (self.height() - size.height()) // 2
        box = QRectF(left, top, size.width(), size.height())
        painter.fillRect(box, QColor("white"))
        if isinstance(image, QSvgRenderer):
            image.render(painter, box)
            return
        if painter.paintEngine().type() == QPaintEngine.Type.Raster:
            # A painter's own scaling skips pixels, and loses thin lines.
            image = image.scaled(size * painter.deviceTransform().m11(), _KEEP, _SMOOTH)
        painter.drawImage(box, image)
