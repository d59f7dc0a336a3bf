"""What every tab is."""

from PySide6.QtWidgets import QWidget

from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.theme import Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.views.group import Group
from tieline.engine.scenario.scenario import WindowState
from tieline.engine.simulation.runner import Snapshot


class Page(QWidget):
    """A tab: groups, each following the study of one problem."""

    problem: str
    """The study that the page is chiefly about."""
    pane: DiagramPane | None = None

    def __init__(self) -> None:
        super().__init__()
        self.controls: list[QWidget] = []
        """What presenting puts out of the way."""
        self._groups: list[tuple[str, Group]] = []

    def follow(self, problem: str, group: Group) -> None:
        self._groups.append((problem, group))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        for problem, group in self._groups:
            if problem in snapshot.frames:
                group.show_frame(snapshot.frames[problem])

    def set_theme(self, theme: Theme) -> None:
        for _, group in self._groups:
            group.set_theme(theme)

    def set_presenting(self, presenting: bool) -> None:
        for control in self.controls:
            control.setVisible(not presenting)
        for chart in self.findChildren(Chart):
            chart.set_buttons_shown(not presenting)

    def set_look(self, look: WindowState) -> None:
        if self.pane is not None:
            self.pane.set_look(look)

    def show_problem(self, problem: str) -> None:
        """For a page that shows one of several."""

    def stop_work(self) -> None:
        """The window is closing."""

    def panels(self) -> dict[str, QWidget]:
        """What can be enlarged or exported, by name."""
        return {}
