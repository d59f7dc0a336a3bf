"""Content in a pyqtgraph plot, under a title and a legend, alike on the screen and in a picture."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QHideEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
    QTransform,
)
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView, QWidget

from tieline.app.theme import Theme
from tieline.app.views.chart.content import ChartView, Content, Range
from tieline.app.views.chart.interaction.gestures import GestureBox
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.paint.axes import (
    Axis,
    Ticks,
    category_ticks,
    clock_ticks,
    number_ticks,
)
from tieline.app.views.chart.paint.curves import Curves, name_points
from tieline.app.views.chart.paint.header import Heading, Sizes
from tieline.app.views.chart.paint.legend import Key, legend_keys
from tieline.app.views.chart.paint.markers import Shape
from tieline.app.views.chart.paint.marks import draw_marks
from tieline.app.views.chart.scaling.ranges import full_x_range, heights_shown
from tieline.app.views.chart.scaling.round_clock import round_clock_ticks
from tieline.app.views.chart.scaling.scales import LogScale, fitted, round_step
from tieline.app.views.chart.scaling.thinning import trace
from tieline.app.widgets.drawing import CENTRE, Type
from tieline.app.widgets.guard import guarded
from tieline.engine.core.arrays import Floats

_COLUMN_PX = 3.0
"""A long series keeps two samples in each column of this width."""


@guarded
class Canvas(pg.GraphicsView):
    """The scene is brought up to date only when it is drawn or asked about."""

    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent, background=None)
        self.theme, self.content = theme, Content()
        self._arranged: tuple[object, Arrangement] | None = None
        self._margins: object = None
        self._kept: tuple[object, QImage] | None = None
        self.controls = QRect()
        """The corner that buttons take from the title. New content does not repaint them."""
        self.least_top = 0
        """For a clip, in which the data must not move down as the legend and the marks grow."""
        self.held_log: LogScale | None = None
        """For a clip too. Where the scale turns linear would otherwise follow the values."""
        self.lists_hidden = True
        """Whether the legend keeps a hidden curve, struck out, to be clicked again."""
        self.box = GestureBox()
        self._axes = {side: Axis(side) for side in ("left", "bottom")}
        self._plot = pg.PlotItem(viewBox=self.box, axisItems=self._axes, enableMenu=False)
        self._plot.hideButtons()
        self._curves = Curves()
        self.addItem(self._plot)
        # The curves have a scene of their own, so that the axes need not be drawn with them.
        self._curves_scene = pg.GraphicsScene(parent=self)
        self._curves_scene.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self._curves_scene.addItem(self._curves.root)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # A file that is dropped here is the window's.
        self.setInteractive(False)

    def set_content(self, content: Content) -> None:
        self.content = content
        self.setAccessibleName(content.title)
        self.viewport().update(QRegion(self.rect()) - self.controls)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.updateGeometry()
        self.viewport().update()

    def view(self) -> ChartView:
        return ChartView(log_y=self.content.log_y)

    def keys(self) -> list[Key]:
        view = self.view()
        keys = legend_keys(self.content.stressing(view.bold, frozenset()), self.theme)
        return [key for key in keys if self.lists_hidden or key.label not in view.hidden]

    def explanation(self, position: QPointF) -> str:
        """The tooltip at this position."""
        return ""

    def arrangement(self, controls_width: float = 0) -> Arrangement:
        view = self.view()
        asked = (
            self.content,
            view,
            self.theme,
            self.size(),
            controls_width,
            self.least_top,
            self.held_log,
        )
        if self._arranged is None or self._arranged[0] != asked:
            self._arranged = asked, self._arrange(view, controls_width)
        return self._arranged[1]

    def paint_vector(self, painter: QPainter) -> None:
        self._draw_surroundings(painter, self.arrangement())
        self.draw(painter, self.arrangement())

    def draw(self, painter: QPainter, chart: Arrangement) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._curves_scene.render(painter, chart.panel, chart.panel)
        name_points(painter, chart)
        if not chart.has_values:
            text, (x, y) = chart.sizes.text, (chart.area.center().x(), chart.area.center().y())
            is_ours = self.view().hidden or (self.view().x_range and not self.least_top)
            message = "No curve is shown here" if is_ours else self.content.empty_text
            text.draw(
                painter, x, y, text.elided(message, chart.area.width()), self.theme.muted, CENTRE
            )

    def draw_on_screen(self, painter: QPainter, chart: Arrangement) -> None:
        """Ranges move in steps, so all but the data seldom needs drawing again."""
        content, ratio, band = chart.content, self.devicePixelRatioF(), self.box.rbScaleBox
        look = (
            (chart.header, chart.area, chart.panel, chart.x_range, chart.y_range, ratio),
            (content.x_name, content.y_label, content.marks, self.view().hidden),
            ({one.label for one in chart.noisy}, [axis.look for axis in self._axes.values()]),
            band.isVisible() and band.sceneBoundingRect(),
        )
        if self._kept is None or self._kept[0] != look:
            image = QImage(self.size() * ratio + QSize(1, 1), QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(ratio)
            image.fill(QColor(self.theme.panel))
            with QPainter(image) as keeper:
                self._draw_surroundings(keeper, chart)
            self._kept = look, image
        painter.drawImage(0, 0, self._kept[1])
        self.draw(painter, chart)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self.draw_on_screen(painter, self.arrangement(self.controls.width()))

    def hideEvent(self, event: QHideEvent) -> None:
        """Most plots are out of sight, and each image takes a megabyte or more. An arrangement
        holds a run's figures, and would outlast the run."""
        self._kept = self._arranged = None

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """Scene and widget share their coordinates, whatever pyqtgraph would fit."""
        self.setSceneRect(QRectF(self.rect()))
        self.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self.resetTransform()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setToolTip(self.explanation(event.position()))

    def sizeHint(self) -> QSize:
        return QSize(self.theme.px(470), self.theme.px(220))

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 130)

    def close(self) -> Any:
        """pyqtgraph's would destroy the items, under a chart that may yet be shown."""
        return QWidget.close(self)

    def _draw_surroundings(self, painter: QPainter, chart: Arrangement) -> None:
        painter.fillRect(chart.panel, QColor(self.theme.panel))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        chart.header.draw(painter, self.view().hidden, {one.label for one in chart.noisy})
        _name_axes(painter, chart)
        self.scene().render(painter, chart.panel, chart.panel)
        draw_marks(painter, chart)

    def _arrange(self, view: ChartView, controls_width: float) -> Arrangement:
        theme, panel = self.theme, QRectF(self.rect())
        content = self.content.without(view.hidden).stressing(view.bold, view.hidden_marks)
        if content.log_y != view.log_y:
            content = replace(content, log_y=not content.log_y)
        size, titles = (panel.width(), panel.height()), (content.title, content.subtitle)
        header = Heading.fit(
            theme, size, titles, tuple(self.keys()), content.note, controls_width, content.meaning
        )
        sizes, text = header.sizes, header.sizes.text
        mark_rows = (2 if panel.height() > theme.px(300) else 1) if content.marks else 0
        top = round(header.bottom + mark_rows * text.line + (0.4 if mark_rows else 0.7) * text.px)
        top, in_corner = max(top, self.least_top), _is_in_corner(content, sizes)
        below = round(sizes.margin / 2 + (1.2 if in_corner else 2.3) * text.line)
        width, height = max(size[0] - 5 * text.px, 1), max(size[1] - top - below, 1)

        full = full_x_range(self.content)
        x_range = view.x_range or full
        traces = [trace(one, x_range, width / (_COLUMN_PX * theme.scale)) for one in content.series]
        values = heights_shown(content, traces, x_range)
        rows = max(2, min(height / (1.55 * text.px), 5 + height / (9 * text.px)))
        y_range, log, ticks = _y_axis(content, view, values, rows, self.held_log)
        self._axes["left"].dress(theme, text, ticks if len(values) or view.y_range else [])

        # Stacked plots line up, because the usual labels all fit the least width.
        labels_width = max(text.width(label) for label in ("0.000", *(tick[1] for tick in ticks)))
        left = round(sizes.margin + text.line + labels_width + 0.6 * text.px)
        self._place(panel, left, top, round(sizes.margin + 0.8 * text.px), below)
        area = self.box.geometry()
        corner = in_corner * (sizes.margin + text.width(content.x_name) + 0.4 * text.px)
        ticks = _x_ticks(content, x_range, sizes, width, area.width())
        self._axes["bottom"].dress(theme, text, ticks, corner)
        heights = (float(log.height(y_range[0])), float(log.height(y_range[1]))) if log else y_range
        self.box.show_ranges(x_range, heights, full, 4.0 if content.whole_x else 0.0)

        to_pixels = self.box.childTransform() * QTransform.fromTranslate(area.x(), area.y())
        frame = (content, theme, panel, header, area, mark_rows)
        chart = Arrangement(*frame, x_range, y_range, log, to_pixels, traces, len(values) > 0)
        # A dot at the very edge of the data is drawn whole.
        across, up = (1 if fixed else theme.px(5) for fixed in (view.x_range, view.y_range))
        shapes = {one: n % Shape.CROSS for n, one in enumerate(self.content.points)}
        self._curves.show(chart, shapes, area.adjusted(-1, -up, across, up))
        return chart

    def _place(self, panel: QRectF, left: int, top: int, right: int, below: int) -> None:
        if self._margins != (panel, left, top, right, below):
            self._margins = panel, left, top, right, below
            self._axes["left"].setWidth(left)
            self._axes["bottom"].setHeight(below)
            self._plot.layout.setContentsMargins(0, top, right, 0)
            self._plot.setGeometry(panel)
            self._plot.layout.activate()


