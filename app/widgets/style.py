"""A theme applied to Qt's own controls."""

from dataclasses import asdict
from importlib.resources import files
from string import Template

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLayout, QWidget

from tieline.app.theme import Theme

BODY_PX = 13


def asset_path(name: str) -> str:
    return str(files("tieline.assets") / name).replace("\\", "/")


def app_icon() -> QIcon:
    return QIcon(asset_path("icon.svg"))


def presenting_scale(screen: QSize) -> float:
    """Type that reads from the back of a hall, whatever the projector's resolution."""
    return max(1.0, round(1.4 * min(screen.width() / 1280, screen.height() / 720), 2))


def apply_theme(window: QWidget, theme: Theme) -> None:
    font = QApplication.font()
    font.setPixelSize(theme.px(BODY_PX))
    QApplication.setFont(font)
    QApplication.setPalette(_palette(theme))
    sizes = {"title": 15, "small": 12, "caption": 17, "slide_title": 21}
    sheet = Template((files("tieline.assets") / "window.qss").read_text("utf-8")).substitute(
        asdict(theme),
        disabled=_disabled(theme).name(),
        tab_padding=f"{theme.px(10)}px",
        **{f"{name}_size": f"{theme.px(size)}px" for name, size in sizes.items()},
        **{name: asset_path(f"{name}.svg") for name in ("up", "down", "tick")},
    )
    window.setStyleSheet(sheet)
    # Layouts out of sight would keep the old type's sizes, and hold the window at them.
    for layout in window.findChildren(QLayout):
        layout.invalidate()


def _disabled(theme: Theme) -> QColor:
    return QColor(theme.muted).darker(150) if theme.is_dark else QColor(theme.muted).lighter(155)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window))
    for colour, roles in (
        (theme.window, (role.Window, role.Button, role.AlternateBase)),
        (theme.panel, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, _disabled(theme))
    return palette
