"""A fleet's settings: its network, size, lockout, price and signal."""

from collections.abc import Callable

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.tables.table_choice import TableChoice
from tieline.app.theme import Theme
from tieline.app.views.fleet import FleetFrame
from tieline.app.views.group import Group
from tieline.app.widgets.controls import Chooser, column, holder, label, row
from tieline.app.widgets.guard import guarded
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.limits import MAX_LOADS
from tieline.engine.grid.formats.registry import BUILT_IN_NETWORKS
from tieline.engine.problems.demand_response.events import SetLockout, SetSwitchPrice
from tieline.engine.scenario.scenario import Scenario

NO_NETWORK, OWN_NETWORK = "", "own"


@guarded
class FleetControls(Group):
    def __init__(self, engine: EngineLink, problem: str, moved: Callable[[str], object]) -> None:
        super().__init__()
        self._engine, self._problem = engine, problem
        self._measured_for: Scenario | None = None
        self.network = Chooser("Fleet's network", "Put the air conditioners on a network", moved)
        self.network.offer(
            {NO_NETWORK: "None", **{n: n for n in BUILT_IN_NETWORKS}, OWN_NETWORK: "Network tab's"}
        )
        self.loads = NumberBox(
            "Loads",
            "The size of the fleet. Changing it starts the run again.",
            (1, MAX_LOADS),
            step=5,
            changed=self._resize,
        )
        self.lockout = NumberBox(
            "Lockout",
            "How long a compressor must rest after it stops. 300 s is usual.",
            (0, 9999),
            step=300,
            unit="s",
            changed=lambda seconds: engine.act(problem, SetLockout(seconds=seconds)),
        )
        self.lockout.setSpecialValueText("Off")
        self.price = NumberBox(
            "Switching price",
            "The tracking error that Forecast accepts to save one switching",
            (0, 99),
            step=0.1,
            decimals=2,
            unit="kW",
            changed=lambda kw: engine.act(problem, SetSwitchPrice(kw=kw)),
        )
        self.signal = self.add(TableChoice(engine, problem))
        self._parts: list[QWidget] = []
        for name, field in (
            ("Network", self.network),
            ("Loads", self.loads),
            ("Lockout", self.lockout),
            ("Price", self.price),
        ):
            self._parts += [label(name, "muted"), field]
        self._first_row = layout = row(*self._parts)
        self._signal_row = holder(row(label("Signal:", "muted"), (self.signal, 1)))
        # It moves down where room is short, and so need not hold the window wide.
        self._signal_row.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout.addWidget(self._signal_row, 1)
        self._rows = column(layout, parent=self)

    def show_frame(self, frame: FleetFrame) -> None:
        super().show_frame(frame)
        if frame.scenario is not self._measured_for and self.isVisibleTo(self.window()):
            self._measured_for = frame.scenario
            self._place_signal()

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._measured_for = None

    def draw(self, frame: FleetFrame) -> None:
        lockout, price = frame.upcoming(SetLockout), frame.upcoming(SetSwitchPrice)
        self.loads.show_value(len(frame.setup.power_kw))
        network = getattr(frame.setup, "network", None)
        name = NO_NETWORK if network is None else network.name
        self.network.show_key(name if self.network.findData(name) >= 0 else OWN_NETWORK)
        self.lockout.show_value(lockout.seconds if lockout else frame.revealed.lockout_s)
        self.price.show_value(price.kw if price else frame.revealed.switch_price_kw)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_signal()

    def _place_signal(self) -> None:
        """A file brings its name and two more buttons, for which the first row has no room."""
        has_file = self.frame is not None and self.frame.scenario.table is not None
        needed_px = self._signal_row.minimumSizeHint().width() + sum(
            part.minimumSizeHint().width() + self._first_row.spacing() for part in self._parts
        )
        fits = needed_px <= self.width()
        wanted = self._first_row if fits and not has_file else self._rows
        if wanted.indexOf(self._signal_row) < 0:
            wanted.addWidget(self._signal_row, 1)

    def _resize(self, loads: float) -> None:
        self._engine.revise(
            self._problem, lambda part: part.with_settings(loads=round(loads)), from_start=True
        )
