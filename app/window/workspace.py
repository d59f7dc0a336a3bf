"""Everything inside the window: the tabs, a message, and the transport bar."""

from functools import partial
from importlib import import_module

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from tieline.app.pages.page import Page
from tieline.app.panels.engine_link import EngineLink
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.widgets.banner import Banner
from tieline.app.widgets.controls import ElidedLabel, column, holder, menu_text, row
from tieline.app.window.menus import Command, MenuItems
from tieline.app.window.transport import Transport
from tieline.engine.problems.registry import ALWAYS_RUN
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.simulation.runner import Snapshot

# Named rather than imported: a page costs nothing until it is first shown.
TABS = {
    "overview": ("Overview", "overview.OverviewPage"),
    "network": ("Network", "network.NetworkPage"),
    "demand-response": ("Demand response", "fleet.FleetPage"),
    "lab": ("Lab", "lab.LabPage"),
    "drills": ("Drills", "drills.page.DrillsPage"),
    "compare": ("Compare", "compare.page.ComparePage"),
    "plan": ("Plan", "plan.page.PlanPage"),
    "talk": ("Talk", "talk.TalkPage"),
}
_CLOSED_BOOK = "The other tabs and most exports are closed until you finish this drill."
_BESIDE = "This tab shows a separate study, not the one that you opened."


def tab_for(scenario: Scenario) -> str:
    """Where a study opens."""
    if scenario.window is not None and scenario.window.tab in TABS:
        tab = str(scenario.window.tab)
        return tab if tab != "talk" or scenario.cues else "overview"
    if scenario.cues:
        return "talk"
    if scenario.drill is not None:
        return "drills"
    return views_of(scenario.problem).tab


