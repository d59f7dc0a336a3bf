"""The alarm list."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidgetItem

from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.views.group import Group
from tieline.app.widgets.controls import button, column, label, row, wrapping_list
from tieline.engine.core.contract.events import Acknowledge
from tieline.engine.problems.reconfiguration.rounds import Alarm
from tieline.engine.simulation.network_frame import NetworkFrame


def standing_alarms(frame: NetworkFrame) -> list[tuple[Alarm, bool]]:
    """Each with whether it has been acknowledged."""
    if not frame.live.alarms:
        return []
    seen = {event.alarm for event in frame.marks if isinstance(event, Acknowledge)}
    return [(alarm, alarm.key in seen) for alarm in frame.live.alarms]


class AlarmList(Group):
    def __init__(
        self,
        engine: EngineLink,
        theme: Theme,
        locate: Callable[[tuple[str, ...], tuple[str, ...]], None],
    ) -> None:
        super().__init__()
        self._engine, self._theme, self._locate = engine, theme, locate
        self._alarms: list[tuple[Alarm, bool]] = []
        self.heading = label(role="heading")
        self.list = wrapping_list("Alarms", "Click an alarm to find it on the diagram")
        self.list.itemClicked.connect(self._find)
        self.list.itemActivated.connect(self._find)
        self.acknowledge = button(
            "Acknowledge", "Mark the selected alarm as seen, or else all of them", self._acknowledge
        )
        column(row((self.heading, 1), self.acknowledge), (self.list, 1), parent=self)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._fill()

    def draw(self, frame: NetworkFrame) -> None:
        alarms = standing_alarms(frame)
        if [alarm.key for alarm, _ in alarms] != [alarm.key for alarm, _ in self._alarms]:
            self.list.clear()
            self.list.addItems([""] * len(alarms))
        self._alarms = alarms
        self._fill()

    def _fill(self) -> None:
        waiting = sum(not seen for _, seen in self._alarms)
        self.heading.setText(f"Alarms: {len(self._alarms)}" if self._alarms else "No alarms")
        self.acknowledge.setEnabled(waiting > 0)
        for number, (alarm, seen) in enumerate(self._alarms):
            item = self.list.item(number)
            since = self.frame.moment(alarm.since_round) if self.frame else ""
            item.setText(f"{'✓' if seen else '⚠'} {alarm.text} (since {since})")
            colour = QColor(self._theme.muted if seen else self._theme.danger)
            item.setData(Qt.ItemDataRole.ForegroundRole, colour)

    def _find(self, item: QListWidgetItem) -> None:
        alarm, _ = self._alarms[self.list.row(item)]
        self._locate(alarm.lines, alarm.buses)

    def _acknowledge(self) -> None:
        assert self.frame is not None
        chosen = [self._alarms[self.list.row(item)] for item in self.list.selectedItems()]
        waiting = [alarm for alarm, seen in chosen if not seen]
        for alarm in waiting or [alarm for alarm, seen in self._alarms if not seen]:
            self._engine.act(self.frame.problem.id, Acknowledge(alarm=alarm.key, text=alarm.text))
