"""A study's controls and large figures, above whatever pictures it."""

import re

from PySide6.QtWidgets import QWidget

from tieline.app.panels.diagram_pane import DiagramPane
from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.study_controls import StudyControls
from tieline.app.problems.registry import views_of
from tieline.app.theme import Theme
from tieline.app.views.figures import FigureRow
from tieline.app.views.group import Card
from tieline.app.widgets.controls import ElidedLabel, column, label
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.frame import Frame

_MOST_REASONS = 12
_FLAG = re.compile(r" \(--[^)]*\)")
"""Advice for the command line."""


class StudyCard(Card):
    def __init__(self, engine: EngineLink, theme: Theme, problem: str) -> None:
        super().__init__()
        self.controls = self.add(StudyControls(engine, problem))
        self.figures = self.add(FigureRow(views_of(problem).headlines, theme))
        self.warning = label(role="warning", wrap=True)
        self.warning.setAccessibleName("Warning")
        self.warning.hide()
        self.body = column(self.controls, self.figures, self.warning)
        self.body.setSpacing(3)
        self.fill(self.body)
        self.inputs: list[QWidget] = list(self.controls.inputs)

    def draw(self, frame: Frame) -> None:
        self.warning.setText(" ".join(f"⚠ {_FLAG.sub('', text)}" for text in frame.setup.warnings))
        self.warning.setVisible(bool(frame.setup.warnings))


class DiagramCard(StudyCard):
    def __init__(self, engine: EngineLink, theme: Theme, problem: str = RECONFIGURATION) -> None:
        super().__init__(engine, theme, problem)
        has_flow = views_of(problem).has_flow
        self.pane = self.add(DiagramPane(engine, theme, has_flow))
        self.body.addWidget(self.pane, 1)
        self.inputs.append(self.pane.tools)
        self.latest = ElidedLabel("small")
        self.latest.setAccessibleName("Latest switching")
        self.body.insertWidget(self.body.indexOf(self.pane), self.latest)
        self.latest.setVisible(has_flow)

    def draw(self, frame: Frame) -> None:
        """The last round in which switches moved, and why they did."""
        super().draw(frame)
        if not frame.outcomes:
            self.latest.setText("No switch has been moved by a controller yet.")
            return
        last = frame.outcomes[-1].round
        texts = [entry.text for entry in frame.outcomes[-_MOST_REASONS:] if entry.round == last]
        self.latest.setText(f"Round {last:,}: {'. '.join(texts)}")
