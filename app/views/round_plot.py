"""One of a study's plots against the round."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QMenu, QToolButton, QWidget

from tieline.app.theme import Theme
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import ChartView, Content
from tieline.app.views.chart.interaction.link import AxisLink
from tieline.app.views.plot_specs import PlotSpec
from tieline.app.views.regret import BURST_LABEL, RegretSpec
from tieline.app.views.round_content import later_labels, round_content
from tieline.app.widgets.controls import label
from tieline.app.widgets.dialogs import confirmed
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.simulation.frame import Frame


class RoundPlot(Chart):
    lane_wanted = Signal(str)
    """The plot now means little without this lane."""

    def __init__(
        self,
        spec: PlotSpec,
        theme: Theme,
        link: AxisLink | None = None,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(theme, link, parent)
        self.spec = self._seen = spec
        self._frame: Frame | None = None
        self._first = 1
        self.bound_button = self._toggle(
            spec.has_bound, "Bound", "Draw the theorem's bound on the live lane's regret"
        )
        self.log_button = self._toggle(
            spec.has_log, "Log", "Use a logarithmic scale. It is linear next to zero."
        )
        in_kw = spec.in_kw if isinstance(spec, RegretSpec) else None
        self.kw_button = self._toggle(
            in_kw is not None, "kW", f"Show the regret in kW. {in_kw.about}" if in_kw else ""
        )
        if self.bound_button is not None:
            self.bound_button.toggled.connect(self._make_way_for_bound)
        if self.kw_button is not None:
            self.kw_button.toggled.connect(self._show_measure)
        self.setAccessibleDescription(spec.about)
        self.set_bound(spec.is_about_bound)
        self.set_log(spec.is_about_bound)
        self._redraw()

    def show_frame(self, frame: Frame) -> None:
        self._frame = frame
        self._redraw()

    def forget_frame(self) -> None:
        self._frame = None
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
        return replace(
            super().look(),
            bound=None if self.bound_button is None else self.bound_button.isChecked(),
            in_kw=_is_on(self.kw_button),
            regret_from=None if self._first == 1 else self._first,
        )

    def set_look(self, look: PlotLook) -> None:
        self.set_in_kw(look.in_kw)
        self.count_from(look.regret_from or 1)
        if look.bound is not None:
            self.set_bound(look.bound)
        super().set_look(look)

    def curve_labels(self) -> list[str]:
        later = () if self._frame is None else later_labels(self._seen, self._frame)
        bursts = [BURST_LABEL] * (self._first > 1)
        return [*super().curve_labels(), *later, *bursts]

    def event_labels(self) -> list[str]:
        frame = self._frame
        return [] if frame is None else [frame.label(event) for event in frame.scenario.events]

    def needs_lane(self) -> str | None:
        return self._seen.needs_lane

    def set_bound(self, shown: bool) -> None:
        """Does nothing to a plot that has no bound."""
        if self.bound_button is not None:
            self.bound_button.setChecked(shown)

    def set_log(self, logarithmic: bool) -> None:
        """Does nothing to a plot that has no log scale."""
        if self.log_button is not None:
            self.log_button.setChecked(logarithmic)

    def set_in_kw(self, in_kw: bool) -> None:
        """Does nothing to a plot that has no regret in kW."""
        if self.kw_button is not None:
            self.kw_button.setChecked(in_kw)

    def count_from(self, first: int) -> None:
        """Leave the rounds before this one out of a regret."""
        if isinstance(self.spec, RegretSpec):
            self._first = first
            self._show_measure()

    def menu(self) -> QMenu:
        menu = super().menu()
        if isinstance(self.spec, RegretSpec):
            top = menu.actions()[0]
            starts = {1: "Count from round 1", 2: "Count from round 2, after the starting state"}
            for first, text in starts.items():
                action = menu.addAction(text, partial(self.count_from, first))
                action.setCheckable(True)
                action.setChecked(first == self._first)
                menu.insertAction(top, action)
            menu.insertAction(top, menu.addAction("Count from another round…", self._ask_first))
            menu.insertSeparator(top)
        return menu

    def _ask_first(self) -> None:
        last = MAX_ROUNDS if self._frame is None else self._frame.setup.rounds
        box, form = NumberBox("First round", "", (1, last), value=self._first), QFormLayout()
        form.addRow(label("The regret of earlier rounds is left out.", wrap=True))
        form.addRow("First round", box)
        if confirmed(self, "Count the regret from a round", form):
            self.count_from(box.whole())

    def _toggle(self, applies: bool, text: str, tip: str) -> QToolButton | None:
        if not applies:
            return None
        button = self.add_button(text, tip, checkable=True)
        button.toggled.connect(self._redraw)
        return button

    def _make_way_for_bound(self, shown: bool) -> None:
        """The bound is on the paper's regret, from round 1."""
        if shown and not self._seen.has_bound:
            self._first = 1
            self.set_in_kw(False)
            self._show_measure()

    def _show_measure(self) -> None:
        assert isinstance(self.spec, RegretSpec)
        before, self._seen = self._seen, self.spec.seen(self._first, _is_on(self.kw_button))
        if not self._seen.has_bound:
            self.set_bound(False)
        self.setAccessibleDescription(self._seen.about)
        self._redraw()
        if self._seen.needs_lane not in (None, before.needs_lane):
            self.lane_wanted.emit(self._seen.needs_lane)

    def _redraw(self) -> None:
        spec, frame, log = self._seen, self._frame, _is_on(self.log_button)
        if frame is None:
            waiting = "Waiting for the first round"
            self.set_content(
                Content(title=spec.title, y_label=spec.y_label, log_y=log, empty_text=waiting)
            )
            return
        if isinstance(spec, RegretSpec) and spec.needs_lane in frame.tracks:
            # A run without that lane would be measured against something else.
            alike = tuple(ghost for ghost in frame.ghosts if spec.needs_lane in ghost.tracks)
            frame = replace(frame, ghosts=alike)
        content = round_content(spec, frame, self.theme, _is_on(self.bound_button), log)
        if isinstance(spec, RegretSpec):
            content = spec.explained(content, frame, self.theme)
        self.set_content(content)


def _is_on(button: QToolButton | None) -> bool:
    return button is not None and button.isChecked()
