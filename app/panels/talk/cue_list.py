"""A talk's cues, each with its picture, and the buttons that change the list."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QIcon, QImage, QPainter, QPixmap
from PySide6.QtWidgets import QAbstractItemView, QListWidgetItem, QWidget

from tieline.app.panels.talk.editor import CueEditor
from tieline.app.theme import Theme
from tieline.app.widgets.controls import button, column, row, wrapping_list
from tieline.app.widgets.drawing import tooltip
from tieline.engine.scenario.cues import Cue
from tieline.engine.simulation.captions import without_figures

_THUMBNAIL = QSize(128, 72)
_MOST_TITLE_CHARACTERS = 48


def heading_of(cue: Cue) -> str:
    return " ".join(without_figures(cue.title, "…").split()) or " and ".join(cue.views).capitalize()


class CueList(QWidget):
    chosen = Signal(int)

    def __init__(self, editor: CueEditor, add: Callable[[], None]) -> None:
        super().__init__()
        self._editor = editor
        self._icons: dict[tuple[int, str], QIcon] = {}
        self.list = wrapping_list("Cues", "Drag a cue to move it. Double-click to edit it.")
        self.list.setIconSize(_THUMBNAIL)
        self.list.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.list.currentRowChanged.connect(self._row_changed)
        self.list.itemActivated.connect(lambda _: self._later(editor.edit, self._number))
        self.list.model().rowsMoved.connect(self._dropped)
        self.add = button("Add…", "A new slide after this one", add)
        self.edit = button("Edit…", "Its words, views and round", lambda: editor.edit(self._number))
        self.copy = button("Duplicate", "Copy this cue", lambda: editor.copy(self._number))
        self.up = button("Earlier", "Move this cue up", lambda: self._shift(-1))
        self.down = button("Later", "Move this cue down", lambda: self._shift(1))
        self.delete = button("Delete", "Undo brings it back", lambda: editor.delete(self._number))
        buttons = row(self.add, self.edit, self.copy), row(self.up, self.down, self.delete)
        column((self.list, 1), *buttons, parent=self)

    def show_cues(
        self,
        cues: Sequence[Cue],
        image_of: Callable[[Cue], QImage | None],
        faults: Mapping[int, str],
        theme: Theme,
    ) -> None:
        icons = {}
        with QSignalBlocker(self.list):
            while self.list.count() > len(cues):
                self.list.takeItem(self.list.count() - 1)
            while self.list.count() < len(cues):
                self.list.addItem(QListWidgetItem())
            for number, cue in enumerate(cues):
                item, heading, image = self.list.item(number), heading_of(cue), image_of(cue)
                is_long = len(heading) > _MOST_TITLE_CHARACTERS
                short = heading[: _MOST_TITLE_CHARACTERS - 1].rstrip() + "…" if is_long else heading
                item.setText(f"{number + 1}. {'⚠ ' * (number in faults)}{short}")
                item.setToolTip(tooltip(heading, f"Round {cue.round:,}", faults.get(number, "")))
                key = (image.cacheKey() if image else 0, theme.name)
                icons[key] = self._icons.get(key) or _icon(image, theme)
                item.setIcon(icons[key])
        self._icons = icons

    def show_number(self, number: int) -> None:
        with QSignalBlocker(self.list):
            self.list.setCurrentRow(number)
        self.up.setEnabled(number > 0)
        self.down.setEnabled(number + 1 < self.list.count())

    @property
    def _number(self) -> int:
        return self.list.currentRow()

    def _row_changed(self, number: int) -> None:
        if number >= 0:
            self.chosen.emit(number)

    def _shift(self, steps: int) -> None:
        self._editor.move(self._number, self._number + steps)

    def _dropped(self, _: object, start: int, __: int, ___: object, before: int) -> None:
        self._later(self._editor.move, start, before - (before > start))

    def _later(self, change: Callable[..., None], *numbers: int) -> None:
        """Once the list has finished with the mouse."""
        QTimer.singleShot(0, self, lambda: change(*numbers))


def _icon(image: QImage | None, theme: Theme) -> QIcon:
    pixmap = QPixmap(_THUMBNAIL * 2)
    pixmap.fill(QColor(theme.border))
    if image is not None:
        size, smooth = pixmap.size() - QSize(4, 4), Qt.TransformationMode.SmoothTransformation
        with QPainter(pixmap) as painter:
            painter.drawImage(2, 2, image.scaled(size, mode=smooth))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint it
    return icon
