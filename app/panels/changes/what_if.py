"""The what-if controls. Each changes the scenario, so it can be undone, saved and replayed."""

import numpy as np
from PySide6.QtWidgets import QCheckBox, QFormLayout

from tieline.app.panels.changes.change_list import ChangeList
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.tables.series_choice import (
    GenerationChoice,
    PeriodChoice,
    use_saved_profiles,
)
from tieline.app.panels.tables.table_choice import TableChoice
from tieline.app.views.group import Group
from tieline.app.widgets.controls import (
    Chooser,
    button,
    column,
    explain,
    ids_in,
    label,
    row,
    scrolling,
    text_field,
)
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.contract.events import Event
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.grid.network import Branches, Buses, Network
from tieline.engine.problems.reconfiguration import events
from tieline.engine.problems.reconfiguration.accounts.savings import BASELINE
from tieline.engine.problems.reconfiguration.plant.lookup import buses_named, switch_named
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.changes import throughout
from tieline.engine.simulation.network_frame import NetworkFrame, clock

_ALL_LOAD, _ALL_GENERATION = "", " generation"
"""No line has either id."""
_NO_CAP = -1
_SHAPES: dict[str, type[events.DailyShape]] = {
    "Vehicle charging": events.AddCharging,
    "Solar": events.AddSolar,
}


