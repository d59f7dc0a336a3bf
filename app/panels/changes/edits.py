"""Adding a line, or changing one, by clicking on the diagram."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QListWidgetItem, QSizePolicy

from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    button,
    column,
    holder,
    label,
    row,
    scrolling,
    text_field,
    wrapping_list,
)
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.errors import InputError
from tieline.engine.grid.edits import BadEdit, Edit, fitting, with_edits
from tieline.engine.grid.network import Network
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.versions import with_run_before_edits
from tieline.engine.simulation.network_frame import NetworkFrame

_ADD, _CHANGE = "add-line", "change-line"
_ADVICE = {
    _ADD: "Click two buses on the diagram. The new line has a switch, and is normally open.",
    _CHANGE: "Click a line on the diagram, then give its new impedance or rating.",
}
_UNBALANCED = "An unbalanced feeder cannot be edited here. Make the change in its OpenDSS script."
_OHM_DECIMALS = 4


class EditPanel(Group):
    def __init__(self, engine: EngineLink, pane: DiagramPane) -> None:
        super().__init__()
        self._engine, self._pane = engine, pane
        self._network: Network | None = None
        self._edits: tuple[Edit, ...] = ()
        self.kind = Chooser("Kind of edit", "What to do to the network", lambda _: self._begin())
        self.kind.offer({_ADD: "Add a line or tie", _CHANGE: "Change a line"})
        self._advice = label(role="small", wrap=True)
        self.line = text_field("Line", "The line's id")
        self.line.textEdited.connect(self._fill)
        self.start, self.end = (
            text_field(name, "A bus's id", "Click a bus") for name in ("From bus", "To bus")
        )
        self.resistance, self.reactance = (
            NumberBox(
                name, "Of the whole line", (0, 1e6), step=0.1, decimals=_OHM_DECIMALS, unit="Ω"
            )
            for name in ("Resistance", "Reactance")
        )
        self.rating = NumberBox("Rating", "In amperes. It may be left empty.", (0, 1e6), unit="A")
        self.cost = NumberBox("Cost", "Money, for the payback in a plan's report", (0, 1e12))
        for box in (self.rating, self.cost):
            box.setSpecialValueText(" ")  # a word would have to be deleted before typing
        for box in (self.resistance, self.reactance, self.rating, self.cost):
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.apply = button("Add the line", "It holds for the whole run", self._apply, "primary")
        self._form = form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Line", self.line)
        self._ends = holder(row((self.start, 1), label("to"), (self.end, 1)))
        form.addRow("From bus", self._ends)
        form.addRow(label("R and X"), row((self.resistance, 1), (self.reactance, 1)))
        form.addRow(label("Rating, A"), row((self.rating, 1), label("Cost"), (self.cost, 1)))
        self.list = wrapping_list("Edits", "How this study's network differs from its file")
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.list.itemClicked.connect(lambda _: self._locate())
        self.remove = button("Remove", "Compute the run again without this edit", self._remove)
        self.before = button(
            "Show the run before the edits",
            "Pin the same run on the unedited network, faintly, under the plots",
            self._pin_before,
        )
        heading = row(label("Edits", "heading"), STRETCH, self.remove)
        top = (self.kind, self._advice, form, row(STRETCH, self.apply))
        column(scrolling(column(*top, heading, (self.list, 1), self.before)), parent=self)

    def draw(self, frame: NetworkFrame) -> None:
        self.setEnabled(frame.scenario.drill is None and frame.setup.network.phases is None)
        if frame.setup.network is self._network:
            return
        self._network, self._edits = frame.setup.network, frame.scenario.settings.edits
        self.list.clear()
        self.list.addItems([str(edit) for edit in self._edits])
        self.list.setCurrentRow(len(self._edits) - 1)
        if not self._edits:
            QListWidgetItem("None yet.", self.list).setFlags(Qt.ItemFlag.NoItemFlags)
        for control in (self.remove, self.before):
            control.setEnabled(bool(self._edits))
        self._begin()

    def pick(self, kind: str, name: str) -> None:
        """A line is one to change, and a bus is the next end of one to add."""
        if kind == "line" and self.kind.key() == _ADD and self.start.text():
            # A click that just misses a bus must not empty the form.
            ends = (self.start.text(), self.end.text())
            self._pane.diagram.select(buses=[bus for bus in ends if bus in self._bus_ids()])
            self._engine.told.emit("That is a line. Click a bus, or choose Change a line.")
            return
        self.kind.choose(_CHANGE if kind == "line" else _ADD)
        if kind == "line":
            self.line.setText(name)
            self._fill()
        elif self.end.text() or self.start.text() in ("", name):
            self.start.setText(name)
            self.end.clear()
        else:
            self.end.setText(name)
            self._pane.diagram.select(buses=[self.start.text(), name])

    def _bus_ids(self) -> dict[str, int]:
        assert self._network is not None
        return self._network.buses.index

    def _begin(self) -> None:
        assert self._network is not None
        adds, taken = self.kind.key() == _ADD, self._network.branches.index
        self._advice.setText(_UNBALANCED if self._network.phases else _ADVICE[self.kind.key()])
        self._form.setRowVisible(self._ends, adds)
        self.apply.setText("Add the line" if adds else "Change the line")
        self.apply.setAccessibleName(self.apply.text())
        self.line.setText(next(f"N{n}" for n in count(1) if f"N{n}" not in taken) if adds else "")
        self.line.setPlaceholderText("" if adds else "Click a line")
        self.start.clear()
        self.end.clear()
        for box in (self.resistance, self.reactance, self.rating, self.cost):
            box.setValue(0)

    def _present(self) -> dict[str, float] | None:
        """The values of the line that is to be changed, as the boxes would show them."""
        assert self._network is not None
        branch = self._network.branches.index.get(self.line.text().strip())
        if branch is None or self.kind.key() == _ADD:
            return None
        ohms = self._network.impedance_ohm(branch)
        return {
            "r_ohm": max(0.0, round(ohms.real, _OHM_DECIMALS)),
            "x_ohm": max(0.0, round(ohms.imag, _OHM_DECIMALS)),
            "rating_a": round(float(np.nan_to_num(self._network.branches.rating_a[branch]))),
        }

    def _boxes(self) -> dict[str, NumberBox]:
        return {"r_ohm": self.resistance, "x_ohm": self.reactance, "rating_a": self.rating}

    def _fill(self) -> None:
        for key, value in (self._present() or {}).items():
            self._boxes()[key].setValue(value)

    def _edit(self) -> Edit:
        line, present = self.line.text().strip(), self._present() or {}
        values: dict[str, Any] = {
            key: box.value()
            for key, box in self._boxes().items()
            if box.value() != present.get(key)
        }
        if values.get("rating_a") == 0:
            if present:
                raise InputError("A line's rating can be changed, but not taken away.")
            del values["rating_a"]
        cost = self.cost.value() or None
        if self.kind.key() == _CHANGE:
            if not line or not values:
                raise InputError("Click a line, then change its resistance, reactance or rating.")
            return Edit(kind="change-line", line=line, cost=cost, **values)
        start, end = self.start.text().strip(), self.end.text().strip()
        if not (line and start and end):
            raise InputError("Give the new line an id, and click the two buses that it joins.")
        if not (values["r_ohm"] or values["x_ohm"]):
            raise InputError("Give the new line's resistance and reactance.")
        return Edit(kind="add-line", line=line, from_=start, to=end, cost=cost, **values)

    def _apply(self) -> None:
        assert self._network is not None
        with self._engine.reporting():
            edits = (*self._edits, self._edit())
            try:
                with_edits(self._network.unedited or self._network, edits)
            except BadEdit as bad:
                raise InputError(bad.reason) from None
            if self._revise(lambda study: study.with_settings(edits=edits)):
                self._pane.diagram.select()

    def _remove(self) -> None:
        """A later change of a line that is removed goes with it."""
        assert self._network is not None
        place, base = self.list.currentRow(), self._network.unedited or self._network
        edits = fitting(base, self._edits[:place] + self._edits[place + 1 :])
        self._revise(lambda study: study.with_settings(edits=edits))

    def _pin_before(self) -> None:
        rounds = self._engine.snapshot.frames[RECONFIGURATION].setup.rounds
        if self._revise(lambda study: with_run_before_edits(study, rounds)):
            self._engine.told.emit("The run before the edits is pinned, faintly, under Plots.")

    def _revise(self, change: Callable[[Any], Any]) -> bool:
        return self._engine.revise(RECONFIGURATION, change)

    def _locate(self) -> None:
        if 0 <= self.list.currentRow() < len(self._edits):
            self._pane.diagram.select(lines=[self._edits[self.list.currentRow()].line])
