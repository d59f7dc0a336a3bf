"""Asks for the ranges that a chart should keep."""

import math
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from tieline.app.views.chart.content import ChartView, Range
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.scaling.scales import round_step
from tieline.app.widgets.controls import label, menu_text, row
from tieline.app.widgets.dialogs import confirmed
from tieline.app.widgets.number_box import NumberBox

_HOUR_S = 3600


class _RangeRow:
    def __init__(self, name: str, shown: Range, is_fixed: bool, unit: float = 1) -> None:
        self._unit, self.fixed = unit, QCheckBox(menu_text(name))
        self.fixed.setChecked(is_fixed)
        step = round_step((shown[1] - shown[0]) / unit, 20)
        decimals = min(max(3, 1 - math.floor(math.log10(step))), 12)
        self._ends = [
            NumberBox(
                f"{name}, {end}",
                "",
                (-1e12, 1e12),
                step=step,
                decimals=decimals,
                value=value / unit,
            )
            for end, value in zip(("from", "to"), shown, strict=True)
        ]
        for box in self._ends:
            box.lineEdit().textEdited.connect(lambda: self.fixed.setChecked(True))
        self.fields = row(self._ends[0], label("to"), self._ends[1])

    def chosen(self) -> Range | None:
        low, high = sorted(box.value() * self._unit for box in self._ends)
        return (low, high) if self.fixed.isChecked() else None


def ask_ranges(parent: QWidget, chart: Arrangement, view: ChartView) -> ChartView:
    content, hint = chart.content, "A ticked axis keeps its range. The others follow the curves."
    x_name, x_unit = ("Hours since midnight", _HOUR_S) if content.clock_x else (content.x_label, 1)
    x_range, y_range = view.x_range, view.y_range
    while True:
        y = _RangeRow(content.y_label, chart.y_range, y_range is not None)
        has_x = not content.categories
        x = _RangeRow(x_name, chart.x_range, x_range is not None, x_unit) if has_x else None
        form = QFormLayout()
        form.addRow(label(hint, wrap=True))
        for one in filter(None, (y, x)):
            form.addRow(one.fixed, one.fields)
        if not confirmed(parent, "Fix the ranges", form):
            return view
        x_range, y_range = x_range if x is None else x.chosen(), y.chosen()
        if all(ends[0] < ends[1] for ends in (x_range, y_range) if ends):
            return replace(view, x_range=x_range, y_range=y_range)
        hint = "The two ends of a range must differ."
