"""Drawing a widget at a size of the user's choosing, and leaving it as it was."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

_WIDTHS_TRIED = 200


@contextmanager
def sized(widget: QWidget, pixels: QSize, zoom: float = 1.0) -> Iterator[float]:
    """Lay the widget out so that, enlarged about `zoom` times, it is exactly `pixels`.

    Gives the exact enlargement. A widget that cannot be laid out so small is drawn reduced.
    """
    least = widget.minimumSizeHint().expandedTo(widget.minimumSize()).expandedTo(QSize(1, 1))
    zoom = min(zoom, pixels.width() / least.width(), pixels.height() / least.height())
    narrowest = int(-(-pixels.width() // zoom))
    for width in range(narrowest, narrowest + _WIDTHS_TRIED):
        ratio = pixels.width() / width
        height = round(pixels.height() / ratio)
        if round(height * ratio) == pixels.height():
            break
    before = widget.size()
    widget.resize(width, height)
    try:
        yield ratio
    finally:
        widget.resize(before)