class Workspace(QWidget):
    page_made = Signal(object)
    tab_changed = Signal(str)

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("workspace")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setAccessibleName("tieline")
        self._engine, self.theme = engine, theme
        self._pages: dict[str, Page] = {}
        self._look = WindowState()
        self._scenario = engine.snapshot.scenario
        self._is_presenting = False
        self._enlarged: QWidget | None = None
        self._set_aside: list[QWidget] = []
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Tabs")
        for title, _ in TABS.values():
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(lambda index: self.show_tab(list(TABS)[index]))
        self.title = ElidedLabel("muted")
        self.title.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._top = holder(row(self.tabs, (self.title, 1)))
        self._stack = QStackedWidget()
        self.banner = Banner()
        self.transport = Transport(engine, theme)
        layout = column(self._top, (self._stack, 1), self.banner, self.transport, parent=self)
        layout.setContentsMargins(8, 0, 8, 8)
        self._column = layout
        engine.changed.connect(self.show_snapshot)
        engine.failed.connect(self.banner.warn)
        engine.told.connect(self.banner.tell)

    @property
    def tab(self) -> str:
        return list(TABS)[self.tabs.currentIndex()]

    def page(self, tab: str | None = None) -> Page:
        tab = tab or self.tab
        if tab not in self._pages:
            module, _, name = TABS[tab][1].rpartition(".")
            page = getattr(import_module(f"tieline.app.pages.{module}"), name)
            self._pages[tab] = made = page(self._engine, self.theme)
            self._stack.addWidget(made)
            made.set_look(self._look)
            if self._is_presenting:
                made.set_presenting(True)
            self.page_made.emit(made)
        return self._pages[tab]

    def made_page(self, tab: str) -> Page | None:
        return self._pages.get(tab)

    def set_foot(self, height: int | None) -> None:
        """Leave this much room at the bottom. With None, the page fills the whole window."""
        top = 8 if self._is_presenting else 0
        self._column.setContentsMargins(*(0,) * 4 if height is None else (8, top, 8, 8 + height))

    @property
    def is_closed_book(self) -> bool:
        frame = self._engine.snapshot.main
        if frame.scenario.drill is None:
            return False
        from tieline.engine.training.rules import is_closed_book

        return is_closed_book(frame)

    def show_tab(self, tab: str) -> None:
        tab = "drills" if self.is_closed_book else tab
        if tab != self.tab:
            self.tabs.setCurrentIndex(list(TABS).index(tab))
            return
        self.enlarge(None)
        page = self.page(tab)
        self._stack.setCurrentWidget(page)
        self._engine.watch(page.problem)
        self.show_snapshot(self._engine.snapshot)
        self.tab_changed.emit(tab)

    def show_study(self, scenario: Scenario) -> None:
        """Arrange the tabs for a study that has just been opened."""
        self.banner.hide()
        self._look = scenario.window or WindowState()
        self.show_tab(tab_for(scenario))
        self.page().show_problem(scenario.problem)
        for page in self._pages.values():
            page.set_look(self._look)

    def look(self) -> WindowState:
        look = WindowState(round=self._engine.snapshot.clock, tab=self.tab)
        pages = (self.page(), *self._pages.values())
        return next((page.pane.look(look) for page in pages if page.pane is not None), look)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if snapshot.scenario is not self._scenario:  # a change has succeeded since any warning
            self._scenario = snapshot.scenario
            self.banner.drop_warning()
        talk, has_cues = list(TABS).index("talk"), bool(snapshot.scenario.cues)
        if self.tab == "talk" and not has_cues:
            self.show_tab("overview")
        if self.tabs.isTabVisible(talk) != has_cues:
            self.tabs.setTabVisible(talk, has_cues)
            self.tabs.updateGeometry()  # or Qt leaves the bar too short to show it
        is_closed = self.is_closed_book
        if is_closed and self.tab != "drills":
            self.show_tab("drills")
        for index, tab in enumerate(TABS):
            if tab != "drills" and self.tabs.isTabEnabled(index) == is_closed:
                self.tabs.setTabEnabled(index, not is_closed)
                self.tabs.setTabToolTip(index, _CLOSED_BOOK * is_closed)
        self.title.setText(_CLOSED_BOOK if is_closed else self._title_for(snapshot.scenario))
        self.transport.show_snapshot(snapshot)
        self.page().show_snapshot(snapshot)

    def _title_for(self, scenario: Scenario) -> str:
        """The paper's two studies run beside any other, and must not be taken for it."""
        is_beside = scenario.problem not in ALWAYS_RUN and self.page().problem in ALWAYS_RUN
        return _BESIDE if is_beside and self.tab != "talk" else scenario.title

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.transport.set_theme(theme)
        for page in self._pages.values():
            page.set_theme(theme)
        self.show_snapshot(self._engine.snapshot)

    def set_presenting(self, presenting: bool) -> None:
        self.enlarge(None)
        self._is_presenting = presenting
        for widget in (self._top, self.transport):
            widget.setVisible(not presenting)
        self.set_foot(0)
        for page in self._pages.values():
            page.set_presenting(presenting)

    def stop_work(self) -> None:
        for page in self._pages.values():
            page.stop_work()

    def list_panels(self) -> MenuItems:
        for number, name in enumerate(self.page().panels()):
            yield Command(f"{menu_text(name)}\t{number + 1}", partial(self.enlarge_panel, number))

    def enlarge_panel(self, number: int) -> None:
        """The page's panels count from 0. The one that is enlarged goes back."""
        before = self._enlarged
        self.enlarge(None)
        for panel in list(self.page().panels().values())[number : number + 1]:
            self.enlarge(None if panel is before else panel)

    def enlarge(self, panel: QWidget | None) -> bool:
        """Give one panel the whole page, or none. Returns whether one had it."""
        before, self._enlarged = self._enlarged, None
        while self._set_aside:
            self._set_aside.pop().show()
        if panel is None:
            return before is not None
        self._enlarged = inner = panel
        while inner is not self.page() and (outer := inner.parentWidget()) is not None:
            if not outer.inherits("QAbstractScrollArea"):
                self._set_aside += _others_shown(outer, inner)
            inner = outer
        for widget in self._set_aside:
            widget.hide()
        return before is not None


def _others_shown(parent: QWidget, kept: QWidget) -> list[QWidget]:
    children = (child for child in parent.children() if isinstance(child, QWidget))
    return [
        child
        for child in children
        if child is not kept
        and not (child.isHidden() or child.isWindow() or child.inherits("QSplitterHandle"))
    ]
