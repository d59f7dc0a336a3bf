"""Choosing the user's own table for a study: a load profile, or a regulation signal."""

from dataclasses import replace
from pathlib import Path

from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import LIGHT
from tieline.app.views.group import Group
from tieline.app.widgets.controls import ElidedLabel, button, row
from tieline.app.widgets.dialogs import ask_open_path
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.contract.problem import TableInput
from tieline.engine.core.contract.settings import Noise
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document, read_document
from tieline.engine.files.tables.choices import TableChoices, as_keys, choices_in
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.opening import TABLE_SUFFIXES
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.frame import Frame


def _table(problem: str) -> TableInput:
    table = problem_named(problem).table
    assert table is not None
    return table


def ask_for_table(engine: EngineLink, problem: str) -> None:
    path = ask_open_path(
        engine.window, f"Open a {_table(problem).name}", {"Tables": TABLE_SUFFIXES}
    )
    if path is not None:
        use_table(engine, problem, path)


def use_table(engine: EngineLink, problem: str, path: Path) -> None:
    """Shows how the file would be read, and uses it once the user agrees."""
    with engine.reporting():
        document = wait_for(engine.window, f"Opening {path.name}", lambda _: read_document(path))
        _check(engine, problem, document, TableChoices(), is_new=True)


def edit_table(engine: EngineLink, problem: str) -> None:
    part = engine.snapshot.scenario.parts[problem]
    if part.table is not None:
        choices = replace(choices_in(part.settings, _table(problem).key), as_first_read=False)
        with engine.reporting():
            _check(engine, problem, part.table, choices, is_new=False)


def _check(
    engine: EngineLink, problem: str, document: Document, choices: TableChoices, is_new: bool
) -> None:
    # The table readers are no part of the first frame.
    from tieline.app.panels.tables.table_preview import TablePreview

    table = _table(problem)
    if table.previewer is None:
        _set_table(engine, problem, document, choices, is_new)
        return
    part = engine.snapshot.scenario.parts[problem].with_settings(**{table.key: document})
    previewer = table.previewer(part.settings)
    first = wait_for(
        engine.window, f"Reading {document.name}", lambda _: previewer.preview(choices)
    )
    if not first.columns:
        raise InputError(f"{document.name}: {first.problem}")
    theme = getattr(engine.window, "theme", LIGHT)
    dialog = TablePreview(engine.window, table.name, previewer, choices, first, theme)
    dialog.chosen.connect(lambda chosen: _set_table(engine, problem, document, chosen, is_new))
    dialog.open()


def _set_table(
    engine: EngineLink, problem: str, document: Document | None, choices: TableChoices, is_new: bool
) -> None:
    """A new file sets the run's length and, unless noise is added, every disturbance."""
    table = _table(problem)

    def revised(part: Scenario) -> Scenario:
        keys = as_keys(choices, part.settings, table.key)
        if not is_new:
            return part.with_settings(**keys)
        part = replace(part, noise=Noise(), rounds=None if document else part.rounds)
        return part.with_settings(**dict.fromkeys(table.also_sets), **keys, **{table.key: document})

    if engine.revise(problem, revised, from_start=True) and document is not None:
        for reading in engine.snapshot.frames[problem].setup.table_notes[:1]:
            engine.told.emit(reading)


class TableChoice(Group):
    def __init__(self, engine: EngineLink, problem: str) -> None:
        super().__init__()
        self.name = ElidedLabel("muted")
        self.name.setMinimumWidth(60)
        self._key, what = _table(problem).key, _table(problem).name
        self.open = button(
            "Open…", f"Use a {what} from CSV or xlsx", lambda: ask_for_table(engine, problem)
        )
        self.edit = button(
            "Edit…",
            f"See how the {what} is read, and correct it",
            lambda: edit_table(engine, problem),
        )
        self.remove = button(
            "Remove",
            f"Go on without the {what}",
            lambda: _set_table(engine, problem, None, TableChoices(), is_new=True),
        )
        row((self.name, 1), self.open, self.edit, self.remove, parent=self)
        self.edit.hide()
        self.remove.hide()

    def draw(self, frame: Frame) -> None:
        table = frame.scenario.table
        is_networks = frame.scenario.problem_keys.get(self._key) == "network"
        without = "The network's own" if is_networks else "Built in"
        self.name.setText(without if table is None else table.name)
        self.edit.setVisible(table is not None)
        self.remove.setVisible(table is not None or is_networks)
