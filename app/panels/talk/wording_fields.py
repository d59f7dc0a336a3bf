"""The part of a cue's form that holds its words, its equation and its image."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import QFormLayout, QPlainTextEdit, QWidget

from tieline.app.panels.talk.checks import Frames
from tieline.app.panels.talk.figure_picker import FigurePicker
from tieline.app.views.slides.image import IMAGE_SUFFIXES, read_image
from tieline.app.widgets.controls import ElidedLabel, button, explain, holder, row, text_field
from tieline.app.widgets.dialogs import ask_open_path
from tieline.app.widgets.guard import guarded
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import read_document
from tieline.engine.scenario.cues import Cue

_PARAGRAPHS = {
    "text": ("Text", "Each line is a paragraph. Start one with - for a bullet."),
    "equation": ("Equation", r"LaTeX, as in R_T = \sum_t f_t(S_t). Each line is one equation."),
    "caption": ("Caption", "As in: The network now loses {loss_kw} kW."),
    "notes": ("Notes", "Only the speaker sees these, on the other display."),
}


@guarded
class WordingFields(QWidget):
    failed = Signal(str)

    def __init__(self, cue: Cue, frames: Frames) -> None:
        super().__init__()
        self._image = cue.image
        self._title = text_field("Title", "The heading of the slide")
        self._title.setText(cue.title)
        self._title.installEventFilter(self)
        self._form = form = QFormLayout(self)
        form.addRow("Title", self._title)
        self._image_name = ElidedLabel("muted")
        self._image_name.setText(cue.image.name if cue.image else "None chosen")
        choose = button("Choose an image…", "It is saved inside the talk", self._choose_image)
        choose.setAutoDefault(False)
        self._image_row = holder(row(choose, (self._image_name, 1)))
        form.addRow("Image", self._image_row)
        self._boxes: dict[str, QPlainTextEdit] = {}
        for key, (name, tip) in _PARAGRAPHS.items():
            box = self._boxes[key] = QPlainTextEdit(getattr(cue, key), tabChangesFocus=True)
            explain(box, name, tip)
            box.setPlaceholderText(tip)
            box.setMinimumHeight(44)
            box.installEventFilter(self)
            form.addRow(name, box)
        self._writing: QObject = self._boxes["caption"]
        self.figures = FigurePicker(frames, self._insert)
        form.addRow("Figures", self.figures)

    def show_views(self, plain: set[str], has_still: bool) -> None:
        """Only the fields that these plain views use."""
        self._plain = plain
        self._form.setRowVisible(self._image_row, "image" in plain and not has_still)
        self._form.setRowVisible(self._boxes["equation"], "equation" in plain)
        self._form.setRowVisible(self._boxes["text"], bool(plain))

    def keys(self) -> dict[str, Any]:
        keys: dict[str, Any] = {key: box.toPlainText().strip() for key, box in self._boxes.items()}
        keys["text"] *= bool(self._plain)
        keys["equation"] *= "equation" in self._plain
        image = self._image if "image" in self._plain else None
        return {**keys, "title": self._title.text().strip(), "image": image}

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and watched is not self._boxes["equation"]:
            self._writing = watched
        return False

    def _insert(self, figure: str) -> None:
        box = self._writing
        if isinstance(box, QPlainTextEdit):
            box = self._boxes["caption"] if box.isHidden() else box
            box.insertPlainText(figure)
            box.setFocus()
        else:
            self._title.insert(figure)
            self._title.setFocus()

    def _choose_image(self) -> None:
        if path := ask_open_path(self, "Choose an image", {"Images": IMAGE_SUFFIXES}):
            try:
                # With no path, it is packed into the talk however that is saved.
                image = read_document(path).without_paths()
                read_image(image)
            except InputError as error:
                self.failed.emit(str(error))
            else:
                self._image = image
                self._image_name.setText(image.name)
                self.failed.emit("")
