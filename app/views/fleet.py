"""The air conditioners: each one's temperature in its deadband, and what it is doing."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.canvas import Canvas
from tieline.app.views.chart.content import Band, Content
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.paint.legend import Key
from tieline.app.views.chart.paint.markers import Shape, draw_marker
from tieline.app.views.chart.scaling.scales import number
from tieline.app.widgets.drawing import pen, tint, tooltip
from tieline.engine.core.arrays import Ints
from tieline.engine.core.errors import counted
from tieline.engine.problems.demand_response.rounds import Demand, FleetRound, FleetSetup
from tieline.engine.problems.demand_response.settings import FleetSettings
from tieline.engine.simulation.frame import Frame

FleetFrame: TypeAlias = Frame[FleetSettings, FleetSetup, Demand, FleetRound]
_MOST_LOADS_DRAWN = 200
_LEAST_PX_A_LOAD = 2.5
_BINS = 40
_ABOUT = (
    "A running load cools, and one that is off warms. One that leaves the deadband is forced by "
    "its thermostat until it is back at its setting. A locked-out compressor may not start yet. "
    "On a network, a load may also be held off to keep a limit, or have no supply."
)


@dataclass(frozen=True)
class _State:
    name: str
    shape: Shape
    colour_role: str
    is_running: bool

    @property
    def is_hollow(self) -> bool:
        return not self.is_running and self.shape != Shape.CROSS

    def colour(self, theme: Theme) -> str:
        return str(getattr(theme, self.colour_role))


_STATES = (
    _State("On", Shape.CIRCLE, "accent", True),
    _State("Off", Shape.CIRCLE, "muted", False),
    _State("Forced on", Shape.DOWN, "warning", True),
    _State("Forced off", Shape.UP, "warning", False),
    _State("Locked out", Shape.SQUARE, "danger", False),
)
_KEPT_OFF = {
    "loads_held": _State("Held off", Shape.DIAMOND, "text", False),
    "loads_unsupplied": _State("No supply", Shape.CROSS, "danger", False),
}


class FleetView(Canvas):
    """A marker for each load or, in a large fleet, the spread of temperatures in each state."""

    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(theme, parent)
        self._frame: FleetFrame | None = None
        self.set_content(Content(title="The fleet"))
        self.setAccessibleDescription(_ABOUT)

    def show_frame(self, frame: FleetFrame) -> None:
        self._frame = frame
        self._describe()

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._describe()

    def keys(self) -> list[Key]:
        keys = [
            Key(one.name, LineStyle(one.colour(self.theme)), 0, one.shape, hollow=one.is_hollow)
            for one in (_STATES if self._frame is None else _kinds(self._frame.live))
        ]
        return keys + super().keys()

    def arrangement(self, controls_width: float = 0) -> Arrangement:
        if self._frame is not None and self._is_large() != bool(self.content.categories):
            self._describe()
        return super().arrangement(controls_width)

    def table(self) -> tuple[list[str], list[list[object]]]:
        header = ["Load", "Power (kW)", "Setting (°C)", "From setting (°C)", "State"]
        if self._frame is None:
            return header, []
        setup, played = self._fleet()
        columns = (setup.power_kw.tolist(), setup.setting_c.tolist(), played.offset_c.tolist())
        kinds = _kinds(played)
        names = [kinds[state].name for state in _states(played)]
        loads = zip(range(1, len(names) + 1), *columns, names, strict=True)
        return header, [list(load) for load in loads]

    def draw(self, painter: QPainter, chart: Arrangement) -> None:
        super().draw(painter, chart)
        if self._frame is not None:
            _, played = self._fleet()
            draw_loads = _draw_spreads if chart.content.categories else _draw_markers
            draw_loads(painter, chart, played, _states(played))

    def explanation(self, position: QPointF) -> str:
        """The load under this position, or else how to read the picture."""
        if self._frame is None:
            return tooltip(_ABOUT)
        setup, played = self._fleet()
        states = _states(played)
        chart = self.arrangement()
        if chart.content.categories or not chart.area.contains(position):
            return tooltip(_ABOUT)
        load = int(np.clip(round(chart.x_at(position.x())), 1, len(states))) - 1
        setting_c, state = setup.setting_c[load], _kinds(played)[states[load]]
        return tooltip(
            f"Load {load + 1}, {setup.power_kw[load]:.1f} kW: {state.name.lower()}",
            f"{setting_c + played.offset_c[load]:.2f} °C, set to {setting_c:.2f} °C",
        )

    def _fleet(self) -> tuple[FleetSetup, FleetRound]:
        assert self._frame is not None
        return self._frame.setup, self._frame.live

    def _is_large(self) -> bool:
        most = min(_MOST_LOADS_DRAWN, self.width() / self.theme.scale / _LEAST_PX_A_LOAD)
        return len(self._fleet()[1].running) > most

    def _describe(self) -> None:
        if self._frame is None:
            return
        setup, played = self._fleet()
        states, is_large = _states(played), self._is_large()
        theme, count, band_c = self.theme, len(states), setup.deadband_c
        counts = np.bincount(states, minlength=len(_kinds(played)))
        across = np.array([-0.6, len(counts) - 0.4] if is_large else [0.4, count + 0.6])
        edge = np.full(2, band_c)
        reach_c = max(1.4 * band_c, 1.05 * float(np.abs(played.offset_c).max()))
        content = Content(
            title="The fleet",
            subtitle=counted(count, "air conditioner", "air conditioners")
            + "; wider where there are more" * is_large,
            x_label="Loads" if is_large else "Load",
            y_label="From setting (°C)",
            bands=(Band("Deadband", across, -edge, edge, theme.good, opacity=0.1),),
            categories=tuple(number(total) for total in counts) if is_large else (),
            x_range=(across[0], across[1]),
            y_reaches=(-reach_c, reach_c),
            whole_x=True,
        )
        self.set_content(content)


def _kinds(played: FleetRound) -> tuple[_State, ...]:
    """The states that a load of this fleet can be in."""
    return (*_STATES, *(_KEPT_OFF[reason] for reason in played.kept_off))


def _states(played: FleetRound) -> Ints:
    """Each load's place in `_kinds`."""
    states = ~played.running + 2 * played.forced.astype(np.intp)
    states[played.locked_out & ~played.running] = len(_STATES) - 1
    for place, loads in enumerate(played.kept_off.values(), len(_STATES)):
        states[loads] = place
    return states


