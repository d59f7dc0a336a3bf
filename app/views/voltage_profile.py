"""Voltage against distance from the source, with a branch for each feeder."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QWidget

from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.canvas import Canvas
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Content, Points, Segments, Series
from tieline.app.views.chart.paint.arrangement import Arrangement
from tieline.app.views.chart.scaling.scales import round_up
from tieline.app.views.diagram.colours import colours_of, feeder_ranks
from tieline.app.views.diagram.problems.phases import phase_colour
from tieline.app.widgets.drawing import tooltip
from tieline.app.widgets.guard import guarded
from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.grid.distance import distances
from tieline.engine.grid.phases import PHASE_NAMES, Phases
from tieline.engine.simulation.network_frame import NetworkFrame

PROFILE = "Voltage profile"
_EMPTY = Content(title=PROFILE, y_label="Voltage (pu)", empty_text="Waiting for the first round")
_MOST_NAMED = 12
_FEEDER = "Feeder {}"
_REACH_PX = 12


@guarded
class VoltageProfile(Chart):
    bus_clicked = Signal(str)

    def __init__(self, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(theme, None, parent)
        self._profile: _Profile | None = None
        self._selected: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
        self._pressed_at = QPointF()
        self.setAccessibleDescription(
            "Each supplied bus's voltage, against the way to it along the lines. That is in km if "
            "the network gives lengths, and in ohms if not. Click a bus to mark it on the diagram."
        )
        self._redraw()

    def show_frame(self, frame: NetworkFrame) -> None:
        self._profile = _Profile(frame)
        self._redraw()

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._redraw()

    def select(self, lines: Iterable[str] = (), buses: Iterable[str] = ()) -> None:
        """Mark these, and the way to them from the source. Unknown ids are passed over."""
        self._selected = tuple(lines), tuple(buses)
        self._redraw()

    def curve_labels(self) -> list[str]:
        """Switching can make another line the head of a feeder."""
        lines = () if self._profile is None else self._profile.network.branches.ids
        return [*super().curve_labels(), *map(_FEEDER.format, lines)]

    def table(self) -> tuple[list[str], list[list[object]]]:
        header = ["Bus", "Feeder", self.content.x_label, self.content.y_label]
        return header, [] if self._profile is None else self._profile.rows()

    def explanation(self, position: QPointF) -> str:
        bus = self._bus_at(position)
        if bus is None or self._profile is None:
            return super().explanation(position)
        return tooltip(self._profile.named(bus))

    def draw_on_screen(self, painter: QPainter, chart: Arrangement) -> None:
        """With no cursor, which could read only the limit. The tooltip names the nearest bus."""
        Canvas.draw_on_screen(self, painter, chart)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        moved_px = (event.position() - self._pressed_at).manhattanLength()
        if (
            event.button() == Qt.MouseButton.LeftButton
            and moved_px < QApplication.startDragDistance()
        ):
            bus = self._bus_at(event.position())
            if bus is not None and self._profile is not None:
                self.bus_clicked.emit(self._profile.network.buses.ids[bus])

    def _bus_at(self, position: QPointF) -> int | None:
        chart, profile = self.arrangement(self.controls.width()), self._profile
        if profile is None or not chart.area.adjusted(-4, -4, 4, 4).contains(position):
            return None
        away_px = np.hypot(
            chart.x_px(profile.distance) - position.x(),
            chart.y_px(profile.voltage_pu) - position.y(),
        )
        away_px[np.isnan(away_px) | profile.on_feeders(self.view().hidden)] = np.inf
        return int(away_px.argmin()) if away_px.min() <= self.theme.px(_REACH_PX) else None

    def _redraw(self) -> None:
        profile = self._profile
        self.set_content(
            _EMPTY if profile is None else profile.content(self.theme, *self._selected)
        )


class _Profile:
    """One round."""

    def __init__(self, frame: NetworkFrame) -> None:
        self.network, self._played, self._round = frame.setup.network, frame.live, frame.round
        self._rules, flow = frame.revealed.rules, frame.live.flow
        self.distance, self._unit = distances(frame.live.supply.tree)
        self.voltage_pu = flow.voltage_pu if flow else np.full(len(self.distance), np.nan)
        self._ends = np.column_stack([self.network.branches.from_bus, self.network.branches.to_bus])
        self._heads: list[int] = np.unique(frame.live.feeder[frame.live.feeder >= 0]).tolist()

    def content(self, theme: Theme, lines: tuple[str, ...], buses: tuple[str, ...]) -> Content:
        label = "Distance" if self._unit == "km" else "Line impedance"
        empty = replace(_EMPTY, x_label=f"{label} from the source ({self._unit})")
        if self._played.flow is None:
            return replace(empty, empty_text="No power-flow solution in this round")
        furthest = float(np.nanmax(self.distance, initial=0.0)) or 1.0
        span = (0.0, round_up(1.02 * furthest, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8)))
        marked, off = self._marked(lines, buses)
        way = {branch for bus in marked for branch in self._played.supply.tree.path(bus)}
        ways = [self._segments("", np.array(sorted(way)), theme.text, 4)] if way else []
        names = tuple(self.named(bus) for bus in marked)
        spots = Points(
            "", *self._places(np.array(marked, np.intp)), LineStyle(theme.text), names=names
        )
        dead = np.count_nonzero(~self._played.energised)
        notes = [f"Dead buses left out: {dead:,}."] * bool(dead) + [
            f"{name} is dead." for name in off[:1]
        ]
        return replace(
            empty,
            subtitle=f"in round {self._round:,}",
            note=" ".join(notes),
            series=tuple(self._limits(span, theme)),
            segments=(*self._feeders(theme), *ways),
            points=(spots,) if marked else (),
            x_range=span,
        )

    def named(self, bus: int) -> str:
        worst = " on its worst phase" * (self.network.phases is not None)
        return f"Bus {self.network.buses.ids[bus]}: {self.voltage_pu[bus]:.4f} pu{worst}"

    def on_feeders(self, labels: frozenset[str]) -> Mask:
        heads = [head for head in self._heads if self._label(head) in labels]
        return np.isin(self._played.feeder, heads)

    def rows(self) -> list[list[object]]:
        ids, heads = self.network.buses.ids, [*self.network.branches.ids, ""]
        return [
            [
                ids[bus],
                heads[self._played.feeder[bus]],
                float(self.distance[bus]),
                float(self.voltage_pu[bus]),
            ]
            for bus in np.flatnonzero(np.isfinite(self.voltage_pu))
        ]

    def _label(self, head: int) -> str:
        return _FEEDER.format(self.network.branches.ids[head])

    def _places(self, buses: Ints) -> tuple[Floats, Floats]:
        return self.distance[buses], self.voltage_pu[buses]

    def _segments(self, label: str, branches: Ints, colour: str, width: float = 2) -> Segments:
        return Segments(label, *self._places(self._ends[branches]), LineStyle(colour), width)

    def _feeders(self, theme: Theme) -> Iterator[Segments]:
        """In the diagram's colours. Too many to name are drawn a colour at a time."""
        played, colours = self._played, colours_of(theme)
        live = np.flatnonzero(played.closed & played.energised[self._ends[:, 0]])
        if (phases := self.network.phases) and played.flow and played.flow.phases:
            yield from self._by_phase(live, phases, played.flow.phases.voltage_pu, theme)
            return
        start, end = self._ends[live].T
        bus = np.where(played.feeder[end] >= 0, end, start)
        head, shade = played.feeder[bus], feeder_ranks(self.network, played.feeder)[bus]
        shade %= len(colours.groups)
        if (head < 0).any():
            yield self._segments("Substation", live[head < 0], colours.neutral)
        if len(self._heads) <= _MOST_NAMED:
            groups = [(self._label(each), head == each) for each in self._heads]
        else:
            groups = [("", (shade == each) & (head >= 0)) for each in range(len(colours.groups))]
        for label, among in groups:
            if among.any():
                yield self._segments(label, live[among], colours.groups[shade[among][0]])

    def _by_phase(
        self, live: Ints, phases: Phases, voltage_pu: Floats, theme: Theme
    ) -> Iterator[Segments]:
        """A split-phase service is drawn at its worse leg, in the colour of its supply."""
        ends = self._ends[live]
        for phase, name in enumerate(PHASE_NAMES):
            at_buses = np.where(phases.is_split, self.voltage_pu, voltage_pu[:, phase])
            own = ends[phases.of_branch[live, phase] & np.isfinite(at_buses[ends]).all(axis=1)]
            style = LineStyle(phase_colour(name, theme))
            yield Segments(f"Phase {name}", self.distance[own], at_buses[own], style, 2)

    def _limits(self, span: tuple[float, float], theme: Theme) -> Iterator[Series]:
        """The axis always reaches the nearer of the two."""
        limits = self._rules.min_voltage_pu, self._rules.max_voltage_pu
        low, high = (float(np.median(each)) for each in limits)
        is_low_nearer = np.nanmin(self.voltage_pu) - low <= high - np.nanmax(self.voltage_pu)
        for limit, is_nearer in ((low, is_low_nearer), (high, not is_low_nearer)):
            yield Series(
                "Limit" if is_nearer else "",
                np.array(span),
                np.full(2, limit),
                LineStyle(theme.danger, (2.5, 2.5)),
                may_overflow=not is_nearer,
            )

    def _marked(
        self, lines: tuple[str, ...], buses: tuple[str, ...]
    ) -> tuple[list[int], list[str]]:
        """The supplied buses to mark, and the names of the dead ones. A closed line stands for its
        far end, and an open one for both."""
        network, chosen = self.network, []
        for line in (network.branches.index[n] for n in lines if n in network.branches.index):
            ends = sorted(self._ends[line].tolist(), key=lambda bus: self.distance[bus])
            chosen += ends[-1:] if self._played.closed[line] else ends
        chosen += [network.buses.index[name] for name in buses if name in network.buses.index]
        chosen, is_live = list(dict.fromkeys(chosen))[:_MOST_NAMED], self._played.energised
        off = [f"Bus {network.buses.ids[bus]}" for bus in chosen if not is_live[bus]]
        return [bus for bus in chosen if is_live[bus]], off
