"""A message inside the window, which stops nothing and needs no answer."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QPushButton

from tieline.app.widgets.controls import button, label, row

_NEWS_MS = 7000
_MOST_CHARACTERS = 600


class Banner(QFrame):
    held_back = Signal(str)
    """A message that has come while it is held."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._is_held = self._is_waiting = False
        self._choices: list[QPushButton] = []
        dismiss = button("Dismiss", "Hide this message", self.hide)
        self._row = row((self.message, 1), dismiss, parent=self)
        self._row.setContentsMargins(12, 4, 6, 4)
        self._fade = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._fade.timeout.connect(self.hide)
        self.hide()

    def tell(self, text: str) -> None:
        """News, which goes away by itself."""
        self._show(text, severe=False)
        self._fade.start()

    def warn(self, text: str) -> None:
        self._show(text, severe=True)

    def drop_warning(self) -> None:
        if self.property("severe"):
            self._is_waiting = False
            self.hide()

    def set_held(self, held: bool) -> None:
        """Keep it out of sight, for presenting. A warning or an offer comes back afterwards."""
        if held != self._is_held:
            self._is_held = held
            if held:
                self._is_waiting = not self.isHidden()
            is_lasting = bool(self.property("severe") or self._choices)
            self.setVisible(not held and self._is_waiting and is_lasting)

    def offer(self, text: str, choices: Mapping[str, Callable[[], object]]) -> None:
        self._show(text, severe=False)
        for name, chosen in choices.items():
            choice = button(name, text, self.hide)
            choice.clicked.connect(lambda _=False, chosen=chosen: chosen())
            self._row.insertWidget(self._row.count() - 1, choice)
            self._choices.append(choice)

    def _show(self, text: str, severe: bool) -> None:
        self._fade.stop()
        while self._choices:
            choice = self._choices.pop()
            choice.hide()
            choice.deleteLater()
        self.message.setText(text[:_MOST_CHARACTERS] + "…" * (len(text) > _MOST_CHARACTERS))
        self.setProperty("severe", severe)
        self.style().unpolish(self)
        self.style().polish(self)
        self._is_waiting = self._is_held
        if self._is_held:
            self.held_back.emit(self.message.text())
        else:
            self.show()
