"""How the diagram draws a whole result, and the state behind one of its rows."""

from dataclasses import replace

import numpy as np

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import blend, colours_of
from tieline.app.views.diagram.picture import (
    HoverFact,
    LegendKey,
    Lines,
    Marks,
    Picture,
    Scale,
    Stroke,
    Style,
    Symbol,
    lines_by_class,
)
from tieline.engine.analysis.planning.answers import Answer, Hosting, OpenPoints, Outages
from tieline.engine.analysis.planning.report.tables import VERDICTS
from tieline.engine.analysis.planning.showing import SolvedCase
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.grid.network import Network

# The few buses beside a source would otherwise leave all the rest in one shade.
_TOP_PERCENTILE = 80


class ResultSubject:
    """The normal state, coloured by an answer if there is one. Unknown ids are passed over."""

    def __init__(self, network: Network, answer: Answer | None, is_best: bool = False) -> None:
        self.network, self._answer, self._is_best = network, answer, is_best
        self._normal = network.branches.normally_closed

    def picture(self, style: Style, theme: Theme) -> Picture:
        neutral = colours_of(theme).neutral
        closed, opened = Stroke(neutral), Stroke(neutral, pattern="open")
        plain = Picture(
            lines=[Lines(opened, ~self._normal), Lines(closed, self._normal)],
            fills=(theme.panel,),
            fill_of=np.zeros(len(self.network.buses), np.intp),
            keys=(LegendKey("Closed", closed), LegendKey("Open", opened)),
        )
        match self._answer:
            case OpenPoints():
                return self._open_points(self._answer, plain, theme)
            case Outages():
                return self._outages(plain, theme)
            case Hosting():
                return self._hosting(self._answer, plain, theme)
        return plain

    def columns(self) -> list[HoverFact]:
        facts = [HoverFact("line", "Normal state", np.where(self._normal, "closed", "open"))]
        match self._answer:
            case OpenPoints(state=state):
                moves = [self._among(state.close), self._among(state.open)]
                facts.append(HoverFact("line", "Advice", np.select(moves, ["close", "open"], "")))
            case Outages(outages=outages):
                off_kw = {outage.line: outage.unserved_kw for outage in outages}
                values = np.array([off_kw.get(line, np.nan) for line in self.network.branches.ids])
                verdicts = np.select(list(map(self._with, VERDICTS)), list(VERDICTS.values()), "")
                facts.append(HoverFact("line", "If it fails", verdicts))
                facts.append(HoverFact("line", "Left off", values, "kW", 0))
            case Hosting():
                titles = ("Room, normal state", "Room, best state")[: 1 + self._answer.is_searched]
                for title, is_best in zip(titles, (False, True), strict=False):
                    facts.append(
                        HoverFact("bus", title, self._room_kw(self._answer, is_best), "kW")
                    )
        return facts

    def _among(self, lines: tuple[str, ...]) -> Mask:
        wanted = set(lines)
        return np.array([line in wanted for line in self.network.branches.ids])

    def _with(self, verdict: str) -> Mask:
        assert isinstance(self._answer, Outages)
        return self._among(tuple(o.line for o in self._answer.outages if o.verdict == verdict))

    def _room_kw(self, answer: Hosting, is_best: bool) -> Floats:
        found = {b.bus: (b.reconfigured if is_best else b.normal).kw for b in answer.buses}
        return np.array([found.get(bus) for bus in self.network.buses.ids], dtype=float)

    def _open_points(self, answer: OpenPoints, plain: Picture, theme: Theme) -> Picture:
        closing, opening = self._among(answer.state.close), self._among(answer.state.open)
        strokes = Stroke(theme.good, 2.0), Stroke(theme.danger, 1.5, "open")
        lines = [
            Lines(_glow(theme.good, theme), closing),
            Lines(_glow(theme.danger, theme), opening),
            *(Lines(each.stroke, each.branches & ~closing & ~opening) for each in plain.lines),
            *map(Lines, strokes, (closing, opening)),
        ]
        stay = (LegendKey(f"Stays {key.text.lower()}", key.sample) for key in plain.keys)
        keys = (*map(LegendKey, ("Close this", "Open this"), strokes), *stay)
        return replace(plain, lines=lines, keys=keys, notable=closing | opening)

    def _outages(self, plain: Picture, theme: Theme) -> Picture:
        strokes = Stroke(theme.good), Stroke(theme.warning, 1.8), Stroke(theme.danger, 2.8)
        lines = [*plain.lines, *map(Lines, strokes, map(self._with, VERDICTS))]
        partial = Symbol("overload", theme.warning)
        keys = (
            LegendKey("Restored", strokes[0]),
            LegendKey("Partial", partial),
            LegendKey("No tie", strokes[2]),
            plain.keys[1],
        )
        marks = [Marks(partial, "line", self._with("partial"))]
        return replace(plain, lines=lines, marks=marks, keys=keys)

    def _hosting(self, answer: Hosting, plain: Picture, theme: Theme) -> Picture:
        """Both states share one scale, so that a change of state shows as a change of colour."""
        colours, branches = colours_of(theme), self.network.branches
        room_kw, best_kw = self._room_kw(answer, self._is_best), self._room_kw(answer, True)
        known_kw = best_kw[best_kw > 0]
        top_kw = float(f"{np.percentile(known_kw, _TOP_PERCENTILE):.2g}") if len(known_kw) else 1.0
        unit = "kW or more" if (room_kw > top_kw).any() else "kW"
        scale = Scale(f"Room for {answer.kind}", unit, 0.0, top_kw, colours.voltage)
        shades = (*scale.colours, colours.neutral)
        fill_of = np.where(np.isnan(room_kw), len(scale.colours), scale.step_of(room_kw))
        colour_of = np.minimum(fill_of[branches.from_bus], fill_of[branches.to_bus])
        lines = [
            plain.lines[0],
            *lines_by_class(list(map(Stroke, shades)), colour_of, self._normal),
        ]
        return Picture(lines=lines, fills=shades, fill_of=fill_of, keys=plain.keys[1:], scale=scale)


