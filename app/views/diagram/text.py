"""Plain text on the diagram: fonts, the hover card and the notice. None of it reads markup."""

from math import floor

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter, QPen

from tieline.app.theme import Theme

MAX_CHARACTERS = 40


def font(size_px: float, bold: bool = False) -> QFont:
    made = QFont(QGuiApplication.font())
    made.setPixelSize(max(1, round(size_px)))
    made.setBold(bold)
    return made


def shortened(text: str, most: int = MAX_CHARACTERS) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


def write(painter: QPainter, x: float, middle_y: float, text: str, colour: str) -> None:
    """Text from x rightwards, with its capitals centred on a height."""
    painter.setPen(QColor(colour))
    baseline = middle_y + QFontMetricsF(painter.font()).capHeight() / 2
    # `round` takes halves to even, which would move the text by a pixel with its origin.
    painter.drawText(QPointF(floor(x + 0.5), floor(baseline + 0.5)), text)


def plate(painter: QPainter, box: QRectF, fill: str, outline: str, theme: Theme) -> None:
    painter.setPen(QPen(QColor(outline), theme.px(1)))
    painter.setBrush(QColor(fill))
    painter.drawRoundedRect(box, theme.px(5), theme.px(5))


def paint_notice(painter: QPainter, text: str, width_px: float, theme: Theme) -> None:
    painter.setFont(font(theme.px(13), bold=True))
    metrics, pad = QFontMetricsF(painter.font()), theme.px(10)
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, width_px - 3 * pad)
    width = metrics.horizontalAdvance(text) + 2 * pad
    box = QRectF((width_px - width) / 2, theme.px(4), width, theme.px(26))
    plate(painter, box, theme.danger, theme.panel, theme)
    write(painter, box.left() + pad, box.center().y(), text, theme.panel)


def paint_card(
    painter: QPainter, rows: list[tuple[str, str]], pointer: QPointF, within: QRectF, theme: Theme
) -> None:
    """A read-out beside the pointer. The first row is its heading."""
    rows = [(shortened(title), shortened(value)) for title, value in rows]
    plain, bold = font(theme.px(12)), font(theme.px(13), bold=True)
    fonts = [bold] + [plain] * (len(rows) - 1)
    pad, step = theme.px(9), theme.px(18)
    values_x = pad + max(
        QFontMetricsF(each).horizontalAdvance(row[0]) for each, row in zip(fonts, rows, strict=True)
    )
    values_px = max(QFontMetricsF(plain).horizontalAdvance(value) for _, value in rows)
    box = QRectF(0, 0, values_x + values_px + 2 * pad, len(rows) * step + pad)
    box.moveTo(
        _beside(pointer.x(), box.width(), within.width(), theme.px(16)),
        _beside(pointer.y(), box.height(), within.height(), theme.px(16)),
    )
    plate(painter, box, theme.window, theme.muted, theme)
    for number, (title, value) in enumerate(rows):
        y = box.top() + pad / 2 + (number + 0.5) * step
        painter.setFont(fonts[number])
        write(painter, box.left() + pad, y, title, theme.muted if number else theme.text)
        painter.setFont(plain)
        write(painter, box.left() + pad + values_x, y, value, theme.text)


def _beside(pointer: float, length: float, room: float, gap: float) -> float:
    after = pointer + gap
    return round(after if after + length < room else max(0.0, pointer - gap - length)) + 0.5
