"""A whole talk as a PDF, with a page for each cue."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QSize

from tieline.app.export.pictures import save_pages
from tieline.app.panels.talk.checks import Frames
from tieline.app.panels.talk.slide import SLIDE_SIZE, Slide
from tieline.app.theme import Theme
from tieline.engine.core.contract.problem import Progress
from tieline.engine.scenario.scenario import Scenario


def position(number: int, scenario: Scenario) -> str:
    return f"{number + 1} / {len(scenario.cues)}"


def save_talk(
    path: Path,
    scenario: Scenario,
    frames_at: Callable[[int], Frames],
    theme: Theme,
    progress: Progress | None,
    size: QSize = SLIDE_SIZE,
) -> None:
    slide = Slide(theme)
    slide.setAccessibleName(scenario.title or "Talk")
    slide.resize(size)

    def pages() -> Iterator[None]:
        for number, cue in enumerate(scenario.cues):
            slide.show_cue(cue, scenario, frames_at(cue.round), position(number, scenario))
            yield
            if progress is not None:
                progress((number + 1) / len(scenario.cues))

    try:
        save_pages(slide, pages(), path)
    finally:
        slide.deleteLater()
