"""Saving the open study, and never dropping unsaved work without asking."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMessageBox

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.dialogs import ask, ask_save_path, may_replace
from tieline.app.widgets.tasks import wait_for
from tieline.app.window.files.outside_changes import OutsideChanges, found_at, linked_files
from tieline.app.window.files.recent import RecentFiles
from tieline.app.window.files.recovery import Recovery
from tieline.app.window.workspace import Workspace
from tieline.engine.files.documents import Document
from tieline.engine.files.overwrites import consent, guarding_files, is_same_file, note_read
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import (
    SUFFIX,
    save_scenario,
)
from tieline.engine.simulation.study import companion

KEEP_EVERY_MS = 5000
_WHOLE, _LINKED = "Study with its files inside, to send", "Study that links to its files"
_CHANGED = "has been changed by another program since it was opened or saved here"
_Answer = QMessageBox.StandardButton


class StudySaver(QObject):
    def __init__(
        self,
        workspace: Workspace,
        engine: EngineLink,
        recent: RecentFiles,
        reopen: Callable[[Path], bool],
    ) -> None:
        super().__init__(workspace)
        self._workspace, self._engine, self._recent = workspace, engine, recent
        self.path: Path | None = None
        self._on_disk: Document | None = None
        """The study's file, as it was when last opened or saved."""
        self._guard = ExitStack()
        self._guard.enter_context(guarding_files(is_one_command=False))
        self._is_self_contained = True
        self._saved: Scenario | None = engine.snapshot.scenario
        self.recovery = Recovery()
        self.keeper = QTimer(self, interval=KEEP_EVERY_MS)
        self.keeper.timeout.connect(self._keep)
        self._outside = OutsideChanges(engine, workspace.banner, reopen)
        self.keeper.timeout.connect(lambda: self._outside.offer_reload(self._on_disk))
        self.keeper.start()
        engine.save_asked.connect(self.save)

    def close(self) -> None:
        self.keeper.stop()
        self.recovery.drop()
        self._guard.close()

    @property
    def is_unsaved(self) -> bool:
        """Looking at the Lab adds a study to the scenario, which is no work to lose."""
        now, saved = self._engine.snapshot.scenario, self._saved
        if saved is None or now is saved:
            return saved is None
        return any(
            part != saved.parts.get(name, replace(companion(now, name), rounds=part.rounds))
            for name, part in now.parts.items()
        )

    def follow(self, scenario: Scenario, path: Path | None) -> None:
        """The engine has just opened this, from this study file if from any."""
        # A trainee's Ctrl+S must not write their attempt over the drill.
        self.path = path if scenario.drill is None else None
        self._on_disk = found_at(self.path)
        self._saved = self._engine.snapshot.scenario
        for file in chain.from_iterable(file.paths for file in linked_files(scenario)):
            note_read(file)
        # A study that links to its files goes on doing so, or it would miss later edits of them.
        self._is_self_contained = not (path and linked_files(scenario))

    def forget_file(self) -> None:
        """Recovered work is unsaved, and has no file of its own."""
        self.path = self._saved = self._on_disk = None
        self._keep()

    def save(self) -> bool:
        """A study that has become a drill, or another problem, is not written over its file."""
        now = self._engine.snapshot.scenario
        saved = self._saved or now
        if self.path is None or now.problem != saved.problem or (now.drill and not saved.drill):
            return self.save_as()
        return self._write_back(self.path)

    def save_as(self) -> bool:
        title, study = self._engine.snapshot.main.title, _dated(self._engine.snapshot.scenario)
        title = " ".join(filter(None, (study.trainee[:40], study.date, title)))
        kinds = {_WHOLE: [SUFFIX], _LINKED: [SUFFIX]}
        chosen = ask_save_path(self._workspace, "Save the study", title, kinds, self.path)
        if chosen is None:
            return False
        self._is_self_contained = chosen[1] == _WHOLE
        is_own = self.path is not None and is_same_file(chosen[0], self.path)
        return self._write_back(chosen[0]) if is_own else self._write(chosen[0], self._on_disk)

    def may_drop_work(self) -> bool:
        self._engine.catch_up()
        if not self.is_unsaved:
            return True
        answers = _Answer.Save | _Answer.Discard | _Answer.Cancel
        answer = ask(self._workspace, "Save the changes to this study?", answers)
        return self.save() if answer == _Answer.Save else answer == _Answer.Discard

    def _write_back(self, path: Path) -> bool:
        found = found_at(path)
        if found is None or (self._on_disk is not None and found.data == self._on_disk.data):
            consent(path)
        elif not may_replace(self._workspace, path, _CHANGED):
            return False
        return self._write(path, found or self._on_disk)

    def _write(self, path: Path, original: Document | None) -> bool:
        self._engine.catch_up()
        scenario, whole = self._engine.snapshot.scenario, self._is_self_contained
        shown = replace(_dated(scenario), window=self._workspace.look())
        with self._engine.reporting():
            packed = wait_for(
                self._workspace, "Saving", lambda _: save_scenario(shown, path, whole, original)
            )
            self.path, self._saved, self._on_disk = path, scenario, found_at(path)
            self._recent.add(str(path.absolute()))
            self._keep()
            news = f"Saved {path}" + (f", with {' and '.join(packed)} inside." if packed else ".")
            if not self._outside.offer_linked_files(f"{news} "):
                self._engine.told.emit(news)
            self._engine.refresh()
            return True
        return False

    def _keep(self) -> None:
        if self.is_unsaved:
            scenario = self._engine.snapshot.scenario
            self.recovery.keep(replace(scenario, window=self._workspace.look()))
        else:
            self.recovery.drop()


def _dated(scenario: Scenario) -> Scenario:
    """An attempt at a drill takes the date on which it is first saved."""
    is_attempt = scenario.trainee or scenario.events != scenario.planned_events
    if scenario.drill is None or scenario.date or not is_attempt:
        return scenario
    return replace(scenario, date=date.today().isoformat())
