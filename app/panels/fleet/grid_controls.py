"""What can be done to the network under a fleet, and to the weather."""

from typing import get_args

import numpy as np
from PySide6.QtWidgets import QFormLayout

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.clicks import count_double_clicks_once
from tieline.app.widgets.controls import STRETCH, Chooser, button, column, label, row
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.fields import Between, bare
from tieline.engine.problems.demand_response.events import SetOutdoor
from tieline.engine.problems.demand_response.settings import Outdoors
from tieline.engine.problems.grid_fleet.settings import Switching
from tieline.engine.problems.reconfiguration.events import (
    Fault,
    Outage,
    Repair,
    ScaleLoad,
    SetVoltageLimits,
    Unlock,
)
from tieline.engine.problems.registry import GRID_FLEET, RECONFIGURATION, problem_named
from tieline.engine.simulation.grid_fleet_frame import GridFleetFrame

_NO_LINE = "Click a line on the diagram, or type its id under Find, to cut off the rooms beyond it."


class GridControls(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self._line: str | None = None
        self.switching = Chooser(
            "Switching",
            "What moves the switches, at intervals and after a fault. The run is computed again.",
            lambda name: engine.revise(GRID_FLEET, lambda part: part.with_settings(switching=name)),
        )
        table = problem_named(RECONFIGURATION).algorithms
        self.switching.offer(
            {name: table[name].name for name in get_args(Switching)},
            {name: table[name].summary for name in get_args(Switching)},
        )
        limits = bare(Outdoors)[1]
        assert isinstance(limits, Between)
        self.outdoor = NumberBox(
            "Outdoors",
            "The outdoor temperature, from the next round on",
            (limits.low, limits.high),
            decimals=1,
            unit="°C",
            changed=lambda celsius: engine.act(GRID_FLEET, SetOutdoor(celsius=celsius)),
        )
        self.scale = NumberBox(
            "Load",
            "Multiplies the network's load, from the next round on",
            (0, 1000),
            step=0.05,
            decimals=2,
            unit="×",
            changed=lambda factor: engine.act(GRID_FLEET, ScaleLoad(factor=factor)),
        )
        self.low, self.high = (
            NumberBox(
                name, name, (0, 2), step=0.005, decimals=3, unit="pu", changed=self._send_limits
            )
            for name in ("Lowest voltage allowed", "Highest voltage allowed")
        )
        form = QFormLayout()
        for field in (self.switching, self.outdoor, self.scale):
            form.addRow(label(field.accessibleName()), field)
        form.addRow(label("Voltage limits"), row((self.low, 1), label("to"), (self.high, 1)))
        self.heading = label(_NO_LINE, wrap=True)
        self.fault = button("Fault", "Put a fault on this line, or repair it", self._toggle_fault)
        self.outage = button(
            "Take out", "Open and lock this line, or hand it back", self._toggle_outage
        )
        count_double_clicks_once(self.fault, self.outage)
        column(form, self.heading, row(self.fault, self.outage, STRETCH), STRETCH, parent=self)

    def select(self, line: str) -> None:
        self._line = line
        if self.frame is not None:
            self.draw(self.frame)

    def draw(self, frame: GridFleetFrame) -> None:
        rules, outdoor = frame.revealed.rules, frame.upcoming(SetOutdoor)
        self.switching.show_key(frame.scenario.settings.switching)
        self.outdoor.show_value(outdoor.celsius if outdoor else frame.revealed.outdoor_c)
        scalings = [e for e in frame.marks if isinstance(e, ScaleLoad) and e.feeder is None]
        latest = max(reversed(scalings), key=lambda event: event.round, default=None)
        scaling = frame.upcoming(ScaleLoad) or latest
        self.scale.show_value(scaling.factor if scaling else 1.0)
        limits = frame.upcoming(SetVoltageLimits)
        self.low.show_value(limits.low if limits else float(np.median(rules.min_voltage_pu)))
        self.high.show_value(limits.high if limits else float(np.median(rules.max_voltage_pu)))
        self._draw_line(frame)

    def _draw_line(self, frame: GridFleetFrame) -> None:
        branches, live = frame.setup.network.branches, frame.live
        number = branches.index.get(self._line or "")
        self.fault.setEnabled(number is not None)
        self.outage.setEnabled(number is not None and bool(branches.switchable[number]))
        if number is None:
            self.heading.setText(_NO_LINE)
            return
        self._is_locked, self._is_faulted = bool(live.locked[number]), bool(live.faulted[number])
        state = ["closed" if live.closed[number] else "open"]
        state += ["locked"] * self._is_locked + ["faulted"] * self._is_faulted
        self.heading.setText(f"Line {self._line}: {', '.join(state)}")
        self.fault.setText("Repair" if self._is_faulted else "Fault")
        self.outage.setText("Hand back" if self._is_locked else "Take out")

    def _send_limits(self, _: float) -> None:
        with self._engine.reporting():
            limits = SetVoltageLimits(low=self.low.value(), high=self.high.value())
            self._engine.act(GRID_FLEET, limits)

    def _toggle_fault(self) -> None:
        self._send((Repair if self._is_faulted else Fault)(line=str(self._line)))

    def _toggle_outage(self) -> None:
        self._send((Unlock if self._is_locked else Outage)(line=str(self._line)))

    def _send(self, event: Event) -> None:
        self._engine.act(GRID_FLEET, event, at_once=True)
