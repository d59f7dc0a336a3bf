"""A chart that zooms and pans along x, and reads out values under the pointer.

It paints in pixels, through pyqtgraph's array-to-path conversion and not its graphics scene, which
is slower with bold, antialiased lines (benchmarks/plots.py compares the two).
"""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolButton, QWidget

from tieline.app.theme import Theme
from tieline.app.views.chart.axes import draw_axes
from tieline.app.views.chart.content import Content
from tieline.app.views.chart.cursor import draw_cursor
from tieline.app.views.chart.header import Sizes
from tieline.app.views.chart.keys import legend_keys
from tieline.app.views.chart.layers import draw_data
from tieline.app.views.chart.layout import Layout, full_x_range, lay_out
from tieline.app.views.chart.link import AxisLink
from tieline.app.views.chart.marks import draw_marks
from tieline.app.views.chart.strokes import series_wash
from tieline.app.views.chart.table import content_table
from tieline.app.widgets.drawing import PaintedView, Type, tooltip
from tieline.app.widgets.guard import guarded

_ZOOM_PER_NOTCH = 1.25
_NOTCH = 120
_HOW_TO_USE = "Scroll to zoom, drag to pan, double-click to see it all."


@guarded
class Chart(PaintedView):
    def __init__(
        self, theme: Theme, link: AxisLink | None = None, parent: QWidget | None = None
    ) -> None:
        super().__init__(theme, parent)
        self.content = Content()
        self.link = AxisLink(self) if link is None else link
        self._buttons: list[QToolButton] = []
        self._kept: tuple[object, QImage] | None = None
        self._drag: tuple[float, Layout] | None = None
        self.follow_button = self.add_button("Follow", "Show everything, and keep up with the run")
        self.follow_button.clicked.connect(self.link.follow)
        self.link.changed.connect(self._show_link)
        self._show_link()

    def set_content(self, content: Content) -> None:
        self.content = content
        self.setAccessibleName(content.title)
        self.update()

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        for button in self._buttons:
            button.setStyleSheet(_button_style(theme))
        self._place_buttons()

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The data behind the chart, whatever the zoom: a header, and rows."""
        return content_table(self.content)

    def add_button(self, text: str, tip: str, checkable: bool = False) -> QToolButton:
        """A small button in the title's row. Exported pictures leave it out."""
        button = QToolButton(self)
        button.setText(text)
        button.setCheckable(checkable)
        button.setToolTip(tooltip(tip))
        button.setAccessibleName(text)
        button.setAccessibleDescription(tip)
        button.setStyleSheet(_button_style(self.theme))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._buttons.append(button)
        self._place_buttons()
        return button

    def set_buttons_shown(self, shown: bool) -> None:
        """Hide the buttons, for presenting. Follow still appears after a zoom."""
        for button in self._buttons[1:]:
            button.setVisible(shown)
        self._place_buttons()
        self.update()

    def arrangement(self, controls_width: float = 0) -> Layout:
        keys = legend_keys(self.content, self.theme)
        panel = QRectF(self.rect())
        return lay_out(self.content, self.theme, panel, keys, self.link.zoom, controls_width)

    def draw(self, painter: QPainter) -> None:
        layout = self.arrangement()
        _draw_surroundings(painter, layout)
        draw_data(painter, layout)

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = [button.x() for button in self._buttons if not button.isHidden()]
        layout = self.arrangement(self.width() - min(shown, default=self.width()))
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._background(layout))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_data(painter, layout)
            if self.link.cursor is not None:
                draw_cursor(painter, layout, self.link.cursor)

    def sizeHint(self) -> QSize:
        return QSize(self.theme.px(470), self.theme.px(220))

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 130)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_buttons()

    def wheelEvent(self, event: QWheelEvent) -> None:
        layout, turn = self.arrangement(), event.angleDelta()
        low, high = layout.x_axis.low, layout.x_axis.high
        if abs(turn.x()) > abs(turn.y()):
            shift = -0.1 * (high - low) * turn.x() / _NOTCH
            self._zoom_to(low + shift, high + shift)
            return
        pivot = min(max(layout.x_at(event.position().x()), low), high)
        full = full_x_range(self.content)
        least = 4.0 if self.content.whole_x else 1e-4 * (full[1] - full[0])
        factor = max(_ZOOM_PER_NOTCH ** (-turn.y() / _NOTCH), min(1.0, least / (high - low)))
        self._zoom_to(pivot - factor * (pivot - low), pivot + factor * (high - pivot))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.link.zoom is not None:
            self._drag = (event.position().x(), self.arrangement())
        else:
            event.ignore()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.link.follow()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position = event.position()
        if self._drag is not None:
            start, before = self._drag
            shift = before.x_at(start) - before.x_at(position.x())
            self._zoom_to(before.x_axis.low + shift, before.x_axis.high + shift)
            return
        layout = self.arrangement()
        x = layout.x_at(position.x())
        if self.content.whole_x or self.content.categories:
            x = float(round(x))
        is_over_data = layout.area.adjusted(-3, -layout.sizes.text.line, 3, 3).contains(position)
        self.link.set_cursor(x if is_over_data else None)
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.link.set_cursor(None)

    def explanation(self, position: QPointF) -> str:
        """All that a small chart may have had to cut short. Over the data, the cursor speaks."""
        if self.link.cursor is not None:
            return ""
        content = self.content
        title = f"{content.title}: {content.subtitle}" if content.subtitle else content.title
        labels = ", ".join(key.label for key in legend_keys(content, self.theme))
        return tooltip(title, self.accessibleDescription(), content.note, labels, _HOW_TO_USE)

    def _background(self, layout: Layout) -> QImage:
        """All but the data. Ranges move in steps, so it seldom needs drawing again."""
        ratio = self.devicePixelRatioF()
        look = (layout.surroundings, ratio)
        if self._kept is None or self._kept[0] != look:
            size = (math.ceil(ratio * side) for side in (self.width(), self.height()))
            image = QImage(QSize(*size), QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(ratio)
            image.fill(QColor(self.theme.panel))
            with QPainter(image) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                _draw_surroundings(painter, layout)
            self._kept = (look, image)
        return self._kept[1]

    def _zoom_to(self, low: float, high: float) -> None:
        """Keep within the data. Zooming right out follows it again."""
        start, end = full_x_range(self.content)
        if high - low >= (end - start) * (1 - 1e-9):
            self.link.follow()
        else:
            shift = max(start - low, 0) + min(end - high, 0)
            self.link.set_zoom((low + shift, high + shift))

    def _show_link(self) -> None:
        self.follow_button.setVisible(self.link.zoom is not None)
        self.update()

    def _place_buttons(self) -> None:
        sizes = Sizes.of(self.theme, self.width(), self.height())
        right, height = self.width() - sizes.margin, self.theme.px(18)
        top = round(sizes.margin * 2 / 3 + (sizes.title_row - height) / 2)
        # Follow goes last, so that the others stay where they are when it appears.
        for button in reversed(self._buttons):
            if button is self._buttons[0] or not button.isHidden():
                width = round(Type(self.theme.px(11)).width(button.text())) + self.theme.px(12)
                button.setGeometry(right - width, top, width, height)
                right -= width + self.theme.px(3)


def _draw_surroundings(painter: QPainter, layout: Layout) -> None:
    layout.header.draw(painter, {series.label: series_wash(series) for series in layout.noisy})
    draw_axes(painter, layout)
    draw_marks(painter, layout)


def _button_style(theme: Theme) -> str:
    return f"""
        QToolButton {{
            font-size: {theme.px(11)}px; font-weight: normal; padding: 0; margin: 0;
            min-width: 0; min-height: 0; color: {theme.muted}; background: {theme.panel};
            border: 1px solid {theme.border}; border-radius: {theme.px(4)}px;
        }}
        QToolButton:hover, QToolButton:focus {{ border-color: {theme.text}; }}
        QToolButton:checked, QToolButton[checkable="false"] {{
            color: {theme.panel}; background: {theme.accent}; border-color: {theme.accent};
        }}
    """
