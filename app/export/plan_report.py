"""The planner's report as a one-page PDF."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QRectF, Qt, QUrl
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument
from PySide6.QtSvg import QSvgRenderer

from tieline.engine.analysis.planning.report.content import Report
from tieline.engine.analysis.planning.report.drawing import HEIGHT_PX, WIDTH_PX
from tieline.engine.analysis.planning.report.page import (
    HTML_SUFFIXES,
    diagram_of,
    html_of,
    save_html,
)
from tieline.engine.files.documents import write_atomically

_MARGIN_MM = 12.0
_GAP = "gap-for-the-diagram"


def save_report(report: Report, path: Path) -> None:
    """As the suffix says."""
    (save_html if path.suffix.lower() in HTML_SUFFIXES else save_pdf)(report, path)


def save_pdf(report: Report, path: Path) -> None:
    """A long report is shrunk to fit. The diagram is painted as curves, in a gap left for it."""
    document, gap = QTextDocument(), QImage(1, 1, QImage.Format.Format_RGB32)
    gap.fill(Qt.GlobalColor.white)
    document.setDocumentMargin(0)
    document.setUseDesignMetrics(True)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(_GAP), gap)
    document.setHtml(html_of(report, _GAP))
    document.setTextWidth(WIDTH_PX)
    picture = document.find("\ufffc").block()
    top_px = document.documentLayout().blockBoundingRect(picture).top()

    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(report.title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
    writer.setResolution(96)
    size = document.size()
    scale = min(writer.width() / size.width(), writer.height() / size.height())
    with QPainter(writer) as painter:
        painter.scale(scale, scale)
        document.drawContents(painter)
        drawing = QSvgRenderer(QByteArray(diagram_of(report).encode()))
        drawing.render(painter, QRectF(0, top_px, WIDTH_PX, HEIGHT_PX))
    write_atomically(path, bytes(buffer.data().data()))