def _draw_state(
    painter: QPainter, theme: Theme, state: _State, centre: QPointF, radius: float
) -> None:
    draw_marker(painter, centre, radius, state.colour(theme), state.shape)
    if state.is_hollow:
        draw_marker(painter, centre, 0.6 * radius, theme.panel, state.shape)


def _draw_markers(painter: QPainter, chart: Arrangement, played: FleetRound, states: Ints) -> None:
    theme, each = chart.theme, chart.area.width() / len(states)
    radius = min(max(0.36 * each, 3 * theme.scale), 0.55 * chart.sizes.text.px)
    setting = float(chart.y_px(0.0))
    across = chart.x_px(np.arange(1, len(states) + 1))
    kinds = _kinds(played)
    loads = list(zip(across, chart.y_px(played.offset_c), states, strict=True))
    if each > 2 * radius:
        for x, y, state in loads:
            stem = QRectF(x - 0.15 * radius, min(y, setting), 0.3 * radius, abs(y - setting))
            painter.fillRect(stem, tint(kinds[state].colour(theme), 0.4))
    for x, y, state in loads:
        _draw_state(painter, theme, kinds[state], QPointF(x, y), radius)


def _draw_spreads(painter: QPainter, chart: Arrangement, played: FleetRound, states: Ints) -> None:
    theme, (low, high), kinds = chart.theme, chart.y_range, _kinds(played)
    bins = np.clip((played.offset_c - low) / (high - low) * _BINS, 0, _BINS - 1).astype(np.intp)
    counts = np.bincount(states * _BINS + bins, minlength=len(kinds) * _BINS).reshape(-1, _BINS)
    edges = np.repeat(chart.y_px(np.linspace(low, high, _BINS + 1)), 2)[1:-1]
    half_width = 0.46 * (chart.x_px(1) - chart.x_px(0))
    for place, (state, row) in enumerate(zip(kinds, counts, strict=True)):
        centre, colour = chart.x_px(place), state.colour(theme)
        if row.any():
            first, last = np.flatnonzero(row)[[0, -1]]
            reach = np.repeat(half_width * row[first : last + 1] / counts.max(), 2)
            y = edges[2 * first : 2 * last + 2]
            x = centre + np.r_[reach, -reach[::-1], reach[0]]
            outline = pg.arrayToQPath(x, np.r_[y, y[::-1], y[0]])
            painter.fillPath(outline, QColor(colour) if state.is_running else tint(colour, 0.25))
            painter.strokePath(outline, pen(colour, theme.scale))
        radius = 0.4 * chart.sizes.text.px
        foot = QPointF(centre, chart.area.bottom() - 1.5 * radius)
        _draw_state(painter, theme, state, foot, radius)
