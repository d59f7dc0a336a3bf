"""Whether a window can be opened. Qt itself aborts the process when it cannot."""

import ctypes
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from tieline.app.qt_imports import import_without_reading_sources
from tieline.app.system_libraries import missing_packages, platform_plugin
from tieline.engine.core.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def why_no_window() -> str | None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform != "linux" or platform not in ("", "xcb"):
        return None
    if not platform and _has_wayland():
        return None
    if not os.environ.get("DISPLAY"):
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY leads to one)"
    try:
        ctypes.CDLL(str(platform_plugin("xcb")))
    except OSError as error:
        return _libraries_wanted("xcb", error)
    if not _x_server_answers():
        return f"the display {os.environ['DISPLAY']} does not answer"
    return None


def application(offscreen: bool) -> "QApplication":
    if offscreen:
        # Elsewhere the usual platform needs no display, and the offscreen one has no fonts.
        os.environ.update({"QT_QPA_PLATFORM": "offscreen"} if sys.platform == "linux" else {})
    try:
        import_without_reading_sources()
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(f"nothing can be drawn: {_libraries_wanted('offscreen', error)}") from None
    if QApplication.instance() is None and os.environ.get("QT_QPA_PLATFORM") == "offscreen":
        _hush_offscreen_platform()
    app = QApplication.instance() or QApplication(["tieline"])
    assert isinstance(app, QApplication)
    app.setStyle("Fusion")
    return app


def _hush_offscreen_platform() -> None:
    """It warns of each thing that only a real window could do, which means nothing to a user."""
    from PySide6.QtCore import qInstallMessageHandler

    def pass_on(_kind: object, _context: object, text: str) -> None:
        if not text.startswith("This plugin does not support"):
            print(text, file=sys.stderr)

    qInstallMessageHandler(pass_on)


def _libraries_wanted(platform: str, error: Exception) -> str:
    packages = " ".join(missing_packages(platform))
    advice = f"On Debian or Ubuntu: sudo apt-get install {packages}" if packages else str(error)
    return f"Qt needs system libraries that are missing. {advice}"


def _has_wayland() -> bool:
    name = os.environ.get("WAYLAND_DISPLAY")
    return bool(name) and Path(os.environ.get("XDG_RUNTIME_DIR", "/"), str(name)).exists()


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a bare X server resets when its last client leaves, and would turn Qt away.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
