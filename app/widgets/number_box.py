"""A box for a number, typed with either decimal mark."""

import re
from collections.abc import Callable

from PySide6.QtCore import QEvent, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox

from tieline.app.widgets.controls import explain
from tieline.app.widgets.guard import guarded


@guarded
class NumberBox(QDoubleSpinBox):
    """`changed` hears the user, and never `show_value`."""

    def __init__(
        self,
        name: str,
        tip: str,
        limits: tuple[float, float],
        *,
        step: float = 1,
        decimals: int = 0,
        unit: str = "",
        value: float = 0,
        changed: Callable[[float], object] | None = None,
    ) -> None:
        super().__init__()
        explain(self, name, tip)
        self.setDecimals(decimals)
        self.setRange(*limits)
        self.setSingleStep(step)
        self.setSuffix(f" {unit}" if unit else "")
        self.setValue(value)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._shown: float | None = None
        if changed is not None:
            self.valueChanged.connect(changed)

    def whole(self) -> int:
        return round(self.value())

    def show_value(self, value: float) -> None:
        """While the user is in the box, only news overwrites what they type."""
        if value != self._shown or not (self.hasFocus() or value == self.value()):
            self._shown = value
            with QSignalBlocker(self):
                self.setValue(value)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """Qt's own check drops the keys that it dislikes, which turns a typed 2,5 into 25."""
        state = QValidator.State
        return state.Intermediate if self._typed(text) is None else state.Acceptable, text, position

    def valueFromText(self, text: str) -> float:
        typed = self._typed(text)
        value = self.value() if typed is None else round(typed, self.decimals())
        return min(max(value, self.minimum()), self.maximum())

    def _typed(self, text: str) -> float | None:
        """A point or a comma marks decimals, unless it can only be grouping thousands."""
        text = text.replace(self.suffix().strip(), "").strip()
        if text and text == self.specialValueText():
            return self.minimum()
        number = "".join(text.split()).replace("−", "-")
        grouping = "." if self.locale().decimalPoint() == "," else ","
        is_grouped = re.fullmatch(rf"[+-]?[1-9]\d?\d?([{grouping}]\d\d\d)+([.,]\d*)?", number)
        if is_grouped and self.decimals() < 3:
            number = number.replace(grouping, "")
        number = number.replace(",", ".")
        return float(number) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", number) else None

    def event(self, event: QEvent) -> bool:
        """A shortcut such as Ctrl+S acts on the number as typed so far."""
        is_handled = super().event(event)
        if event.type() == QEvent.Type.ShortcutOverride and not event.isAccepted():
            assert isinstance(event, QKeyEvent)
            is_letter = Qt.Key.Key_Space <= event.key() <= Qt.Key.Key_AsciiTilde
            is_chord = is_letter and event.modifiers() & Qt.KeyboardModifier.ControlModifier
            if is_chord or Qt.Key.Key_F1 <= event.key() <= Qt.Key.Key_F12:
                self.interpretText()
        return is_handled

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
