"""Wrapped text that is laid out afresh when it changes."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from tieline.app.reports.debrief import Rows
from tieline.app.widgets.controls import GAP_PX, column, label, set_role
from tieline.app.widgets.guard import guarded


class Paragraphs(QWidget):
    def __init__(self, gap_px: int = GAP_PX) -> None:
        super().__init__()
        self._labels: list[QLabel] = []
        self._column = column(parent=self)
        self._column.setSpacing(gap_px)

    def show_texts(self, texts: Sequence[tuple[str, str]]) -> None:
        """Each with its role."""
        while len(self._labels) < len(texts):
            self._labels.append(label(wrap=True))
            self._column.addWidget(self._labels[-1])
        for number, widget in enumerate(self._labels):
            text, role = texts[number] if number < len(texts) else ("", "")
            widget.setText(text)
            widget.setVisible(bool(text))
            set_role(widget, role)

    def text(self) -> str:
        return "\n".join(widget.text() for widget in self._labels if widget.text())


@guarded
class FittedScroll(QScrollArea):
    """No taller than its text, which scrolls only where there is no room for it all."""

    def __init__(self, text: Paragraphs) -> None:
        super().__init__()
        self._text = text
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(text)

    def fit(self) -> None:
        """Call it when the text has changed."""
        self.setMaximumHeight(max(0, self._text.heightForWidth(self.viewport().width())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()


def grid(rows: Rows, of_figures: bool) -> QGridLayout:
    """A table that takes the height it needs. Figures are set to the right, and words wrap."""
    layout = QGridLayout()
    layout.setHorizontalSpacing(10)
    layout.setVerticalSpacing(3)
    for number, cells in enumerate(rows):
        for place, text in enumerate(cells):
            is_strong = number == 0 or (of_figures and place == 1)
            role = "heading" if is_strong else "muted" if place == 0 else ""
            if of_figures and place:  # words are stacked, to keep the columns narrow
                text = text.replace(" ", "\n")
            cell = label(text, role, wrap=place > 0 and not of_figures)
            side = (
                Qt.AlignmentFlag.AlignRight if of_figures and place else Qt.AlignmentFlag.AlignLeft
            )
            cell.setAlignment(side | Qt.AlignmentFlag.AlignTop)
            layout.addWidget(cell, 2 * number, place)
            layout.setColumnStretch(place, min(1, place))
        rule = QFrame()
        rule.setObjectName("rule")
        rule.setFixedHeight(1)
        layout.addWidget(rule, 2 * number + 1, 0, 1, len(cells))
    return layout
