"""Painting a widget and all in it, shown or not, on something other than the screen."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QByteArray, QCoreApplication, QEvent, QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QRegion
from PySide6.QtSvg import QSvgGenerator, QSvgRenderer
from PySide6.QtWidgets import QWidget

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WITHOUT_CHILDREN = QWidget.RenderFlag(0)


@dataclass(frozen=True)
class PaintedPart:
    """One widget, without its children."""

    widget: QWidget
    origin: QPoint
    """In the picture."""
    in_view: QRect
    """What its ancestors do not cut off, in its own coordinates."""

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        if hasattr(self.widget, "paint_vector"):
            self.widget.paint_vector(painter)
        elif painter.paintEngine().type() == QPaintEngine.Type.Pdf:
            # Qt would turn the widget into pixels for a PDF. A QPicture would not, but on playback
            # its clips replace ours.
            drawing = self.svg(QSvgGenerator.SvgVersion.SvgTiny12).encode()
            QSvgRenderer(QByteArray(drawing)).render(painter, QRectF(self.widget.rect()))
        else:
            self.widget.render(painter, QPoint(), QRegion(), _WITHOUT_CHILDREN)

    def svg(self, version: QSvgGenerator.SvgVersion) -> str:
        buffer = QBuffer()
        generator = QSvgGenerator(version)
        generator.setOutputDevice(buffer)
        generator.setResolution(self.widget.logicalDpiX())
        generator.setSize(self.widget.size())
        generator.setViewBox(self.widget.rect())
        with QPainter(generator) as painter:
            self.paint(painter)
        return NOT_IN_XML.sub(" ", bytes(buffer.data().data()).decode())


def parts(root: QWidget) -> Iterator[PaintedPart]:
    """From the back to the front. A widget with `paint_vector` stands for its children too, which
    leaves its buttons out."""
    waiting = [PaintedPart(root, QPoint(), root.rect())]
    while waiting:
        part = waiting.pop()
        yield part
        parent = part.widget
        for child in () if hasattr(parent, "paint_vector") else reversed(parent.children()):
            if isinstance(child, QWidget) and not child.isWindow() and child.isVisibleTo(parent):
                in_view = part.in_view.intersected(child.geometry()).translated(-child.pos())
                if not in_view.isEmpty():
                    waiting.append(PaintedPart(child, part.origin + child.pos(), in_view))


def paint_widget(painter: QPainter, widget: QWidget) -> None:
    # A page is rounded up from the widget's size, so the backdrop goes a little further.
    painter.fillRect(widget.rect().adjusted(0, 0, 1, 1), backdrop(widget))
    for part in parts(widget):
        painter.save()
        painter.translate(part.origin)
        painter.setClipRect(part.in_view)
        part.paint(painter)
        painter.restore()


def backdrop(widget: QWidget) -> QColor:
    """The colour behind a widget, which shows wherever it is transparent."""
    while widget.palette().window().color().alpha() < 255 and (parent := widget.parentWidget()):
        widget = parent
    return QColor(widget.palette().window().color().rgb())


@contextmanager
def laid_out(widget: QWidget) -> Iterator[None]:
    """Qt lays out some controls only when shown, so a hidden window is shown, off the screen."""
    off_screen = Qt.WidgetAttribute.WA_DontShowOnScreen
    if widget.isVisible():
        yield
    elif not widget.isWindow():
        speck = QImage(1, 1, QImage.Format.Format_RGB32)
        # A chart's own `render` is that of a view on a scene, and takes other arguments.
        QWidget.render(widget, speck, QPoint(), QRegion(0, 0, 1, 1), _WITHOUT_CHILDREN)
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
