"""The Drills tab."""

from tieline.app.theme import Theme
from tieline.app.window.engine_link import EngineLink
from tieline.app.window.page import Page
from tieline.engine.study.problems import RECONFIGURATION


class DrillsPage(Page):
    problem = RECONFIGURATION

    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
