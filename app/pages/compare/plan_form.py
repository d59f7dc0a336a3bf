"""Choosing what to compare. The rest comes from the study that is open."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QListWidget, QListWidgetItem, QWidget

from tieline.app.views.round_content import algorithm_label
from tieline.app.widgets.controls import Chooser, column, explain, label, text_field
from tieline.app.widgets.drawing import tooltip
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.analysis.compare.plan import (
    COST_WEIGHER,
    DEFAULT_SEEDS,
    Plan,
    cost_sweep,
    has_variants,
    on_equal_terms,
)
from tieline.engine.core.contract.events import SetNoise
from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.core.errors import InputError, counted, quoted
from tieline.engine.core.limits import MAX_ROUNDS, MAX_SEEDS
from tieline.engine.simulation.frame import Frame

_USUAL_ROUNDS = 400
"""A study that is there to be watched is longer than a comparison needs."""
_USUAL_COSTS = "0, 1, 10, 100, 1000"
_ID = Qt.ItemDataRole.UserRole


class PlanForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._frame: Frame | None = None
        self._listed: dict[str, Algorithm] = {}
        self.summary = label(role="small", wrap=True)
        self.algorithms = QListWidget()
        explain(self.algorithms, "Algorithms to compare", "Each meets the very same disturbances")
        self.algorithms.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.algorithms.itemChanged.connect(self._offer_references)
        self.reference = Chooser("Against", "Differences are from this algorithm", self._tell)
        self.reference.setSizeAdjustPolicy(Chooser.SizeAdjustPolicy.AdjustToContentsOnFirstShow)
        self.seeds = NumberBox(
            "Seeds",
            "How many runs, each with other noise. More give narrower intervals.",
            (1, MAX_SEEDS),
            value=DEFAULT_SEEDS,
            changed=self._tell,
        )
        self.rounds = NumberBox(
            "Rounds", "The length of each run", (1, MAX_ROUNDS), step=100, changed=self._tell
        )
        self.noise = NumberBox(
            "Noise",
            "How far the disturbances wander from their base. This is what differs between seeds.",
            (0, 10),
            step=0.05,
            decimals=2,
            changed=self._tell,
        )
        self.costs = text_field(
            "Switch costs, kWh", "Exchange is also run at each of these costs", "None"
        )
        self.costs.setText(_USUAL_COSTS)
        self.costs.textChanged.connect(self._tell)
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for field in (self.reference, self.seeds, self.rounds, self.noise):
            form.addRow(field.accessibleName(), field)
        self._costs_heading = label("Switch costs to try, kWh")
        self._hint = label("With no noise, every seed has the same loads.", "small", wrap=True)
        fields = (form, self._hint, self._costs_heading, self.costs)
        column(self.summary, (self.algorithms, 1), *fields, parent=self)

    def follow(self, frame: Frame) -> None:
        """A field takes the study's value when that changes, and otherwise keeps the user's."""
        before, self._frame = self._frame, frame
        listed, self._listed = self._listed, frame.algorithms
        if before is not None and before.scenario is frame.scenario and listed == self._listed:
            return
        with QSignalBlocker(self):
            if before is None or before.problem is not frame.problem:
                self._list_algorithms(frame)
                before = None
            elif listed != self._listed:
                self._list_algorithms(frame, also_ticked=self._ticked())
            for box, value_of in ((self.rounds, _usual_rounds), (self.noise, _noise)):
                if before is None or value_of(before) != value_of(frame):
                    box.setValue(value_of(frame))
        self.summary.setText(_summary(frame))
        self._tell()

    def plan(self) -> Plan:
        frame = self._frame
        assert frame is not None
        if not self._ticked():
            raise InputError("tick at least one algorithm to compare.")
        first = self.reference.key()
        scenario = replace(
            on_equal_terms(frame.scenario),
            algorithm=first,
            compare=tuple(name for name in self._ticked() if name != first),
            rounds=self.rounds.whole(),
        )
        # The box rounds, so the study's own value stands unless the user gave another.
        if self.noise.value() != round(_noise(frame), self.noise.decimals()):
            noise = replace(scenario.noise, amplitude=self.noise.value())
            events = tuple(event for event in scenario.events if not isinstance(event, SetNoise))
            scenario = replace(scenario, noise=noise, events=events)
        costs = _numbers(self.costs.text()) if has_variants(frame.problem) else []
        return Plan(scenario, self.seeds.whole(), cost_sweep(costs, "Switch costs"))

    def _ticked(self) -> dict[str, str]:
        items = map(self.algorithms.item, range(self.algorithms.count()))
        return {i.data(_ID): i.text() for i in items if i.checkState() == Qt.CheckState.Checked}

    def _list_algorithms(self, frame: Frame, also_ticked: Iterable[str] = ()) -> None:
        algorithms, has_costs = frame.algorithms, has_variants(frame.problem)
        wanted = [name for name in frame.lanes if not algorithms[name].hindsight]
        usual = filter(None, [frame.problem.baseline, *[COST_WEIGHER] * has_costs])
        wanted = [*usual, frame.live.algorithm, *wanted]
        wanted += [name for name in also_ticked if name in algorithms]
        self.algorithms.clear()
        for name in dict.fromkeys((*wanted, *algorithms)):
            algorithm = algorithms[name]
            item = QListWidgetItem(algorithm_label(algorithm))
            item.setData(_ID, name)
            item.setToolTip(tooltip(algorithm.full_name, algorithm.summary))
            item.setCheckState(Qt.CheckState.Checked if name in wanted else Qt.CheckState.Unchecked)
            self.algorithms.addItem(item)
        self.reference.offer(self._ticked())
        for widget in (self._costs_heading, self.costs):
            widget.setVisible(has_costs)

    def _offer_references(self) -> None:
        chosen = self.reference.key()
        self.reference.offer(self._ticked())
        if chosen in self._ticked():
            self.reference.show_key(chosen)
        self._tell()

    def _tell(self, _: object = None) -> None:
        self._hint.setVisible(self.noise.value() == 0 and self.seeds.whole() > 1)
        self.changed.emit()


def _usual_rounds(frame: Frame) -> int:
    scenario = frame.scenario
    is_late = any(event.round > _USUAL_ROUNDS for event in scenario.events)
    is_whole = is_late or scenario.has_series
    return frame.setup.rounds if is_whole else min(frame.setup.rounds, _USUAL_ROUNDS)


def _noise(frame: Frame) -> float:
    """The last that the study sets."""
    settings = [event for event in frame.scenario.events if isinstance(event, SetNoise)]
    latest = max(reversed(settings), key=lambda event: event.round, default=None)
    return frame.revealed.noise_amplitude if latest is None else latest.amplitude


def _summary(frame: Frame) -> str:
    scenario, table = frame.scenario, frame.scenario.table
    shared = len(on_equal_terms(scenario).events)
    text = f"{frame.subject}{'' if table is None else f' with {table.name}'}"
    text += f", and the study's {counted(shared, 'event', 'events')}." if shared else "."
    if shared < len(scenario.events):
        text += " Switching by hand and changes of algorithm are left out."
    return text


def _numbers(text: str) -> list[float]:
    """Between semicolons, a comma is a decimal comma."""
    words = text.replace(",", ".").replace(";", " ") if ";" in text else text.replace(",", " ")
    try:
        return [float(word) for word in words.split()]
    except ValueError:
        raise InputError(
            f"the switch costs {quoted(text)} are not all numbers. Write them as in {_USUAL_COSTS}."
        ) from None
