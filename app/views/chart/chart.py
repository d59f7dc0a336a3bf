"""A chart that the user can zoom, pan, fix and read, and whose curves they can hide."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from tieline.app.theme import Theme
from tieline.app.views.chart.canvas import Canvas
from tieline.app.views.chart.content import ChartView, Content, Range
from tieline.app.views.chart.interaction.cursor import draw_cursor, readings, readout
from tieline.app.views.chart.interaction.gestures import HOW_TO_USE
from tieline.app.views.chart.interaction.link import AxisLink
from tieline.app.views.chart.interaction.range_dialog import ask_ranges
from tieline.app.views.chart.interaction.table import content_table
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.paint.header import Sizes
from tieline.app.views.chart.paint.legend import legend_keys
from tieline.app.widgets.controls import menu_text
from tieline.app.widgets.drawing import Type, pen, tint, tooltip
from tieline.app.widgets.guard import guarded
from tieline.engine.scenario.looks import PlotLook


@guarded
class Chart(Canvas):
    view_changed = Signal()

    def __init__(
        self, theme: Theme, link: AxisLink | None = None, parent: QWidget | None = None
    ) -> None:
        self._buttons: list[QToolButton] = []
        super().__init__(theme, parent)
        self.setInteractive(True)
        self.link = AxisLink(self) if link is None else link
        self._view, self._has_buttons = ChartView(), True
        self._is_plain = False
        self.menu_button = self.add_button("…", "Fix the ranges, hide curves, and how to zoom")
        self.menu_button.setAccessibleName("Plot menu")
        self.menu_button.clicked.connect(self._pop_up)
        self.follow_button = self.add_button("Follow", "Let the axes follow the curves again")
        self.follow_button.clicked.connect(lambda: self.follow())
        self.box.x_chosen.connect(self.link.set_zoom)
        self.box.y_chosen.connect(self._choose_heights)
        self.link.zoomed.connect(self._show_view)
        self.link.released.connect(self.follow)
        self.link.cursor_moved.connect(self._refresh)
        self._show_view()

    def view(self) -> ChartView:
        log_y = self.content.log_y if self._view.log_y is None else self._view.log_y
        return replace(self._view, x_range=self.link.zoom, log_y=log_y)

    def set_view(self, view: ChartView) -> None:
        """The x range goes to the linked charts too."""
        if not all(0 < b - a < 1e100 for a, b in filter(None, (view.x_range, view.y_range))):
            raise ValueError(f"a range must rise from one finite value to another: {view}")
        self._view = view
        self.link.set_zoom(view.x_range)
        self._show_view()

    def look(self) -> PlotLook:
        """All that the user has chosen, as a cue keeps it."""
        view = self.view()
        return PlotLook(
            log=view.log_y,
            x_range=view.x_range and (float(view.x_range[0]), float(view.x_range[1])),
            y_range=view.y_range and (float(view.y_range[0]), float(view.y_range[1])),
            hidden=tuple(sorted(view.hidden)),
            bold=view.bold,
            hidden_events=tuple(sorted(view.hidden_marks)),
        )

    def set_look(self, look: PlotLook) -> None:
        hidden, marks = frozenset(look.hidden), frozenset(look.hidden_events)
        self.set_view(ChartView(look.x_range, look.y_range, look.log, hidden, look.bold, marks))

    def curve_labels(self) -> list[str]:
        """Those that a look can name: of every curve that the chart has, or may come to have."""
        return [key.label for key in legend_keys(self.content, self.theme) if key.can_hide]

    def event_labels(self) -> list[str]:
        """The same, of its marks."""
        return [mark.label for mark in self.content.marks]

    def follow(self) -> None:
        self._change(x_range=None, y_range=None)

    def set_content(self, content: Content) -> None:
        """A range that was fixed for one quantity is released for another."""
        before = self.content
        super().set_content(content)
        if before.y_label not in ("", content.y_label):
            self._change(y_range=None)
        elif before.title != content.title:
            self._place_buttons()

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
        self._buttons.insert(max(0, len(self._buttons) - 2), button)
        self._place_buttons()
        return button

    def set_buttons_shown(self, shown: bool) -> None:
        """Hide the buttons, for presenting. Follow still appears after a zoom."""
        self._has_buttons = shown
        self._place_buttons()

    def keep_plain(self) -> None:
        """For a crowded page: one button beside the menu."""
        self._is_plain = True
        self._place_buttons()

    def menu(self) -> QMenu:
        """It is deleted when it closes."""
        self.link.set_cursor(None)
        menu, view = QMenu(self), self.view()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Fix the ranges…", self._ask_ranges)
        _add_toggle(menu, "Follow the curves", self._is_following(), self._toggle_following)
        for button in self._buttons[:-2]:
            _add_toggle(menu, button.text(), button.isChecked(), button.toggle)
        menu.addSeparator()
        for label in [key.label for key in self.keys() if key.can_hide]:
            _add_toggle(menu, label, label not in view.hidden, partial(self._toggle_curve, label))
        menu.addSeparator()
        for hint in HOW_TO_USE:
            menu.addAction(hint).setEnabled(False)
        return menu

    def explanation(self, position: QPointF) -> str:
        """All that a small chart may have had to cut short. Over the data, the cursor speaks."""
        content, chart, x = self.content, self._on_screen(), self.link.cursor
        if x is not None:
            is_brief = (shown := readout(chart, x)) is not None and shown.is_brief
            return tooltip(*(r.label for r in readings(chart, x) if is_brief and not r.series))
        if label := self._curve_at(position):
            return tooltip(f"Click to {'show' if label in self._view.hidden else 'hide'} {label}.")
        title = f"{content.title}: {content.subtitle}" if content.subtitle else content.title
        labels, how = ", ".join(key.label for key in self.keys()), ". ".join(HOW_TO_USE) + "."
        return tooltip(title, self.accessibleDescription(), content.note, labels, how)

    def draw_on_screen(self, painter: QPainter, chart: Arrangement) -> None:
        super().draw_on_screen(painter, chart)
        if self.link.cursor is not None and not self.box.rbScaleBox.isVisible():
            draw_cursor(painter, chart, self.link.cursor)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._buttons:
            self._place_buttons()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._on_screen()  # The gesture starts from the ranges of the newest content.
        super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        if is_left and (label := self._curve_at(event.position())):
            self._toggle_curve(label)
        elif is_left or event.button() == Qt.MouseButton.MiddleButton:
            self.box.rbScaleBox.setPen(pen(self.theme.accent, 0))
            self.box.rbScaleBox.setBrush(tint(self.theme.accent, 0.15))
            super().mousePressEvent(event)
        event.accept()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        event.accept()
        self._refresh()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if label := self._curve_at(event.position()):
            self._toggle_curve(label)
        else:
            self.follow()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, chart = event.position(), self._on_screen()
        if event.buttons():
            pg.GraphicsView.mouseMoveEvent(self, event)
            self._refresh()
            return
        x = chart.x_at(position.x())
        if self.content.whole_x or self.content.categories:
            x = float(round(x))
        flags_px = chart.sizes.text.line if chart.mark_rows else 3
        self.link.set_cursor(
            x if chart.area.adjusted(-3, -flags_px, 3, 3).contains(position) else None
        )
        self.viewport().setCursor(self._pointer_at(position))
        super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.link.set_cursor(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu().popup(event.globalPos())

    def _on_screen(self) -> Arrangement:
        return self.arrangement(self.controls.width())

    def _curve_at(self, position: QPointF) -> str:
        key = self._on_screen().header.key_at(position)
        return key.label if key is not None and key.can_hide else ""

    def _pointer_at(self, position: QPointF) -> Qt.CursorShape:
        area, shapes = self._on_screen().area, Qt.CursorShape
        if position.y() < area.top():
            return shapes.PointingHandCursor if self._curve_at(position) else shapes.ArrowCursor
        if position.y() > area.bottom():
            return shapes.SizeHorCursor
        return shapes.SizeVerCursor if position.x() < area.left() else shapes.CrossCursor

    def _change(self, **changes: Any) -> None:
        self.set_view(replace(replace(self._view, x_range=self.link.zoom), **changes))

    def _toggle_curve(self, label: str) -> None:
        self._change(hidden=self._view.hidden ^ {label})

    def _choose_heights(self, heights: Range) -> None:
        log = self._on_screen().log
        low, high = map(log.value, heights) if log else heights
        if 1e-12 < high - low < 1e15:
            self._change(y_range=(low, high))

    def _is_following(self) -> bool:
        return self.link.zoom is None and self._view.y_range is None

    def _toggle_following(self) -> None:
        if self._is_following():
            self._change(x_range=self._on_screen().x_range, y_range=self._on_screen().y_range)
        else:
            self.follow()

    def _ask_ranges(self) -> None:
        view = ask_ranges(self, self._on_screen(), self.view())
        self._change(x_range=view.x_range, y_range=view.y_range)

    def _pop_up(self) -> None:
        self.menu().popup(self.menu_button.mapToGlobal(QPoint(0, self.menu_button.height())))

    def _refresh(self) -> None:
        self.viewport().update()

    def _show_view(self) -> None:
        self.box.is_y_fixed = self._view.y_range is not None
        self._place_buttons()
        self.view_changed.emit()

    def _place_buttons(self) -> None:
        """From the right. Those that would cut the title short are left to the menu."""
        px, sizes = self.theme.px, Sizes.of(self.theme, self.width(), self.height())
        right, top = self.width() - sizes.margin, round(sizes.margin * 2 / 3 + sizes.title_row / 2)
        title_end = sizes.margin + Type(px(12), True).width(self.content.title)
        self.controls = QRect()
        for number, button in enumerate(reversed(self._buttons)):
            width = round(Type(px(11)).width(button.text())) + px(9)
            fits = number < 2 or right - width > title_end
            is_wanted = self._has_buttons and fits and not (self._is_plain and number > 2)
            button.setVisible(not self._is_following() if button.text() == "Follow" else is_wanted)
            if not button.isHidden():
                button.setGeometry(right - width, top - px(9), width, px(18))
                right -= width + px(2)
                self.controls = QRect(right, 0, self.width() - right, button.geometry().bottom())
        self._refresh()


def _add_toggle(menu: QMenu, text: str, is_on: bool, toggle: Callable[[], None]) -> None:
    action = menu.addAction(menu_text(text), toggle)
    action.setCheckable(True)
    action.setChecked(is_on)


def _button_style(theme: Theme) -> str:
    return f"""
        QToolButton {{
            font-size: {theme.px(11)}px; font-weight: normal; padding: 0; margin: 0;
            min-width: 0; min-height: 0; color: {theme.muted}; background: {theme.panel};
            border: 1px solid {theme.border}; border-radius: {theme.px(4)}px;
        }}
        QToolButton[checkable="false"] {{ font-weight: bold; color: {theme.text}; }}
        QToolButton:hover, QToolButton:focus {{ border-color: {theme.text}; }}
        QToolButton:checked {{
            color: {theme.accent}; background: #26{theme.accent[1:]}; border-color: {theme.accent};
        }}
    """
