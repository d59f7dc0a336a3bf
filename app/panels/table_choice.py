"""Choosing the user's own table for a study: a load profile, or a regulation signal."""

from dataclasses import replace
from pathlib import Path

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import ElidedLabel, button, row
from tieline.app.widgets.dialogs import ask_open_path, show_report
from tieline.engine.core.problem import TableInput
from tieline.engine.core.settings import Noise
from tieline.engine.files.documents import read_document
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


def use_table(engine: EngineLink, problem: str, path: Path | None) -> None:
    """The file then sets the run's length and, unless noise is added, every disturbance."""

    def revised(part: Scenario) -> Scenario:
        document = None if path is None else read_document(path)
        part = replace(part, noise=Noise(), rounds=None if document else part.rounds)
        table = _table(problem)
        return part.with_settings(**dict.fromkeys(table.also_sets), **{table.key: document})

    if engine.revise(problem, revised, from_start=True) and path is not None:
        setup = engine.snapshot.frames[problem].setup
        length = (
            f"{setup.round_s:g} s" if setup.round_s < 120 else f"{setup.round_s / 60:g} minutes"
        )
        rows = [("Rounds", f"{setup.rounds:,}"), ("Each round", length)]
        show_report(engine.window, path.name, rows, setup.table_notes)


class TableChoice(Group):
    def __init__(self, engine: EngineLink, problem: str) -> None:
        super().__init__()
        self.name = ElidedLabel("muted")
        self.name.setMinimumWidth(60)
        what = _table(problem).name
        self.open = button(
            "Open…", f"Use a {what} from CSV or xlsx", lambda: ask_for_table(engine, problem)
        )
        self.remove = button(
            "Remove", f"Go on without the {what}", lambda: use_table(engine, problem, None)
        )
        row((self.name, 1), self.open, self.remove, parent=self)

    def draw(self, frame: Frame) -> None:
        table = frame.scenario.table
        self.name.setText("Built in" if table is None else table.name)
        self.remove.setVisible(table is not None)