def _y_axis(
    content: Content, view: ChartView, values: Floats, rows: float, held: LogScale | None
) -> tuple[Range, LogScale | None, Ticks]:
    fixed = view.y_range
    if content.log_y:
        log = held or LogScale.of(
            np.append(values if not fixed or fixed[0] <= 0 else [], fixed or [])
        )
        low, high = span = fixed or log.span
        ticks = log.ticks(log.height(low), log.height(high), rows)
        if len(ticks) < 2:
            plain = number_ticks(span, round_step(high - low, min(rows, 5)))
            ticks = [(float(log.height(value)), label) for value, label in plain]
        return span, log, ticks
    if fixed:
        step = round_step(
            fixed[1] - fixed[0], max(rows, 4), content.whole_y and fixed[1] - fixed[0] >= 2
        )
        return fixed, None, number_ticks(fixed, step)
    values = np.append(values, () if view.x_range else content.y_reaches)
    ends = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    span, step = fitted(*ends, rows, content.whole_y)
    return span, None, number_ticks(span, step)


def _x_ticks(content: Content, span: Range, sizes: Sizes, width: float, area_px: float) -> Ticks:
    columns, length = min(width / (4.6 * sizes.text.px), 10), span[1] - span[0]
    if content.categories:
        return category_ticks(content.categories, sizes.text, max(area_px, 1) / length)
    if content.round_clock:
        return round_clock_ticks(content.round_clock, span, columns)
    if content.clock_x:
        return clock_ticks(span, columns)
    return number_ticks(span, round_step(length, columns, content.whole_x and length >= 1))


