"""Importing pyqtgraph without making every class that Qt has.

PySide makes a class when it is first asked for. pyqtgraph 0.14 asks for all of them, to copy them
into modules of its own, which takes about a tenth of the time to the first frame. Here those
modules fetch each class when it is needed.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

from PySide6 import QtCore, QtGui, QtWidgets


def import_pyqtgraph() -> None:
    if "pyqtgraph" in sys.modules:
        return
    originals = (QtCore, QtGui, QtWidgets)
    for original in originals:
        copy = ModuleType(original.__name__.replace("PySide6", "pyqtgraph.Qt"))
        vars(copy)["__getattr__"] = partial(_fetch, original, copy)
        sys.modules[copy.__name__] = copy
        vars(original)["__dir__"] = list  # nothing to copy
    try:
        import_module("pyqtgraph")
    finally:
        for original in originals:
            del vars(original)["__dir__"]


def _fetch(original: ModuleType, copy: ModuleType, name: str) -> object:
    found = vars(copy)[name] = getattr(original, name)
    return found
