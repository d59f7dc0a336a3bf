"""The controls that say which study to make, and how."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QTabBar, QWidget

from tieline.app.widgets.controls import Chooser, explain, holder, ids_in, label, row, text_field
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.analysis.planning import studies
from tieline.engine.analysis.planning.answers import Answer, HostedKind, HostedShape
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.scenario.kept_plans import StudyName
from tieline.engine.scenario.scenario import Scenario

STUDIES: dict[StudyName, tuple[str, str]] = {
    "open-points": (
        "Open points",
        "Where should the open points be? This finds the one state that is best over the whole "
        "period, and what switching more often would add.",
    ),
    "outages": (
        "Outages",
        "What happens when a line fails? This isolates each line and transformer in turn, and "
        "restores as much load as the limits allow.",
    ),
    "hosting": (
        "Hosting capacity",
        "How much more will fit? This finds the most generation or load that each bus can add "
        "while every limit holds.",
    ),
}
"""Each one's title, and what it answers."""


class Questions(QWidget):
    study_changed = Signal()

    def __init__(self, price_changed: Callable[[float], object]) -> None:
        super().__init__()
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False, drawBase=False)
        self.tabs.setAccessibleName("Studies")
        for title, _ in STUDIES.values():
            self.tabs.addTab(title)
        self.price = NumberBox(
            "Energy price",
            "Money for a kWh, in your own currency",
            (0, 1e6),
            step=0.01,
            decimals=4,
            changed=price_changed,
        )
        self.price.setSpecialValueText("None")
        self.round = NumberBox("Round", "The round in which each line fails", (0, MAX_ROUNDS))
        self.round.setSpecialValueText("Highest load")
        self.kind = Chooser("What is added", "What each bus adds, at unity power factor")
        self.kind.offer({"generation": "Generation", "load": "Load"})
        self.shape = Chooser("Shape", "How it varies over the day; the figure is its peak")
        self.shape.offer({"constant": "Constant", "solar": "Solar", "charging": "Charging"})
        self.buses = text_field(
            "Buses", "Ids with commas between them, or none for all", "All buses"
        )
        self.buses.setMaximumWidth(110)
        self.reconfigure = QCheckBox("Try other states")
        self.reconfigure.setChecked(True)
        explain(
            self.reconfigure, "Try other states", "Also find each bus's best state, which is slower"
        )
        self._options = [
            holder(row(label("Price of a kWh"), self.price)),
            holder(row(label("Round"), self.round)),
            holder(row(self.kind, self.shape, self.buses, self.reconfigure)),
        ]
        row(self.tabs, *self._options, parent=self).setSpacing(16)
        self.tabs.currentChanged.connect(self._show_options)
        self._show_options()

    @property
    def study(self) -> StudyName:
        return list(STUDIES)[self.tabs.currentIndex()]

    def asked(self) -> Callable[[Scenario, Progress], Answer]:
        """The study as the controls now stand, to be made on another thread."""
        if self.study == "open-points":
            return lambda scenario, progress: studies.plan_open_points(scenario, None, progress)
        if self.study == "outages":
            number = self.round.whole() or None
            return lambda scenario, progress: studies.plan_outages(scenario, number, None, progress)
        kind, shape = cast(HostedKind, self.kind.key()), cast(HostedShape, self.shape.key())
        bus_ids, reconfigure = ids_in(self.buses.text()), self.reconfigure.isChecked()
        return lambda scenario, progress: studies.plan_hosting(
            scenario, kind, shape, bus_ids, reconfigure, None, progress
        )

    def _show_options(self, *_: object) -> None:
        for number, options in enumerate(self._options):
            options.setVisible(number == self.tabs.currentIndex())
        self.study_changed.emit()
