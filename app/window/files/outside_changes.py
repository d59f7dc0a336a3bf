"""Noticing that a study's file, or one that it links to, has been changed by another program."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.banner import Banner
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document, read_document
from tieline.engine.files.overwrites import Stamp, stamp_of
from tieline.engine.grid.formats.registry import with_companions
from tieline.engine.scenario.scenario import Scenario


def found_at(path: Path | None) -> Document | None:
    try:
        return None if path is None else read_document(path)
    except InputError:
        return None


def linked_files(scenario: Scenario) -> list[Document]:
    files = (file for part in scenario.parts.values() for file in part.files)
    return [file for file in files if file.path is not None]


class OutsideChanges:
    def __init__(
        self, engine: EngineLink, banner: Banner, reopen: Callable[[Path], object]
    ) -> None:
        self._engine, self._banner, self._reopen = engine, banner, reopen
        self._looked_at: dict[Path | None, list[Stamp]] = {}

    def offer_reload(self, study_file: Document | None) -> None:
        """Once for each change, and only when the banner has nothing else to say."""
        if not self._banner.isHidden() or QApplication.activeModalWidget() is not None:
            return
        linked = linked_files(self._engine.snapshot.scenario)
        if study_file and (path := study_file.path) and self._has_news(study_file):
            text = f"{path.name} has been changed by another program. This is the study as it was."
            self._banner.offer(text, {"Reload": partial(self._reopen, path)})
        elif any([self._has_news(file) for file in linked]):  # noqa: C419 (it must look at each)
            self.offer_linked_files()

    def offer_linked_files(self, preface: str = "") -> bool:
        """Returns whether any differs from the copy that the run uses."""
        stale = [file for file in linked_files(self._engine.snapshot.scenario) if _is_stale(file)]
        if stale:
            names = " and ".join(dict.fromkeys(file.name for file in stale))
            text = f"{preface}The figures here are from {names} as it was: it has changed on disk."
            self._banner.offer(text, {"Reload": partial(self._reload, stale)})
        return bool(stale)

    def _has_news(self, file: Document) -> bool:
        stamps = [stamp_of(path) for path in file.paths]
        before, self._looked_at[file.path] = self._looked_at.get(file.path), stamps
        return before != stamps and _is_stale(file)

    def _reload(self, stale: list[Document]) -> None:
        def reloaded(part: Scenario) -> Scenario:
            return part.with_files(lambda file: _as_now(file) if file in stale else file)

        for problem, part in self._engine.snapshot.scenario.parts.items():
            if any(file in stale for file in part.files):
                self._engine.revise(problem, reloaded, from_start=True)


def _is_stale(file: Document) -> bool:
    try:
        return _as_now(file) != file
    except InputError:
        return False


def _as_now(file: Document) -> Document:
    if file.path is None:
        return file
    found = read_document(file.path)
    return with_companions(found) if file.companions else found
