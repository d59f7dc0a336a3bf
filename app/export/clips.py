"""The frames of a video: axes that stay still, and a caption that follows the run."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from tieline.app.export.pictures import picture
from tieline.app.export.sizing import sized
from tieline.app.theme import Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Range
from tieline.app.views.chart.scaling.scales import LogScale
from tieline.app.views.round_plot import RoundPlot
from tieline.app.widgets.drawing import CENTRE, Type

_CAPTION_SHARE = 0.08


@dataclass(frozen=True)
class Clip:
    widget: QWidget
    pixels: QSize
    zoom: float
    theme: Theme
    visit: Callable[[range], Iterable[object]]
    """Brings the widget to each of these rounds in turn."""
    caption: Callable[[], str] | None = None
    """For the round that is being visited."""

    def images(self, rounds: range) -> Generator[QImage, None, None]:
        with self._axes_held(rounds):
            for _ in self.visit(rounds):
                with sized(self.widget, self._room, self.zoom) as ratio:
                    image = picture(self.widget, ratio)
                yield image if self.caption is None else self._captioned(image, self.caption())

    @property
    def _room(self) -> QSize:
        band = round(_CAPTION_SHARE * self.pixels.height()) if self.caption else 0
        return self.pixels - QSize(0, band)

    @contextmanager
    def _axes_held(self, rounds: range) -> Iterator[None]:
        """At ranges that take in the whole clip. A plot against the round holds all at the end."""
        charts = [one for one in self.widget.findChildren(Chart) if one.isVisibleTo(self.widget)]
        charts += [self.widget] if isinstance(self.widget, Chart) else []
        held: dict[Chart, tuple[Range, Range, int]] = {}
        logs: dict[Chart, LogScale | None] = {}
        for _ in self.visit(rounds) if charts else ():
            with sized(self.widget, self._room, self.zoom):
                for chart in charts:
                    now = chart.arrangement()
                    if now.has_values:
                        x, y, top = held.get(chart, (now.x_range, now.y_range, 0))
                        if isinstance(chart, RoundPlot):
                            x, y = now.x_range, now.y_range
                        logs[chart] = now.log
                        top = max(top, round(now.area.top()))
                        held[chart] = _both(x, now.x_range), _both(y, now.y_range), top
        views = {chart: chart.view() for chart in held}
        try:
            for chart, (x, y, top) in held.items():
                chart.least_top, chart.held_log = top, logs[chart]
                chart.set_view(replace(views[chart], x_range=x, y_range=y))
            yield
        finally:
            for chart, view in views.items():
                chart.least_top, chart.held_log = 0, None
                chart.set_view(view)

    def _captioned(self, image: QImage, text: str) -> QImage:
        whole = QImage(self.pixels, image.format())
        whole.fill(QColor(self.theme.panel))
        band, width = whole.height() - image.height(), 0.96 * whole.width()
        size = Type(max(1, round(0.55 * band)), bold=True).shrunk(text, width, max(1, band // 4))
        with QPainter(whole) as painter:
            painter.drawImage(0, 0, image)
            x, y = whole.width() / 2, image.height() + band / 2
            size.draw(painter, x, y, size.elided(text, width), self.theme.text, CENTRE)
        return whole


def _both(first: Range, second: Range) -> Range:
    return min(first[0], second[0]), max(first[1], second[1])
