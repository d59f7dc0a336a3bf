"""One study's result: the diagram, the answer in words, and its tables."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTabBar, QWidget

from tieline.app.pages.plan.listing_table import ListingTable
from tieline.app.pages.plan.subjects import CaseSubject, ResultSubject
from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.views.diagram.subjects import Subject
from tieline.app.views.group import Card
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    button,
    column,
    label,
    row,
    scrolling,
    set_role,
    split,
)
from tieline.app.widgets.tasks import wait_for
from tieline.engine.analysis.planning import showing
from tieline.engine.analysis.planning.answers import Answer, Hosting, OpenPoints, Outages, Switching
from tieline.engine.analysis.planning.keeping import Kept
from tieline.engine.analysis.planning.period import Period, left_out
from tieline.engine.analysis.planning.report import wording
from tieline.engine.analysis.planning.report.tables import (
    SEASONS,
    STEPS,
    Listing,
    listings_of,
    named_states,
)
from tieline.engine.grid.network import Network
from tieline.engine.scenario.scenario import Scenario

_STALE = "Stale: the study has changed since this was made. Press Run to bring it up to date."
_MOST_WORDS_PX = 230
_CHOOSE = "Choose a row to see that state on the diagram."


class ResultPane(QWidget):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine = engine
        self._kept: Kept | None = None
        self._listings: list[Listing] = []
        self._studied: tuple[Scenario, Network] | None = None
        self._period: Period | None = None
        self.pane = DiagramPane(engine, theme, has_flow=False)
        self.pane.picked.connect(self._picked)
        self.heading, self.summary = label(role="small", wrap=True), label(wrap=True)
        self.other, self.caution = label(role="muted", wrap=True), label(role="caution", wrap=True)
        self.stale = label(_STALE, "danger", wrap=True)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.titles = QTabBar(expanding=False, usesScrollButtons=False, drawBase=False)
        self.titles.setAccessibleName("Tables")
        self.titles.currentChanged.connect(self._show_listing)
        self.caption = label(role="muted", wrap=True)
        self.state = Chooser("State drawn", "Whose capacity the diagram shows", self._draw)
        self.state.offer({"normal": "Draw the normal state", "best": "Draw the best state"})
        self.table = ListingTable(theme)
        self.table.chosen.connect(self._draw)
        self.whole = button(
            "Whole result", "Colour the diagram by every row", self.table.clearSelection
        )
        picture, self._words, self._tables = Card(), Card(), Card()
        picture.fill(column(self.pane, row((self.caption, 1), self.whole)), 4)
        texts = (self.stale, self.summary, self.other, self.caution, self.heading, STRETCH)
        self._words.fill(column(scrolling(column(*texts))))
        self.tools = row(self.titles, STRETCH, self.state)
        """The page adds its own controls for the tables here."""
        self._tables.fill(column(self.tools, (self.table, 1)), 4)
        beside = split(False, (self._words, 34), (self._tables, 66))
        column(split(True, (picture, 42), (beside, 58)), parent=self)

    def set_theme(self, theme: Theme) -> None:
        self.pane.set_theme(theme)
        self.table.set_theme(theme)
        self._words.setMaximumHeight(theme.px(_MOST_WORDS_PX))

    def show_result(
        self, scenario: Scenario, network: Network, kept: Kept | None, energy_price: float | None
    ) -> None:
        """`scenario` is what the result would be made on now, and `network` is its network."""
        self._studied, self._kept, self._period = (scenario, network), kept, None
        answer = kept and kept.answer
        self.stale.setVisible(bool(kept and kept.is_stale))
        self.heading.setText(f"{wording.heading_of(answer.basis)}." if answer else "")
        cautions = [*left_out(scenario), *(wording.cautions_of(answer) if answer else ())]
        self.caution.setText("\n".join(f"⚠ {caution}" for caution in cautions))
        self.caution.setVisible(bool(self.caution.text()))
        if answer:
            self.summary.setText(wording.summary_of(answer, energy_price))
        before, self._listings = self._listings, listings_of(answer, energy_price) if answer else []
        titles = [listing.title for listing in self._listings]
        if titles != [listing.title for listing in before]:
            with QSignalBlocker(self.titles):
                while self.titles.count():
                    self.titles.removeTab(0)
                for title in titles:
                    self.titles.addTab(title)
        searched = isinstance(answer, Hosting) and any(b.state.operations for b in answer.buses)
        self.state.setVisible(searched)
        if isinstance(answer, Hosting) and answer.normal.violation_rounds:
            self.state.show_key("best" if searched else "normal")
        self.table.setEnabled(bool(titles))
        set_role(self.summary, "heading" if answer else "")
        self._show_listing()

    def _show_listing(self, *_: object) -> None:
        listings = self._listings or [Listing("", [], [])]
        self.table.show_listing(listings[max(0, self.titles.currentIndex())])
        self._draw()

    def _draw(self, *_: object) -> None:
        assert self._studied is not None
        kept, number = self._kept, self.table.chosen_row()
        answer = None if kept is None or kept.is_stale else kept.answer
        self.whole.setVisible(answer is not None and number is not None)
        self.caption.setText(_CHOOSE if answer else "A stale result is not drawn." * bool(kept))
        self.pane.diagram.select()
        subject: Subject = ResultSubject(self._studied[1], answer, self.state.key() == "best")
        if answer is not None and number is not None:
            with self._engine.reporting():
                subject = self._case_subject(answer, number) or subject
        self.pane.diagram.show_subject(subject)

    def _case_subject(self, answer: Answer, number: int) -> Subject | None:
        assert self._studied is not None
        scenario = self._studied[0]
        period = self._period = self._period or wait_for(
            self, "Reading", lambda _: Period(scenario)
        )
        if isinstance(answer, Outages):
            case = showing.outage_case(answer, answer.outages[number])
        elif isinstance(answer, Hosting):
            is_best = self.state.key() == "best"
            case = showing.hosting_case(period, answer, answer.buses[number], is_best)
        elif (fixed := self._open_point_case(answer, number)) is None:
            self.caption.setText("This way of running has no one state.")
            return None
        else:
            case = fixed
        self.caption.setText(case.caption)
        return CaseSubject(showing.solved(period, case))

    def _open_point_case(self, answer: OpenPoints, number: int) -> showing.Case | None:
        title = self._listings[self.titles.currentIndex()].title
        if title == STEPS:
            return showing.step_case(answer, number)
        if title == SEASONS:
            season = answer.seasons[number]
            return showing.fixed_case(answer.basis, season.name, season.state, season.figures)
        name, figures, _ = named_states(answer)[number]
        state = answer.state if figures is answer.best else Switching()
        is_fixed = figures is answer.best or figures is answer.normal
        return showing.fixed_case(answer.basis, name, state, figures) if is_fixed else None

    def _picked(self, kind: str, name: str) -> None:
        """A click on the diagram chooses the element's row."""
        rows: list[tuple[str | None, ...]] = []
        match self._kept and self._kept.answer, kind:
            case Outages(outages=outages), "line":
                rows = [(outage.line,) for outage in outages]
            case Hosting(buses=buses), "bus":
                rows = [(each.bus,) for each in buses]
            case OpenPoints(steps=steps), "line" if self.titles.currentIndex() == 0:
                rows = [(step.close, step.open) for step in steps]
        for number in [n for n, ids in enumerate(rows) if name in ids][:1]:
            self.table.choose_row(number)
