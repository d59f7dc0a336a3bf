"""What every view does."""

from typing import Protocol

from tieline.app.theme import Theme
from tieline.engine.simulation.frame import AnyFrame


class View(Protocol):
    """A widget that draws a frame. What it shows never depends on the frames drawn before."""

    def show_frame(self, frame: AnyFrame) -> None: ...

    def set_theme(self, theme: Theme) -> None: ...
