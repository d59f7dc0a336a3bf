"""The form that asks how a figure for a paper should be."""

from collections.abc import Mapping

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from tieline.app.export.for_papers import COLUMN_IN, SIDES_IN, PaperStyle, curve_names
from tieline.app.views.chart.canvas import Canvas
from tieline.app.widgets.controls import Chooser, label, row, text_field
from tieline.app.widgets.dialogs import confirmed
from tieline.app.widgets.number_box import NumberBox

_FIXED_ROWS = 2


def ask_paper_style(
    parent: QWidget, panels: Mapping[str, QWidget]
) -> tuple[str, PaperStyle] | None:
    """The name of the panel, and its style."""
    form = QFormLayout()
    axes: dict[str, QLineEdit] = {}
    curves: dict[str, QLineEdit] = {}

    def add_field(name: str, text: str) -> QLineEdit:
        field = text_field(name, "What the figure calls it")
        field.setText(text)
        form.addRow(label(name), field)
        return field

    def offer_labels(name: str) -> None:
        while form.rowCount() > _FIXED_ROWS:
            form.removeRow(_FIXED_ROWS)
        axes.clear()
        curves.clear()
        if isinstance(view := panels[name], Canvas):
            axes["x"] = add_field("Label across", view.content.x_label)
            axes["y"] = add_field("Label up", view.content.y_label)
            curves.update({one: add_field(f"Curve {one}", one) for one in curve_names(view)})

    panel = Chooser("Panel", "What to export. Others are on their own tabs.", offer_labels)
    panel.offer({name: name for name in panels})
    tip = "As printed. One column of a journal is about 3.5 inches wide, and two are 7."
    width, height = (
        NumberBox(name, tip, SIDES_IN, step=0.25, decimals=2, unit="in", value=value)
        for name, value in zip(("Width", "Height"), COLUMN_IN, strict=True)
    )
    form.addRow("Panel", panel)
    form.addRow("Size", row((width, 1), label("×"), (height, 1)))
    offer_labels(panel.key())
    if not confirmed(parent, "Export a figure for a paper", form, "Export…"):
        return None
    return panel.key(), PaperStyle(
        inches=(width.value(), height.value()),
        x_label=axes["x"].text() if axes else None,
        y_label=axes["y"].text() if axes else None,
        names={name: field.text() for name, field in curves.items()},
    )
