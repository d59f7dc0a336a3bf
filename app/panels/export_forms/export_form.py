"""The form that asks what to export: a panel, a size, the rounds and a caption."""

from dataclasses import dataclass

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from tieline.app.widgets.controls import Chooser, explain, label, row
from tieline.app.widgets.dialogs import confirmed
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.simulation.captions import figure_names
from tieline.engine.simulation.runner import Snapshot

_LARGEST_SIDE = 8192


@dataclass(frozen=True)
class ExportRequest:
    name: str
    widget: QWidget
    pixels: QSize
    rounds: range
    fps: float
    caption: str
    """Under each frame of a video, with figures in braces."""


def ask_export(
    parent: QWidget,
    snapshot: Snapshot,
    problem: str,
    title: str,
    panels: dict[str, QWidget],
    pixels: QSize | None,
    verb: str,
    span: int,
) -> ExportRequest | None:
    """With the fields that apply. `span` is how many rounds to offer, up to this one."""
    size = pixels or QSize()
    total = snapshot.main.setup.rounds
    start = max(1, snapshot.clock - span + 1)
    panel = Chooser("Panel", "What to export. Others are on their own tabs.")
    panel.offer({name: name for name in panels})
    width, height = (
        NumberBox(name, name, (100, _LARGEST_SIDE), step=10, unit="px", value=value)
        for name, value in (("Width", size.width()), ("Height", size.height()))
    )
    first, last = (
        NumberBox(name, name, (1, total), value=value)
        for name, value in (("First round", start), ("Last round", start + span - 1))
    )
    fps = NumberBox("Pace", "Each round is one frame", (1, 50), unit="rounds/s", value=10)
    has_round = QCheckBox("The round")
    explain(has_round, "Show the round", "Write the round under each frame")
    figure = Chooser("Show a figure", "Write one of the live lane's figures under each frame")
    frame = snapshot.frames.get(problem, snapshot.main)
    names = {key: name for key, name in figure_names(frame).items() if key != "round"}
    figure.offer({"": "No figure", **names})
    form = QFormLayout()
    if panels:
        form.addRow("Panel", panel)
    if pixels is not None:
        form.addRow("Size", row((width, 1), label("×"), (height, 1)))
    if span:
        form.addRow("Rounds", row((first, 1), label("to"), (last, 1)))
    if span and panels:
        form.addRow("Pace", fps)
        form.addRow("Caption", row(has_round, (figure, 1)))
    if not confirmed(parent, title, form, verb):
        return None
    low, high = sorted((first.whole(), last.whole()))
    widget = panels.get(panel.key(), parent)
    chosen = QSize(width.whole(), height.whole())
    parts = ["Round {round}"] * has_round.isChecked()
    if key := figure.key():
        parts.append(f"{names[key]}: {{{key}{':3' * key.endswith('_pu')}}}")
    rounds = range(low, high + 1)
    return ExportRequest(panel.key(), widget, chosen, rounds, fps.value(), "  ·  ".join(parts))