class WhatIf(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self._network: Network | None = None
        self._rules: Rules | None = None
        self._form = form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._clock = label(role="small")
        form.addRow(row((label("Loads", "heading"), 1), self._clock))
        self._add_load_rows(form)
        form.addRow(label("Rules for the controllers", "heading"))
        self._add_rule_rows(form)
        self.whole_run = QCheckBox("Apply changes to the whole run")
        explain(
            self.whole_run,
            "Apply to the whole run",
            "The run is computed again from round 1, and a restart keeps the change. Otherwise "
            "it takes effect in the next round.",
        )
        self.changes = self.add(ChangeList(engine))
        advice = label(
            "To compare two cases, play to the end, pin the run under Plots, then make a change.",
            "small",
            wrap=True,
        )
        column(scrolling(column(form, self.whole_run, (self.changes, 1), advice)), parent=self)

    def pick(self, kind: str, name: str) -> None:
        """A second click takes it off the list."""
        field = self.buses if kind == "bus" else self.movable
        typed = ids_in(field.text())
        ids = [word for word in typed if word != name] if name in typed else [*typed, name]
        field.setText(", ".join(ids))

    def draw(self, frame: NetworkFrame) -> None:
        setup, loads = frame.setup, frame.revealed
        network, rules = setup.network, loads.rules
        if network is not self._network:
            self._network = network
            self.feeder.offer(
                {_ALL_LOAD: "All load", _ALL_GENERATION: "All generation"}
                | _feeders(frame, network)
            )
        is_unused = bool(network.saved_profiles) and frame.scenario.settings.profile != "network"
        self._form.setRowVisible(self.saved_profiles, is_unused)
        self._form.setRowVisible(self.period, setup.has_profile and setup.start is not None)
        self._show_scale(frame)
        self._clock.setText(f"Time of day {clock(frame, frame.round)}")
        # A trainee may neither see what a drill has in store, nor rewrite it.
        for widget in (self.changes, self.whole_run):
            widget.setVisible(frame.scenario.drill is None)
        cost, cap = frame.upcoming(events.SetSwitchCost), frame.upcoming(events.SetSwitchCap)
        self.switch_cost.show_value(cost.kwh if cost else rules.switch_cost_kwh)
        operations = cap.operations if cap else rules.switch_cap
        self.switch_cap.show_value(_NO_CAP if operations is None else operations)
        limits = frame.upcoming(events.SetVoltageLimits)
        self.low.show_value(limits.low if limits else float(np.median(rules.min_voltage_pu)))
        self.high.show_value(limits.high if limits else float(np.median(rules.max_voltage_pu)))
        if rules is not self._rules:
            self._rules = rules
            free = rules.movable & network.branches.switchable
            is_all = np.array_equal(free, network.branches.switchable)
            self.movable.setText("" if is_all else ", ".join(network.open_ids(~free)))

    def _add_load_rows(self, form: QFormLayout) -> None:
        self.profile = self.add(TableChoice(self._engine, RECONFIGURATION))
        form.addRow("Profile", self.profile)
        self.generation = self.add(GenerationChoice(self._engine))
        form.addRow("Generation", self.generation)
        self.saved_profiles = button(
            "Use the network's own profiles",
            "Its file holds profiles of load, generation and storage",
            lambda: use_saved_profiles(self._engine),
        )
        form.addRow("", self.saved_profiles)
        self.period = self.add(PeriodChoice(self._engine))
        form.addRow("Start", self.period)
        self.feeder = Chooser(
            "What to scale",
            "All load, all generation, or one feeder's, named by the line at its head",
            lambda _: None if self.frame is None else self._show_scale(self.frame),
        )
        self.scale = NumberBox(
            "Scale",
            "Of the base load or generation",
            (0, 1000),
            step=10,
            unit="%",
            changed=self._send_scale,
        )
        form.addRow(label("Scale"), row((self.feeder, 1), (self.scale, 1)))
        self.shape = Chooser("What to add", "Charging peaks in the evening, and solar at midday")
        self.shape.offer({name: name for name in _SHAPES})
        self.peak = NumberBox(
            "Peak", "The day's peak, at each bus", (0, 99_999), step=50, unit="kW", value=200
        )
        form.addRow(label("Add"), row((self.shape, 1), (self.peak, 1)))
        self.buses = text_field(
            "Buses", "Bus ids or names, separated by commas", "Type, or click the diagram"
        )
        self.buses.returnPressed.connect(self._send_shape)
        add = button("Add", "Add it at each of these buses", self._send_shape)
        form.addRow(label("at buses"), row((self.buses, 1), add))

    def _add_rule_rows(self, form: QFormLayout) -> None:
        self.switch_cost = NumberBox(
            "Switch cost",
            "Exchange switches only when the saving pays this for each operation",
            (0, 99_999),
            decimals=1,
            unit="kWh",
            changed=lambda kwh: self._send(events.SetSwitchCost(kwh=kwh)),
        )
        form.addRow("Switch cost", self.switch_cost)
        self.switch_cap = NumberBox(
            "Switching cap",
            "The most operations that Exchange makes in a round. Moving an open point takes two.",
            (_NO_CAP, 9999),
            unit="a round",
            changed=lambda cap: self._send(
                events.SetSwitchCap(operations=None if cap == _NO_CAP else round(cap))
            ),
        )
        self.switch_cap.setSpecialValueText("No cap")
        form.addRow("Switching cap", self.switch_cap)
        self.low, self.high = (
            NumberBox(
                name, name, (0, 2), step=0.01, decimals=3, unit="pu", changed=self._send_limits
            )
            for name in ("Lowest voltage allowed", "Highest voltage allowed")
        )
        form.addRow(label("Voltage limits"), row((self.low, 1), label("to"), (self.high, 1)))
        self.movable = text_field(
            "Movable switches",
            "Line ids or names, separated by commas",
            "All. Type, or click the diagram",
        )
        self.movable.returnPressed.connect(self._send_movable)
        apply = button("Set", "Let controllers move only these. Empty is all.", self._send_movable)
        form.addRow(label("May move"), row((self.movable, 1), apply))

    def _show_scale(self, frame: NetworkFrame) -> None:
        feeder = self.feeder.key() or None
        factor = 1.0
        for event in sorted(frame.scenario.events, key=lambda event: event.round):
            is_ours = isinstance(event, events.ScaleLoad) and event.feeder == feeder
            is_ours |= isinstance(event, events.ScaleGeneration) and feeder == _ALL_GENERATION
            if is_ours and event.round <= frame.round + (event.by == "operator"):
                assert isinstance(event, events.ScaleLoad | events.ScaleGeneration)
                factor = event.factor
        self.scale.show_value(100 * factor)

    def _send(self, event: Event, at_once: bool = False) -> None:
        """At the end of a run there is no next round, so the change is to the whole of it."""
        snapshot = self._engine.snapshot
        frame = snapshot.frames[RECONFIGURATION]
        is_whole = self.whole_run.isChecked() or snapshot.clock >= frame.setup.rounds
        if is_whole and frame.scenario.drill is None:
            self._engine.revise(RECONFIGURATION, lambda study: throughout(study, event))
        else:
            self._engine.act(RECONFIGURATION, event, at_once)

    def _send_scale(self, percent: float) -> None:
        if self.feeder.key() == _ALL_GENERATION:
            self._send(events.ScaleGeneration(factor=percent / 100))
        else:
            self._send(events.ScaleLoad(factor=percent / 100, feeder=self.feeder.key() or None))

    def _send_shape(self) -> None:
        assert self._network is not None
        with self._engine.reporting():
            buses = _ids(self.buses.text(), self._network.buses)
            if not buses:
                raise InputError("Say where: type bus ids, or click buses on the diagram.")
            buses_named(self._network, buses)
            self._send(_SHAPES[self.shape.key()](buses=buses, kw=self.peak.value()), at_once=True)
            self.buses.clear()

    def _send_limits(self, _: float) -> None:
        with self._engine.reporting():
            self._send(events.SetVoltageLimits(low=self.low.value(), high=self.high.value()))
            return
        self._engine.refresh()  # puts the box back

    def _send_movable(self) -> None:
        assert self._network is not None
        with self._engine.reporting():
            lines = _ids(self.movable.text(), self._network.branches)
            for line in lines:
                switch_named(self._network, line)
            self._send(events.SetMovable(lines=lines or None), at_once=True)


def _ids(text: str, elements: Buses | Branches) -> tuple[str, ...]:
    """What was typed, with each name turned into its id. An id comes before a name."""
    named: dict[str, list[str]] = {}
    for element_id, name in zip(elements.ids, elements.names, strict=True):
        if name:
            named.setdefault(name.strip().casefold(), []).append(element_id)
    whole = text.strip()
    is_one = whole in elements.index or whole.casefold() in named
    ids = []
    for word in (whole,) if is_one else ids_in(text):
        is_label = isinstance(elements, Branches) and word[0] in "Ll" and word[1:] in elements.index
        plain = word[1:] if is_label else word  # the diagram writes line 5 as L5
        found = [word] if word in elements.index else named.get(word.casefold(), [plain])
        if len(found) > 1:
            raise InputError(f"{len(found):,} share the name {quoted(word)}. Type the ids instead.")
        ids += found
    return tuple(dict.fromkeys(ids))


def _feeders(frame: NetworkFrame, network: Network) -> dict[str, str]:
    normal = frame.lanes[BASELINE]
    heads = (network.branches.ids[head] for head in np.unique(normal.feeder) if head >= 0)
    return {head: f"Feeder {head}" for head in heads}
