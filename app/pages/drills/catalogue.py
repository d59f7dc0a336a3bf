"""The list of drills, and what a trainer starts from."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton

from tieline.app.panels.engine_link import EngineLink
from tieline.app.reports.debrief import verdict
from tieline.app.views.group import Card, Group
from tieline.app.widgets.controls import (
    STRETCH,
    button,
    column,
    label,
    row,
    scrolling,
    set_role,
    split,
)
from tieline.app.widgets.dialogs import ask_open_path
from tieline.engine.core.errors import listed
from tieline.engine.problems.registry import CONTROL_ROOM, RECONFIGURATION
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX, built_in_scenarios, load_scenario
from tieline.engine.simulation.frame import Frame
from tieline.engine.training.rules import is_closed_book
from tieline.engine.training.score import Mark

_HOW_TO_PLAY = (
    "1. Start a drill, and read its briefing and goal.",
    "2. Click a line or a device on the diagram. You see what operating it would do, and confirm.",
    "3. Take as long as you like: the clock moves only when you act, or press Run on.",
    "4. Undo takes a mistake back, and is recorded. A hint costs a few points.",
    "5. Finish. The debrief marks your procedure first, and then the customer-minutes lost.",
)
_KINDS = {
    RECONFIGURATION: "A first lesson: every line has a remote switch, and a fault says where it is",
    CONTROL_ROOM: "The control room: faults must be found, crews take time, and work needs permits",
}
_FREE_PLAY = "town-desk"
_LEFT_OUT = (
    "The control room leaves out this study's {}. It runs at base load, within the network's own "
    "limits. Edit drill adds a daily load curve, and Undo brings the study back."
)
_FOR_TRAINERS = (
    "Write a drill's events in a table, solve it yourself, and hand the file out. Then mark the "
    "attempts that come back, a folder at a time."
)


class Catalogue(Group):
    resume_asked = Signal()
    debrief_asked = Signal()
    maker_asked = Signal()
    class_asked = Signal()

    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.starts: dict[str, QPushButton] = {}
        self.results: dict[str, QLabel] = {}
        """By the drill's title."""
        self.titles: dict[str, str] = {}
        """By the drill's name."""
        self.can_resume = False
        listing = QGridLayout()
        listing.setVerticalSpacing(6)
        listing.setHorizontalSpacing(14)
        listing.setColumnStretch(1, 1)
        scenarios = {name: load_scenario(name) for name in built_in_scenarios()}
        for problem, kind in _KINDS.items():
            listing.addWidget(label(kind, "section", wrap=True), listing.rowCount(), 0, 1, 3)
            for name, scenario in scenarios.items():
                if scenario.drill is not None and scenario.problem == problem:
                    self._list(listing, name, scenario.title, scenario.drill.teaches)
        self.resume = button("Back to the desk", "Carry on where you were", self.resume_asked.emit)
        self.open = button("Open a drill file…", "One that a trainer handed out", self._open)
        drills = Card()
        heading = row((label("Choose a drill", "title"), 1), self.resume, self.open)
        drills.fill(column(heading, (scrolling(column(listing, STRETCH)), 1)), margin_px=14)

        self.make = button(
            "Make a drill of this study…",
            "Give the open study's events a briefing and a goal",
            self.maker_asked.emit,
        )
        self.closed_note = label("Finish the open drill to see or change it.", "muted", wrap=True)
        self.debrief = button(
            "Debrief this study",
            "Mark the open network study, beside doing nothing and the automatic controllers",
            self.debrief_asked.emit,
        )
        self.free_play = button(
            "Free play on the town",
            "The control room with no goal, which is also where a drill for it begins",
            lambda: engine.open_asked.emit(_FREE_PLAY),
        )
        self.own_desk = button(
            "Free play on this network",
            "The control room, on the open network and its edits, at base load and with its own "
            "limits. Undo brings the study back.",
            self._open_desk,
        )
        self.mark_class = button(
            "Mark a class…", "A folder of attempts, in one table", self.class_asked.emit
        )
        guide = Card()
        texts = column(
            label("How a drill works", "title"),
            *(label(text, wrap=True) for text in _HOW_TO_PLAY),
            label(),
            label("For trainers", "title"),
            label(_FOR_TRAINERS, wrap=True),
            self.free_play,
            self.own_desk,
            self.make,
            self.closed_note,
            self.mark_class,
            self.debrief,
            STRETCH,
        )
        guide.fill(column(scrolling(texts)), margin_px=14)
        column(split(True, (drills, 65), (guide, 35)), parent=self)

    def draw(self, frame: Frame) -> None:
        self.resume.setVisible(self.can_resume)
        self.own_desk.setEnabled(frame.scenario.drill is None)
        self.make.setEnabled(not is_closed_book(frame))
        self.closed_note.setVisible(not self.make.isEnabled())

    def record(self, mark: Mark) -> None:
        if (result := self.results.get(mark.run.frame.title)) is not None:
            result.setText(verdict(mark).replace(". ", ".\n"))
            set_role(result, "good" if mark.passed else "warning")

    def _list(self, listing: QGridLayout, name: str, title: str, teaches: str) -> None:
        start = button("Start", teaches, lambda: self._engine.open_asked.emit(name))
        start.setAccessibleName(f"Start {title}")
        words = column(label(title, "heading", wrap=True), label(teaches, "muted", wrap=True))
        words.setSpacing(0)
        place = listing.rowCount()
        self.starts[name], self.results[title] = start, label()
        self.titles[name] = title
        listing.addWidget(start, place, 0)
        listing.addLayout(words, place, 1)
        listing.addWidget(self.results[title], place, 2)

    def _open_desk(self) -> None:
        assert self.frame is not None
        settings, left_out = self.frame.scenario.settings, _left_out(self.frame.scenario)
        network = settings.network or self.frame.setup.network.name
        with self._engine.reporting():
            self._engine.runner.seek(1)
            self._engine.change(
                Scenario(problem=CONTROL_ROOM, network=network, edits=settings.edits)
            )
            self.resume_asked.emit()
            if left_out:
                self._engine.failed.emit(_LEFT_OUT.format(listed(left_out)))

    def _open(self) -> None:
        if (path := ask_open_path(self, "Open a drill", {"Drills": [SUFFIX]})) is not None:
            self._engine.open_asked.emit(path)


def _left_out(study: Scenario) -> list[str]:
    """What the study has that free play does not take along."""
    parts = {
        "load profile": study.problem_keys.get("profile"),
        "generation profiles": study.problem_keys.get("generation"),
        "voltage limits": study.problem_keys.get("voltage_limits"),
        "events and what-if changes": study.events,
    }
    return [name for name, part in parts.items() if part]
