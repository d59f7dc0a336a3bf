"""The selected bus, and adding load or generation to it."""

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import STRETCH, button, column, holder, label, row
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.problems.reconfiguration.events import AddLoad
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import NetworkFrame


class BusControls(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.bus: str | None = None
        self.heading = label(role="heading", wrap=True)
        self.power = NumberBox("Power", "Active power", (0, 999_999), step=50, unit="kW", value=200)
        self.rounds = NumberBox("Duration", "How long it stays", (0, 999_999), unit="rounds")
        self.rounds.setSpecialValueText("To the end")
        self.add_load = button("Add load", "Add this demand at the bus", lambda: self._add(1))
        self.add_generation = button(
            "Add generation", "Feed this much in at the bus", lambda: self._add(-1)
        )
        amounts = row(label("Power"), (self.power, 1), (self.rounds, 1))
        buttons = row((self.add_load, 1), (self.add_generation, 1))
        self._additions = holder(column(amounts, buttons))
        column(self.heading, self._additions, STRETCH, parent=self)

    def select(self, bus: str | None) -> None:
        self.bus = bus
        if self.frame is not None:
            self.draw(self.frame)

    def draw(self, frame: NetworkFrame) -> None:
        setup, loads, live = frame.setup, frame.revealed, frame.live
        buses = setup.network.buses
        self._additions.setVisible(frame.scenario.drill is None)
        if self.bus not in buses.index:
            return
        number = buses.index[self.bus]
        name = f" “{buses.names[number]}”" if buses.names[number] else ""
        if not live.energised[number]:
            supply = "not supplied"
        else:
            supply = (
                "no solution" if live.flow is None else f"{live.flow.voltage_pu[number]:.4f} pu"
            )
            if setup.network.phases is not None and live.flow is not None:
                is_part_fed = live.supply.unfed_share[number] > 0
                supply = "a phase is dead" if is_part_fed else f"{supply} (worst phase)"
        self.heading.setText(
            f"Bus {self.bus}{name}: {loads.demand_kva[number].real:,.1f} kW, {supply}"
        )

    def _add(self, sign: int) -> None:
        kw, rounds = sign * self.power.value(), self.rounds.whole() or None
        self._engine.act(RECONFIGURATION, AddLoad(bus=str(self.bus), kw=kw, rounds=rounds), True)
