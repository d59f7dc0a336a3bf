"""A figure for a paper: its size in inches, the author's own labels, and no title."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from tieline.app.export.pictures import PX_AN_INCH, save_picture
from tieline.app.theme import LIGHT, Theme
from tieline.app.views.chart.canvas import Canvas
from tieline.app.views.chart.content import Content
from tieline.engine.core.errors import InputError, unknown

SIDES_IN = (1.5, 12.0)
COLUMN_IN = (3.5, 2.5)
_DOTS_AN_INCH = 600
_FOR_DIAGRAMS = LIGHT.scaled(0.7)


@dataclass(frozen=True, kw_only=True)
class PaperStyle:
    inches: tuple[float, float] = COLUMN_IN
    x_label: str | None = None
    """None keeps the plot's own."""
    y_label: str | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    """What to call each curve, by its name in the legend."""


def save_for_paper(view: QWidget, theme: Theme, style: PaperStyle, path: Path) -> None:
    """On white, and a plot in type of about 8 points. The view is left as it was, in `theme`."""
    with ExitStack() as undo:
        undo.callback(view.set_theme, theme)  # type: ignore[attr-defined]
        undo.callback(view.resize, view.size())
        undo.callback(view.setMinimumSize, view.minimumSize())
        view.set_theme(LIGHT if isinstance(view, Canvas) else _FOR_DIAGRAMS)  # type: ignore[attr-defined]
        view.setMinimumSize(1, 1)
        view.resize(*(round(side * PX_AN_INCH) for side in style.inches))
        if isinstance(view, Canvas):
            undo.enter_context(_showing(view, _reworded(view, style)))
        elif style.x_label is not None or style.y_label is not None or style.names:
            raise InputError("only a plot has axes and curves to label. Leave the labels out.")
        save_picture(view, path, _DOTS_AN_INCH / PX_AN_INCH, is_to_scale=True)


def curve_names(view: Canvas) -> list[str]:
    keys = view.keys()
    return [key.label for key in keys if key.can_hide and key.label not in view.view().hidden]


@contextmanager
def _showing(view: Canvas, content: Content) -> Iterator[None]:
    """Not by `set_content`, which takes a new label for a new quantity and frees the range."""
    before, view.content = view.content, content
    try:
        yield
    finally:
        view.content = before


def _reworded(view: Canvas, style: PaperStyle) -> Content:
    for name in style.names.keys() - curve_names(view):
        raise InputError(unknown("curve", name, curve_names(view)))
    seen = view.view()
    content = view.content.without(seen.hidden).stressing(seen.bold, seen.hidden_marks)
    changes: dict[str, Any] = {
        kind: tuple(
            replace(one, label=style.names.get(one.label, one.label))
            for one in getattr(content, kind)
        )
        for kind in ("series", "segments", "bands", "points")
    }
    labels = {"x_label": style.x_label, "y_label": style.y_label}
    changes |= {key: text for key, text in labels.items() if text is not None}
    return replace(content, title="", subtitle="", meaning="", centred_x_label=True, **changes)
