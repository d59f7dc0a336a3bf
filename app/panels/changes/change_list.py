"""The what-if changes that a study holds, each of which can be dropped or moved to round 1."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidgetItem, QSizePolicy

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import STRETCH, button, column, label, row, wrapping_list
from tieline.engine.core.contract.events import Event
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.changes import changes, throughout, without
from tieline.engine.simulation.frame import Frame

_MOST_SHOWN = 200


class ChangeList(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self._listed: tuple[object, ...] = ()
        self._changes: list[Event] = []
        self.list = wrapping_list("Changes", "What makes this case differ from the files")
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.list.setMinimumHeight(70)
        self.list.currentRowChanged.connect(self._enable)
        self.from_start = button(
            "From round 1", "Make this change hold for the whole run", self._move_to_start
        )
        self.remove = button("Remove", "Compute the run again without this change", self._remove)
        top = row(label("Changes", "heading"), STRETCH, self.from_start, self.remove)
        column(top, (self.list, 1), parent=self)

    def draw(self, frame: Frame) -> None:
        if self._listed and self._listed[0] is frame.scenario and self._listed[1] is frame.refused:
            return
        self._listed = (frame.scenario, frame.refused)
        self._changes = [c for c in changes(frame.scenario) if c not in frame.refused]
        del self._changes[:-_MOST_SHOWN]
        self.list.clear()
        for change in self._changes:
            when = "Whole run" if change.round == 1 else f"From round {change.round:,}"
            self.list.addItem(f"{when}: {change.label()}")
        if self._changes:
            self.list.setCurrentRow(len(self._changes) - 1)
        else:
            nothing = QListWidgetItem("None yet.", self.list)
            nothing.setFlags(Qt.ItemFlag.NoItemFlags)
        self._enable()

    def _chosen(self) -> Event | None:
        place = self.list.currentRow()
        return self._changes[place] if 0 <= place < len(self._changes) else None

    def _enable(self) -> None:
        change = self._chosen()
        self.remove.setEnabled(change is not None)
        self.from_start.setEnabled(change is not None and change.round > 1)

    def _move_to_start(self) -> None:
        if change := self._chosen():
            self._engine.revise(RECONFIGURATION, lambda s: throughout(without(s, change), change))

    def _remove(self) -> None:
        if change := self._chosen():
            self._engine.revise(RECONFIGURATION, lambda study: without(study, change))
