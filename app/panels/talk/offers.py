"""What a cue can show: any view by name, and any panel just as it is on the screen."""

from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QImageWriter
from PySide6.QtWidgets import QWidget

from tieline.app.export.pictures import picture
from tieline.app.panels.talk.checks import Frames
from tieline.app.panels.talk.cue_views import PLAIN_VIEWS
from tieline.app.problems.registry import views_of
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.files.documents import Document

_STILL_WIDTH_PX = 1920


@dataclass(frozen=True)
class ViewOffer:
    label: str
    view: str
    problem: str | None = None
    """None for a plain view, and for a still."""
    panel: QWidget | None = None
    """Where it is on the screen."""

    @property
    def is_still(self) -> bool:
        return self.panel is not None and self.problem is None


def offers(frames: Frames, on_screen: Mapping[str, ViewOffer]) -> dict[str, ViewOffer]:
    """By 'problem/view'. What is on the screen comes first."""
    every = {name: ViewOffer(label, name) for name, label in PLAIN_VIEWS.items()}
    for problem, frame in frames.items():
        views = views_of(problem)
        labels = {name: name.replace("-", " ").capitalize() for name in views.pictures}
        labels |= {"network": "Diagram"} if "network" in labels else {}
        labels |= {name: spec.title for name, spec in views.plots.items()}
        for name, label in labels.items():
            every[f"{problem}/{name}"] = ViewOffer(f"{frame.problem.name}: {label}", name, problem)
    return {**on_screen, **{key: offer for key, offer in every.items() if key not in on_screen}}


def panel_offers(
    panels: Mapping[str, QWidget], problem: str, frames: Frames, diagram: Diagram | None
) -> dict[str, ViewOffer]:
    """`diagram` is the one that shows the run of `problem`. A panel that no view's name stands for,
    such as a table of results, is offered as a still picture."""
    found = {}
    for label, panel in panels.items():
        names = [(problem, "network")] if panel is diagram else []
        for owner in dict.fromkeys((problem, *frames)):
            views = views_of(owner)
            if isinstance(panel, RoundPlot):
                names += [(owner, name) for name, spec in views.plots.items() if spec is panel.spec]
            elif not isinstance(panel, Diagram):
                names += [(owner, name) for name, v in views.pictures.items() if v is type(panel)]
        if names:
            found["/".join(names[0])] = ViewOffer(f"{label}, as on screen", *names[0][::-1], panel)
        else:
            found[f"still/{label}"] = ViewOffer(
                f"{label}, as a still picture", "image", None, panel
            )
    return found


def still_of(panel: QWidget) -> Document:
    buffer = QBuffer()
    ratio = min(4.0, max(1.0, _STILL_WIDTH_PX / max(panel.width(), panel.height())))
    QImageWriter(buffer, b"png").write(picture(panel, ratio))
    return Document("still.png", bytes(buffer.data().data()))