class CaseSubject:
    """One state's flow, coloured by voltage, with what differs from the normal state aglow."""

    def __init__(self, case: SolvedCase) -> None:
        self.network, self._case = case.network, case
        self._loading_pct = 100 * case.current_a / case.network.branches.rating_a

    def picture(self, style: Style, theme: Theme) -> Picture:
        case, colours, branches = self._case, colours_of(theme), self.network.branches
        limits_pu = [np.median(case.low_pu), np.median(case.high_pu)]
        low_pu, high_pu = np.clip(limits_pu, [0.85, 1.0], [0.99, 1.15]).tolist()
        scale = Scale("Voltage", "pu", low_pu, high_pu, colours.voltage)
        shades = (*scale.colours, colours.dead)
        fill_of = np.where(
            np.isnan(case.voltage_pu), len(scale.colours), scale.step_of(case.voltage_pu)
        )
        colour_of = np.minimum(fill_of[branches.from_bus], fill_of[branches.to_bus])
        opened, moved = (
            Stroke(theme.danger, pattern="open"),
            Stroke(colours.switched, pattern="glow"),
        )
        marks = {
            "Off": Marks(Symbol("cross", colours.dead), "bus", ~case.energised),
            "Outage": Marks(Symbol("fault", theme.danger), "line", case.line_out),
            "Added here": Marks(Symbol("ring", theme.accent), "bus", case.host),
            "Under limit": Marks(Symbol("low", theme.warning), "bus", case.too_low),
            "Over limit": Marks(Symbol("high", theme.warning), "bus", case.too_high),
            "Overload": Marks(Symbol("overload", theme.warning), "line", self._loading_pct > 100),
        }
        return Picture(
            lines=[
                Lines(moved, case.closed != branches.normally_closed),
                Lines(opened, ~case.closed),
                *lines_by_class(list(map(Stroke, shades)), colour_of, case.closed),
            ],
            fills=shades,
            fill_of=fill_of,
            marks=list(marks.values()),
            keys=(
                LegendKey("Open", opened),
                LegendKey("Switched", moved),
                *(LegendKey(text, each.symbol) for text, each in marks.items() if each.where.any()),
            ),
            scale=scale,
            notable=case.line_out | (case.closed != branches.normally_closed),
            notice="" if case.is_solved else "This state has no power-flow solution",
        )

    def columns(self) -> list[HoverFact]:
        case = self._case
        return [
            HoverFact("line", "State", np.where(case.closed, "closed", "open")),
            HoverFact("line", "Current", case.current_a, "A"),
            HoverFact("line", "Loading", self._loading_pct, "%", 0),
            HoverFact("bus", "State", np.where(case.energised, "supplied", "off")),
            HoverFact("bus", "Voltage", case.voltage_pu, "pu", 4),
        ]


def _glow(colour: str, theme: Theme) -> Stroke:
    return Stroke(blend(colour, theme.panel, 0.3), pattern="glow")
