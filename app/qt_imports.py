"""Keeping PySide from reading the source of every module that is imported after it.

It looks there for its own name, for the sake of `from __feature__ import`, and Python then keeps
each line that was read. With pandapower and its libraries, that comes to 90 MB.
"""

import sys
from importlib import import_module


def import_without_reading_sources() -> None:
    import_module("PySide6")
    feature = sys.modules.get("shibokensupport.feature")
    # Another release may be arranged differently, and is left alone.
    if hasattr(feature, "_mod_uses_pyside"):
        # A module that is taken to use PySide gets its usual names, which is always safe.
        vars(feature)["_mod_uses_pyside"] = lambda module: True
