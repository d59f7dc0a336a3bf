"""The part of the trainer's form that says what it takes to pass."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QSizePolicy

from tieline.app.widgets.controls import explain, ids_in, label, row, text_field
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.scenario.drill import Criteria
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.findings import Reviewed
from tieline.engine.training.goal import unsafe_actions

_NO_LIMIT = -1
_MOST = "The most that still passes"
# A criterion's name, its unit and its tooltip.
_LIMITS = {
    "max_customer_minutes": ("Customer-minutes", "", _MOST),
    "max_unserved_kwh": ("Energy not supplied", "kWh", _MOST),
    "max_violation_rounds": ("Rounds in violation", "", _MOST),
    "max_switch_operations": ("Switch operations", "", _MOST),
    "max_unsafe_actions": ("Closings onto a fault", "", "1 allows a trial reclose"),
    "max_final_loss_kw": ("Loss at the end", "kW", "With a limit, losses count in the score"),
}


class TermsForm(QFormLayout):
    def __init__(self) -> None:
        super().__init__()
        self.setVerticalSpacing(4)
        self._criteria = Criteria()
        self._when = label(role="muted")
        self.addRow(row((label("To pass, at most", "heading"), 1), self._when))
        self.limits: dict[str, NumberBox] = {}
        self._own = {key: label(role="muted") for key in _LIMITS}
        for key, (name, unit, tip) in _LIMITS.items():
            least = _NO_LIMIT if getattr(Criteria(), key) is None else 0
            box = NumberBox(name, tip, (least, 999_999_999), decimals=bool(unit), unit=unit)
            box.setSpecialValueText("No limit" if least else "")
            self.limits[key] = box
            self._own[key].setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.addRow(name, row((box, 1), (self._own[key], 1)))
        self.closed_at_end = text_field(
            "Closed at the end", "Lines that must be back in service", "Line ids, as in 27, 35"
        )
        self.addRow("Closed at the end", self.closed_at_end)
        self.sound = QCheckBox("Must end radial, supplied and within limits")
        explain(self.sound, "Sound at the end", "Judged in the drill's last round")
        self.addRow(self.sound)
        self.clear = QCheckBox("Must end with all repairs and planned work done")
        explain(self.clear, "Work done at the end", "Judged in the drill's last round")
        self.addRow(self.clear)

    def fill(self, criteria: Criteria) -> None:
        self._criteria = criteria
        for key, box in self.limits.items():
            most = getattr(criteria, key)
            box.setValue(_NO_LIMIT if most is None else most)
        self.closed_at_end.setText(", ".join(criteria.closed_at_end))
        self.clear.setChecked(criteria.clear_at_end)
        self.sound.setChecked(criteria.sound_at_end)

    def show_own_figures(self, frame: AnyFrame) -> None:
        run, totals = Reviewed.of(frame), frame.live.row
        is_over = frame.round == frame.setup.rounds
        self._when.setText("Yours at the end" if is_over else "Yours so far")
        figures = (run.customer_minutes, totals.unserved_kwh, totals.violation_rounds)
        others = (totals.total_switch_operations, unsafe_actions(run.conduct), totals.loss_kw)
        for (key, (_, unit, _)), figure in zip(_LIMITS.items(), (*figures, *others), strict=True):
            self._own[key].setText(f"{figure:,.{int(bool(unit))}f} {unit}".strip())

    def criteria(self) -> Criteria:
        """With any that the form does not show as they were."""
        limits: dict[str, Any] = {
            key: None if box.value() < 0 else box.value() if box.decimals() else box.whole()
            for key, box in self.limits.items()
        }
        closed = ids_in(self.closed_at_end.text())
        return replace(
            self._criteria,
            **limits,
            closed_at_end=closed,
            clear_at_end=self.clear.isChecked(),
            sound_at_end=self.sound.isChecked(),
        )
