"""The dialog that shows how a profile or a signal is read, and lets the user correct it."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from tieline.app.panels.tables.column_grid import BUS, ColumnGrid
from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Content, Series
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    ElidedLabel,
    column,
    commit_typing,
    label,
    row,
    set_role,
    wrapping_list,
)
from tieline.app.widgets.number_box import NumberBox
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.errors import Cancelled, counted
from tieline.engine.files.tables.choices import ColumnChoice, TableChoices
from tieline.engine.files.tables.preview import Outcome, PreviewedTable, Previewer
from tieline.engine.files.tables.times.dates import DAY_S, HOUR_S
from tieline.engine.files.tables.times.timeline import duration

_COLUMNS_AT_ONCE = 40
_MOST_DAYS_ON_A_CLOCK = 3
_SIZE_PX = (1040, 660)
_UNITS = ("kW", "MW", "W", "GW", "kWh", "MWh", "Wh", "pu", "%")
_HEADINGS = {"bus": "Buses", "load": "Numbers of loads", "time": "Periods of a day"}
_IN_PLACE_OF_FLAGS = {
    "headings": "say what the numbered headings are",
    "column": "choose each column's role",
    "unit": "choose the unit",
    "peak": "give a peak to scale it to",
}
_Button = QDialogButtonBox.StandardButton


class TablePreview(QDialog):
    """Accepted only with `choices` under which the table can be read."""

    chosen = Signal(object)
    """With those choices, once the dialog is out of the way."""

    def __init__(
        self,
        parent: QWidget | None,
        what: str,
        previewer: Previewer,
        choices: TableChoices,
        first: PreviewedTable,
        theme: Theme,
    ) -> None:
        super().__init__(parent)
        self.choices, self._previewer, self._preview = choices, previewer, first
        self._theme, self._read_with, self._is_reading = theme, choices, False
        self.setObjectName("table preview")
        self.setWindowTitle(f"Check the {what}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        title = ElidedLabel("title")
        title.setText(previewer.document.name)
        self.grid = ColumnGrid(
            previewer.total_name, previewer.buses, self._choose_role, self._choose_unit, theme
        )
        self.verdict = label(wrap=True)
        self.chart = Chart(theme)
        self.chart.setMinimumHeight(theme.px(150))
        self.notes = wrapping_list("Notes", "What was converted, assumed or left out")
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        for each in buttons.buttons():
            each.setIcon(QIcon())
        self.use = buttons.button(_Button.Ok)
        self.use.setText(f"Use this {what}")
        self.use.setProperty("role", "primary")
        buttons.accepted.connect(self._accept_if_read)
        buttons.rejected.connect(self.reject)
        notes = column(label("Converted, assumed or left out", "heading"), (self.notes, 1))
        below = row((self.chart, 2), (notes, 1))
        layout = column(
            title, self._controls(), self.grid, self.verdict, (below, 1), buttons, parent=self
        )
        layout.setContentsMargins(16, 14, 16, 12)
        layout.setSpacing(10)
        room = self.screen().availableSize()
        width, height = map(theme.px, _SIZE_PX)
        self.resize(min(width, room.width()), min(height, room.height() - 40))
        self._show()

    def _controls(self) -> QLayout:
        self.unit = Chooser(
            "Unit for all",
            "For the columns that give no unit or, if all give one, in place of theirs",
            lambda unit: self._change(unit=unit or None),
        )
        units = dict.fromkeys((*_UNITS, self.choices.unit or _UNITS[0]))
        self.unit.offer({"": "As in the file", **{unit: unit for unit in units}})
        self.unit.show_key(self.choices.unit or "")
        self.peak = NumberBox(
            "Peak",
            "Scale the table so that it peaks at this. With 0 it is not scaled.",
            (0, 1e9),
            step=100,
            decimals=1,
            unit="kW",
            value=self.choices.peak_kw or 0,
            changed=lambda peak_kw: self._change(peak_kw=peak_kw or None),
        )
        self.peak.setSpecialValueText("As in the file")
        self.headings = Chooser(
            "Numbered headings",
            "What headings such as 1, 2, 3 stand for. pandapower's tables number the loads.",
            lambda kind: self._change(headings=kind or None),
        )
        self.headings.offer({"": "As they seem", **_HEADINGS})
        self.headings.show_key(self.choices.headings or "")
        self.page = Chooser("Columns shown", "Which columns to show", lambda _: self._show_grid())
        items: list[QWidget] = [label("Unit"), self.unit, label("Peak"), self.peak]
        if self._previewer.buses:
            items += [label("Numbered headings"), self.headings]
        else:  # with no parent it would outlive the dialog, and its slot would keep the table
            self.headings.setParent(self)
            self.headings.hide()
        return row(*items, STRETCH, self.page)

    def _choose_role(self, key: str, role: str) -> None:
        bus = role.removeprefix(BUS) if role.startswith(BUS) else None
        was_time = any(c.key == key and c.reading.role == "time" for c in self._preview.columns)
        # A unit of time means nothing to a load, nor the other way round.
        reset = {"unit": None} if was_time or role == "time" else {}
        self._choose(key, role="bus" if bus else role, bus=bus, **reset)

    def _choose_unit(self, key: str, unit: str) -> None:
        self._choose(key, unit=unit or None)

    def _choose(self, key: str, **parts: Any) -> None:
        chosen = {choice.column: choice for choice in self.choices.columns}
        chosen[key] = replace(chosen.get(key, ColumnChoice(key)), **parts)
        self._change(columns=tuple(c for c in chosen.values() if c != ColumnChoice(c.column)))

    def _change(self, **parts: Any) -> None:
        self.choices = replace(self.choices, **parts)
        # Later, since reading may rebuild the control that is speaking.
        QTimer.singleShot(0, self, self._read)

    def _read(self) -> None:
        if self._is_reading:
            return
        self._is_reading = True
        try:
            while (choices := self.choices) != self._read_with:
                self._preview = self._previewed(choices)
                self._read_with = choices
        except Cancelled:
            self.choices = self._read_with
        finally:
            self._is_reading = False
        self._show()

    def _previewed(self, choices: TableChoices) -> PreviewedTable:
        return wait_for(self, "Reading the table", lambda _: self._previewer.preview(choices))

    def _accept_if_read(self) -> None:
        commit_typing(self)
        self._read()
        if self._preview.outcome is not None and self.choices == self._read_with:
            self.accept()
            self.chosen.emit(self.choices)

    def _show(self) -> None:
        outcome, count = self._preview.outcome, len(self._preview.columns)
        pages = {
            str(start): f"Columns {start + 1:,} to {min(start + _COLUMNS_AT_ONCE, count):,}"
            for start in range(0, count, _COLUMNS_AT_ONCE)
        }
        if len(pages) != self.page.count():
            self.page.offer(pages)
        self.page.setVisible(len(pages) > 1)
        self._show_grid()
        self.unit.show_key(self.choices.unit or "")
        self.headings.show_key(self.choices.headings or "")
        self.peak.show_value(self.choices.peak_kw or 0)
        self.verdict.setText(
            _without_flags(outcome.notes[0] if outcome else self._preview.problem or "")
        )
        set_role(self.verdict, "heading" if outcome else "warning")
        self.notes.clear()
        if outcome:
            self.notes.addItems(
                [_without_flags(note) for note in outcome.notes[1:]] or ["Nothing."]
            )
        self.chart.set_content(self._curve(outcome))
        self.use.setEnabled(outcome is not None)

    def _show_grid(self) -> None:
        start = _COLUMNS_AT_ONCE * max(self.page.currentIndex(), 0)
        self.grid.show_columns(self._preview.columns[start : start + _COLUMNS_AT_ONCE])

    def _curve(self, outcome: Outcome | None) -> Content:
        is_load = bool(self._previewer.buses)
        name, base = ("Load", "Base load") if is_load else ("Setpoint", "Baseline")
        title = "The whole network's load" if is_load else "The fleet's setpoint"
        if outcome is None:
            empty = "The curve appears once the table can be read"
            return Content(title=title, x_label="Round", whole_x=True, empty_text=empty)
        # Each value holds to the end of its round, so that a single round shows too.
        curve_kw = np.append(outcome.curve_kw, outcome.curve_kw[-1])
        count = len(outcome.curve_kw)
        length = f" of {duration(outcome.round_s)}" if outcome.round_s else ""
        x_label, x = "Round", np.arange(1.0, count + 2)
        if outcome.round_s is not None and outcome.start_hour is not None:
            x_label, x = "Time", HOUR_S * outcome.start_hour + (x - 1) * outcome.round_s
            if x[-1] > _MOST_DAYS_ON_A_CLOCK * DAY_S:
                x_label, x = "Day", 1 + x / DAY_S
        base_kw = np.full(2, self._previewer.base_kw)
        return Content(
            title=title,
            subtitle=f"{counted(count, 'round', 'rounds')}{length}",
            x_label=x_label,
            y_label=f"{name} (kW)",
            series=(
                Series(base, x[[0, -1]], base_kw, LineStyle(self._theme.muted, (4.0, 2.5))),
                Series(name, x, curve_kw, LineStyle(self._theme.accent), bold=True, steps=True),
            ),
            y_reaches=(0.0,),
            whole_x=x_label == "Round",
            clock_x=x_label == "Time",
        )


def _without_flags(message: str) -> str:
    """A message for the command line, with the dialog's controls in place of its flags."""
    flagged = re.search(r"(?<=\. )(?:(?!\. ).)*?--(?:profile|signal)-.*", message)
    if flagged:
        steps = [step for flag, step in _IN_PLACE_OF_FLAGS.items() if f"-{flag}" in flagged[0]]
        message = f"{message[: flagged.start()]}Above, {', or '.join(steps)}."
    return message[:1].upper() + message[1:]
