"""The debrief on the screen."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLayout, QTabWidget

from tieline.app.export.debrief_page import CHART_COUNT, chart_contents, save_debrief
from tieline.app.pages.drills.briefing import MOST_NAME_CHARACTERS
from tieline.app.pages.drills.texts import grid
from tieline.app.panels.engine_link import EngineLink
from tieline.app.problems.record import Picture
from tieline.app.problems.registry import views_of
from tieline.app.reports.debrief import (
    byline,
    figure_rows,
    footnote,
    marking_lines,
    timeline_rows,
    verdict,
)
from tieline.app.theme import Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.interaction.link import AxisLink
from tieline.app.views.group import Card, Group
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    holder,
    label,
    row,
    scrolling,
    split,
    text_field,
)
from tieline.app.widgets.dialogs import ask_save_path, confirmed
from tieline.engine.simulation.frame import AnyFrame
from tieline.engine.training.debrief import Debrief
from tieline.engine.training.rules import clock, depends_on_name
from tieline.engine.training.score import FORMULA


class DebriefView(Group):
    retry_asked = Signal()
    list_asked = Signal()
    resume_asked = Signal()

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self._engine, self._theme = engine, theme
        self.debrief: Debrief | None = None
        self.verdict = label(role="title", wrap=True)
        self._marks, self._timeline = scrolling(column()), scrolling(column())
        self.retry = button("Retry", "Start this drill again", self.retry_asked.emit)
        self.review = button(
            "Review", "Back to the diagram, to rewind through your run", self.resume_asked.emit
        )
        self.export = button("Export…", "Save the debrief as one web page", self._export)
        self.all_drills = button(
            "All drills", "Back to the list of drills", self.list_asked.emit, "primary"
        )
        self.hand_in = button("Save attempt…", "Write the file to give your trainer", self._hand_in)
        self._byline = label(role="muted", wrap=True)
        buttons = row(self.retry, self.review, self.hand_in, self.export, STRETCH, self.all_drills)
        marks = Card()
        marks.fill(column(self.verdict, self._byline, (self._marks, 1), buttons), margin_px=10)

        self._link = AxisLink(self)
        self.charts = [Chart(theme, self._link) for _ in range(CHART_COUNT)]
        squares = QGridLayout()
        squares.setContentsMargins(0, 0, 0, 0)
        for number, chart in enumerate(self.charts):
            squares.addWidget(chart, *divmod(number, 2))
        charts, timeline = Card(), Card()
        self.truth: Picture | None = None
        self.tabs = QTabWidget(tabBarAutoHide=True)
        self.tabs.tabBar().setAccessibleName("Debrief panels")
        self.tabs.addTab(holder(squares), "Charts")
        charts.fill(column(self.tabs), margin_px=4)
        timeline.fill(column(label("Timeline", "heading"), (self._timeline, 1)))
        story = split(False, (charts, 66), (timeline, 34))
        column(split(True, (marks, 48), (story, 52)), parent=self)

    def show_debrief(self, debrief: Debrief, is_own: bool) -> None:
        self.debrief, frame = debrief, debrief.trainee.run.frame
        is_drill = frame.scenario.drill is not None
        self.verdict.setText(verdict(debrief.trainee))
        self._byline.setText(" · ".join(filter(None, (frame.title, byline(debrief.trainee)))))
        self.review.setVisible(is_drill)
        self.hand_in.setVisible(is_drill and is_own)
        self.retry.setVisible(is_drill and not frame.scenario.is_exam)
        self._marks.setWidget(holder(_marks(debrief)))
        self._timeline.setWidget(holder(column(grid(timeline_rows(debrief), False), STRETCH)))
        self._link.follow()
        self._show_truth(debrief.at_last_fault)
        self.set_theme(self._theme)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for chart in self.charts:
            chart.set_theme(theme)
        if self.truth is not None:
            self.truth.set_theme(theme)
        if self.debrief is not None:
            for chart, content in zip(
                self.charts, chart_contents(self.debrief, theme), strict=True
            ):
                chart.set_content(content)

    def _show_truth(self, frame: AnyFrame | None) -> None:
        if self.truth is not None:
            self.tabs.removeTab(self.tabs.indexOf(self.truth))
            self.truth.deleteLater()
            self.truth = None
        if frame is not None and (make := views_of(frame.problem.id).pictures.get("truth")):
            self.truth = make(self._theme)
            self.truth.show_frame(frame)
            self.tabs.addTab(self.truth, f"The truth at {clock(frame, frame.round)}")

    def _hand_in(self) -> None:
        assert self.frame is not None
        study = self.frame.scenario
        if not study.trainee and not depends_on_name(study):
            name = text_field("Your name", "It goes on your attempt, and in its file's name")
            name.setMaxLength(MOST_NAME_CHARACTERS)
            if not confirmed(self, "Save the attempt", column(label("Your name"), name), "Go on"):
                return
            self._engine.name_trainee(study.problem, name.text())
        self._engine.save_asked.emit()

    def _export(self) -> None:
        assert self.debrief is not None
        stem = f"debrief {self.debrief.trainee.run.frame.title}"
        if chosen := ask_save_path(self, "Export the debrief", stem, {"Web page": [".html"]}):
            with self._engine.reporting():
                save_debrief(chosen[0], self.debrief)
                self._engine.told.emit(f"Saved {chosen[0]}.")


def _marks(debrief: Debrief) -> QLayout:
    return column(
        *(label(text, role, wrap=True) for text, role in marking_lines(debrief.trainee)),
        grid(figure_rows(debrief), of_figures=True),
        label(footnote(debrief), "small", wrap=True),
        label("How the score is worked out", "heading"),
        *(label(text, "small", wrap=True) for text in FORMULA),
        STRETCH,
    )
