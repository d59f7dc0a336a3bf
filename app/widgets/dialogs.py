"""The dialogs that several parts of the window share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLayout,
    QMessageBox,
    QWidget,
)

from tieline.app.widgets.controls import STRETCH, column, commit_typing, label, scrolling
from tieline.engine.files.overwrites import consent, is_same_file, objection

FileKinds = Mapping[str, Sequence[str]]
"""The suffixes of each kind of file, by its name."""
_Button = QDialogButtonBox.StandardButton
_Answer = QMessageBox.StandardButton


class _Folders:
    """Where the user last was, so that the next dialog starts there."""

    last = Path()


def ask_open_path(parent: QWidget | None, title: str, kinds: FileKinds) -> Path | None:
    filters = ";;".join([*_filters(kinds), "All files (*)"])
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_Folders.last), filters)
    if name:
        _Folders.last = Path(name).parent
    return Path(name) if name else None


def ask_folder(parent: QWidget | None, title: str) -> Path | None:
    if name := QFileDialog.getExistingDirectory(parent, title, str(_Folders.last)):
        _Folders.last = Path(name)
    return Path(name) if name else None


def ask_save_path(
    parent: QWidget | None, title: str, stem: str, kinds: FileKinds, own: Path | None = None
) -> tuple[Path, str] | None:
    """The path, with a suffix of one of the kinds, and the name of the kind chosen. It may be
    written: the user is asked about an input, unless that is `own`, the file being saved."""
    filters = dict(zip(_filters(kinds), kinds, strict=True))
    suggested = _Folders.last / (re.sub(r"[^\w-]+", "-", stem.lower()).strip("-")[:60] or "tieline")
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    if not name:
        return None
    path, kind = Path(name), filters.get(chosen, next(iter(kinds)))
    _Folders.last = path.parent
    reason = None
    if not any(path.suffix.lower() in suffixes for suffixes in kinds.values()):
        path = path.with_name(path.name + kinds[kind][0])
        # The file dialog asked only about the name as typed.
        reason = "exists" if path.exists() else None
    if own is None or not is_same_file(path, own):
        reason = objection(path) or reason
    return (path, kind) if reason is None or may_replace(parent, path, reason) else None


def may_replace(parent: QWidget | None, path: Path, reason: str) -> bool:
    """Ask, and on a yes let the next write over this file through."""
    question = f"{path.name} {reason}. Replace it? What it holds now will be lost."
    if ask(parent, question, _Answer.Yes | _Answer.Cancel, _Answer.Cancel) != _Answer.Yes:
        return False
    consent(path)
    return True


def _filters(kinds: FileKinds) -> list[str]:
    return [f"{name} ({' '.join(f'*{s}' for s in suffixes)})" for name, suffixes in kinds.items()]


def ask(
    parent: QWidget | None, question: str, answers: _Answer, default: _Answer = _Answer.NoButton
) -> _Answer:
    box = QMessageBox(QMessageBox.Icon.Question, "tieline", question, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    for choice in box.buttons():
        choice.setIcon(QIcon())
    answer = _Answer(box.exec())
    box.deleteLater()
    return answer


def confirmed(parent: QWidget | None, title: str, form: QLayout, verb: str = "OK") -> bool:
    """Show the form until the user answers. Its fields can be read until control returns to Qt."""
    dialog = _dialog(parent, title, form, _Button.Ok | _Button.Cancel, verb)
    is_accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return is_accepted


def show_sheet(parent: QWidget | None, title: str, content: QLayout) -> QDialog:
    """Something to read, which leaves the window usable."""
    dialog = _dialog(parent, title, content, _Button.Close)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.show()
    return dialog


def show_report(
    parent: QWidget | None,
    name: str,
    rows: Iterable[tuple[str, str]],
    notes: Sequence[str],
    intro: str = "",
) -> None:
    """What was read from a file, and what was converted or assumed."""
    form = QFormLayout()
    for heading, value in rows:
        form.addRow(label(heading, "muted"), label(value, wrap=True))
    remarks = [label(f"• {text}", wrap=True) for text in notes]
    remarks = remarks or [label("Nothing was converted, assumed or left out.", "muted")]
    subheading = label("Converted, assumed or left out", "heading")
    top = [label(name, "title", wrap=True), *([label(intro, "small", wrap=True)] if intro else [])]
    body = scrolling(column(*top, form, subheading, *remarks, STRETCH))
    dialog = show_sheet(parent, "What was read", column(body))
    dialog.setObjectName("report")
    content = body.widget()
    assert content is not None
    dialog.resize(600, min(600, content.heightForWidth(560) + 80))


def _dialog(
    parent: QWidget | None, title: str, content: QLayout, buttons: _Button, verb: str = ""
) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(420)
    box = QDialogButtonBox(buttons)
    for choice in box.buttons():
        choice.setIcon(QIcon())
    if verb:
        box.button(_Button.Ok).setText(verb)
        box.button(_Button.Ok).setProperty("role", "primary")
    box.accepted.connect(lambda: commit_typing(dialog))
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    layout = column((content, 1), box, parent=dialog)
    layout.setContentsMargins(16, 14, 16, 12)
    layout.setSpacing(12)
    return dialog
