"""About, and the sheet of shortcuts."""

from collections.abc import Iterable
from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QGridLayout, QWidget

from tieline.app.widgets.controls import column, label, row
from tieline.app.widgets.dialogs import show_sheet
from tieline.app.widgets.style import app_icon
from tieline.app.window.workspace import TABS

_ABOUT = {
    "The paper": "Antoine Lesage-Landry and Julien Pallage, “Online Dynamic Submodular "
    "Optimization”. bOGD is from Lesage-Landry, Taylor and Callaway (2021).",
    "The networks": "135b8f is the feeder of Mantovani, Casari and Romero (2000), and 33b1f that "
    "of Baran and Wu (1989), with their figures as given in MATPOWER's case136ma and case33bw. "
    "ieee123 is the IEEE 123-node test feeder, and town is invented. The other named networks come "
    "with pandapower, which credits their authors.",
    "Built with": "power-grid-model, pandapower and OpenDSS for power flows; Qt for Python, "
    "pyqtgraph, NumPy, SciPy and networkx; PyAV and FFmpeg for video.",
    "Licence": "© the tieline authors, under the BSD 3-Clause licence. Qt and FFmpeg are under the "
    "LGPL, and power-grid-model under the MPL. PyAV holds the encoders x264 and x265, which are "
    "under the GPL. NOTICES.md, which comes with tieline, lists others' terms.",
    "Its limits": "A tool for teaching and for study, with steady-state flows that are balanced "
    "except on OpenDSS feeders. It does not check protection or fault levels, so do not switch a "
    "real network on its word.",
}
_OTHER_KEYS = (
    ("Enlarge a panel, or restore it", "1 … 9"),
    ("Go to a tab", f"Ctrl+1 … Ctrl+{min(9, len(TABS))}"),
    ("Zoom a diagram or a plot", "Wheel"),
    ("Zoom a plot up and down", "Ctrl+wheel"),
    ("Zoom a plot to a box, or pan it", "Drag, Shift+drag"),
    ("Zoom or fit the diagram", "+, −, 0"),
    ("Pan the diagram", "Drag, Shift+arrows"),
    ("Press the focused button", "Enter"),
)


def show_about(parent: QWidget) -> None:
    icon = label()
    icon.setPixmap(app_icon().pixmap(56, 56))
    name = column(
        label(f"tieline {version('tieline')}", "title"),
        label("Watch, teach and try online control of power distribution grids.", "muted"),
    )
    content = column(row(icon, (name, 1)))
    for heading, text in _ABOUT.items():
        body = label(text, wrap=True)
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        content.addWidget(label(heading, "heading"))
        content.addWidget(body)
    show_sheet(parent, "About tieline", content)


def show_shortcuts(parent: QWidget, actions: Iterable[QAction]) -> None:
    keys = [
        (action.iconText().rstrip("…"), _keys_of(action))
        for action in actions
        if action.shortcuts()
    ]
    keys += _OTHER_KEYS
    grid, half = QGridLayout(), (len(keys) + 1) // 2
    grid.setHorizontalSpacing(18)
    grid.setVerticalSpacing(4)
    for number, (what, key) in enumerate(keys):
        side, line = divmod(number, half)
        grid.addWidget(label(key, "heading"), line, 2 * side, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(label(what), line, 2 * side + 1)
    sheet = show_sheet(parent, "Keyboard shortcuts", grid)
    sheet.resize(sheet.sizeHint())  # Qt would stop at two thirds of the screen, and cut the words


def _keys_of(action: QAction) -> str:
    return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
