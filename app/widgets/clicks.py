"""Buttons whose action must not happen twice by a slip of the finger."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QAbstractButton

from tieline.app.widgets.guard import guarded


@guarded
class _SecondClickFilter(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return event.type() == QEvent.Type.MouseButtonDblClick


def count_double_clicks_once(*buttons: QAbstractButton) -> None:
    for button in buttons:
        button.installEventFilter(_SecondClickFilter(button))
