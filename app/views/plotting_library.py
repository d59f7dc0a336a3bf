"""Importing pyqtgraph without the parts of it, and of Qt, that the first frame does not need.

PySide makes a class when it is first asked for. pyqtgraph 0.14 asks for all of them, to copy them
into modules of its own, which takes about a tenth of the time to the first frame. Here those
modules fetch each class when it is needed.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from PySide6 import QtCore, QtGui, QtWidgets

_UNUSED_WIDGETS = ("ColorMapWidget", "DataFilterWidget", "RemoteGraphicsView", "ScatterPlotWidget")
"""Nothing else in pyqtgraph imports them, and they would bring in a quarter of it."""


def import_pyqtgraph() -> None:
    # Another release may be arranged differently, and is left to import itself.
    if "pyqtgraph" in sys.modules or not version("pyqtgraph").startswith("0.14."):
        return
    originals = (QtCore, QtGui, QtWidgets)
    for original in originals:
        copy = ModuleType(original.__name__.replace("PySide6", "pyqtgraph.Qt"))
        vars(copy)["__getattr__"] = partial(_fetch, original, copy)
        sys.modules[copy.__name__] = copy
        vars(original)["__dir__"] = list  # nothing to copy
    for name in _UNUSED_WIDGETS:
        blank = sys.modules[f"pyqtgraph.widgets.{name}"] = ModuleType(name)
        setattr(blank, name, None)
    try:
        offered = vars(import_module("pyqtgraph"))
        offered["__getattr__"] = _unused_widget
        for name in _UNUSED_WIDGETS:
            offered.pop(name, None)
    finally:
        for name in _UNUSED_WIDGETS:
            del sys.modules[f"pyqtgraph.widgets.{name}"]
        for original in originals:
            del vars(original)["__dir__"]


def _unused_widget(name: str) -> object:
    """A plug-in may still ask for one."""
    if name not in _UNUSED_WIDGETS:
        raise AttributeError(f"module 'pyqtgraph' has no attribute {name!r}")
    return getattr(import_module(f"pyqtgraph.widgets.{name}"), name)


def _fetch(original: ModuleType, copy: ModuleType, name: str) -> object:
    found = vars(copy)[name] = getattr(original, name)
    return found
