"""One of a study's plots against the round."""

from dataclasses import replace

from PySide6.QtWidgets import QToolButton, QWidget

from tieline.app.theme import Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import ChartView, Content
from tieline.app.views.chart.link import AxisLink
from tieline.app.views.plot_specs import PlotSpec
from tieline.app.views.round_content import round_content
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.simulation.frame import Frame


class RoundPlot(Chart):
    def __init__(
        self,
        spec: PlotSpec,
        theme: Theme,
        link: AxisLink | None = None,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(theme, link, parent)
        self.spec = spec
        self._frame: Frame | None = None
        self.bound_button = self._toggle(
            spec.has_bound, "Bound", "Draw the theorem's bound on the live lane's regret"
        )
        self.log_button = self._toggle(
            spec.has_log, "Log", "Use a logarithmic scale. It is linear next to zero."
        )
        self.setAccessibleDescription(spec.about)
        self.set_bound(spec.is_about_bound)
        self.set_log(spec.is_about_bound)
        self._redraw()

    def show_frame(self, frame: Frame) -> None:
        self._frame = frame
        self._redraw()

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._redraw()

    def set_view(self, view: ChartView) -> None:
        """The Log button keeps the choice of scale."""
        if view.log_y is not None:
            self.set_log(view.log_y)
        super().set_view(replace(view, log_y=None))

    def look(self) -> PlotLook:
        bound = None if self.bound_button is None else self.bound_button.isChecked()
        return replace(super().look(), bound=bound)

    def set_look(self, look: PlotLook) -> None:
        if look.bound is not None:
            self.set_bound(look.bound)
        super().set_look(look)

    def set_bound(self, shown: bool) -> None:
        """Does nothing to a plot that has no bound."""
        if self.bound_button is not None:
            self.bound_button.setChecked(shown)

    def set_log(self, logarithmic: bool) -> None:
        """Does nothing to a plot that has no log scale."""
        if self.log_button is not None:
            self.log_button.setChecked(logarithmic)

    def _toggle(self, applies: bool, text: str, tip: str) -> QToolButton | None:
        if not applies:
            return None
        button = self.add_button(text, tip, checkable=True)
        button.toggled.connect(self._redraw)
        return button

    def _redraw(self) -> None:
        spec = self.spec
        toggles = (self.bound_button, self.log_button)
        bound, log = (button is not None and button.isChecked() for button in toggles)
        if self._frame is None:
            waiting = "Waiting for the first round"
            self.set_content(
                Content(title=spec.title, y_label=spec.y_label, log_y=log, empty_text=waiting)
            )
            return
        self.set_content(round_content(spec, self._frame, self.theme, bound, log))