def _is_in_corner(content: Content, sizes: Sizes) -> bool:
    """In a small chart, a short label for the x axis stands before the ticks, to save a row."""
    is_short = sizes.text.width(content.x_name) <= 4 * sizes.text.px
    return is_short and not (sizes.is_roomy or content.centred_x_label)


def _fitted(label: str, text: Type, room_px: float, least_px: int) -> tuple[Type, str]:
    """Smaller, and then shorter. The unit is the last to go, since the title names the quantity."""
    name, _, unit = label.rpartition(" (")
    shorter = (name if unit == "no unit)" else unit[:-1]) if name and unit.endswith(")") else label
    for words in (label, shorter):
        size = text.shrunk(words, room_px, least_px)
        if size.width(words) <= room_px:
            return size, words
    return size, size.elided(shorter, room_px)


def _name_axes(painter: QPainter, chart: Arrangement) -> None:
    """As plain text that shrinks to fit. pyqtgraph's labels would read it as HTML."""
    content, theme, area, sizes = chart.content, chart.theme, chart.area, chart.sizes
    text, y = sizes.text, area.bottom() + 0.75 * sizes.text.line
    label = text.elided(content.x_name, area.width())
    if _is_in_corner(content, sizes):
        text.draw(painter, sizes.margin, y, label, theme.muted)
    else:
        text.draw(painter, area.center().x(), y + 1.05 * text.line, label, theme.muted, CENTRE)

    top = chart.header.bottom + theme.px(2)
    bottom = chart.panel.bottom() - theme.px(2) if sizes.is_roomy else area.bottom() + 3
    size, label = _fitted(content.y_label, text, bottom - top, theme.px(9))
    half = size.width(label) / 2
    middle = min(max(area.center().y(), top + half), bottom - half)
    painter.save()
    painter.translate(sizes.margin + round(text.px / 2), round(middle))
    painter.rotate(-90)
    size.draw(painter, 0, 0, label, theme.muted, CENTRE)
    painter.restore()
