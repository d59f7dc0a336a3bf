"""Views put together. Only those that can be seen are drawn."""

from typing import TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QBoxLayout, QFrame

from tieline.app.theme import Theme
from tieline.app.views.view import View
from tieline.app.widgets.guard import guarded
from tieline.engine.simulation.frame import AnyFrame

_View = TypeVar("_View", bound=View)


@guarded
class Group(QFrame):
    """A view of one study, made of other views and controls."""

    def __init__(self) -> None:
        super().__init__()
        self.frame: AnyFrame | None = None
        self._views: list[View] = []
        self._is_stale = False

    def add(self, view: _View) -> _View:
        self._views.append(view)
        return view

    def show_frame(self, frame: AnyFrame) -> None:
        self.frame = frame
        self._is_stale = not self.isVisibleTo(self.window())
        if not self._is_stale:
            self.draw(frame)
        for view in self._views:
            if not self._is_stale or isinstance(view, Group):
                view.show_frame(frame)

    def draw(self, frame: AnyFrame) -> None:
        """Bring the group's own controls up to date."""

    def set_theme(self, theme: Theme) -> None:
        for view in self._views:
            view.set_theme(theme)

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_stale and self.frame is not None:
            self.show_frame(self.frame)


class Card(Group):
    """A group on a raised surface."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")

    def fill(self, layout: QBoxLayout, margin_px: int = 8) -> None:
        layout.setContentsMargins(margin_px + 2, margin_px - 1, margin_px + 2, margin_px - 1)
        self.setLayout(layout)
