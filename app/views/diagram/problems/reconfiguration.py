"""How a round of reconfiguration is drawn, in each colouring."""

from dataclasses import replace

import numpy as np

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import blend, colours_of, feeder_ranks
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
from tieline.app.views.diagram.problems.phases import (
    PHASE_WEIGHTS,
    by_phase,
    by_unbalance,
    count_keys,
    phase_facts,
)
from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.grid.flow.power import branch_power_kw
from tieline.engine.grid.flow.result import Flow
from tieline.engine.problems.reconfiguration.rounds import (
    NetworkConditions,
    NetworkRound,
    NetworkSetup,
)

GLOW_ROUNDS = 3
"""A switch that has moved glows for this many rounds, fading."""
WEIGHTS: tuple[float, ...] = (0.75, 1.1, 1.45, 1.85, 2.25, 2.7, 3.2)
"""Line widths from no current up to the greatest."""


class ReconfigurationSubject:
    def __init__(self, setup: NetworkSetup, loads: NetworkConditions, played: NetworkRound) -> None:
        self.network = setup.network
        self._setup, self._loads, self._played = setup, loads, played
        branches = self.network.branches
        self._live = played.closed & played.energised[branches.from_bus]
        self._voltage_pu = (
            played.flow.voltage_pu if played.flow else np.full(len(self.network.buses), np.nan)
        )
        self._current_a = self._currents(played.flow)
        self._edited = np.isin(np.arange(len(branches)), self.network.edited_branches)
        self._rated = branches.has_ratings

    def picture(self, style: Style, theme: Theme) -> Picture:
        if style.colouring in ("meshed", "tree"):
            return self._osga_step(style, theme)
        played, colours = self._played, colours_of(theme)
        picture, line_colours, colour_of = self._coloured(style, theme)
        dead, opened = Stroke(colours.dead), Stroke(theme.danger, pattern="open")
        width_of = self._width_classes(self._current_a) if style.width_by_current else None
        marks, keys = self._marks(theme)
        weights, phases = WEIGHTS, self.network.phases
        if phases is not None and width_of is None:
            weights, width_of = PHASE_WEIGHTS, np.maximum(phases.count - 1, 0)
            if style.colouring != "phase":
                first, *others = picture.keys
                counts = count_keys(phases, first.sample.colour)
                kept = [] if first.text == "Closed" else [first]
                picture = replace(picture, keys=(*kept, *counts, *others))
        overloaded = self._current_a > self.network.branches.rating_a
        edited = Stroke(blend(colours.storm, theme.panel, 0.35), 1.3, "glow")
        power_kw = self._power_kw(style, played.flow, played.closed)
        is_notable = ~played.closed | played.faulted | played.locked | overloaded | self._edited
        return replace(
            picture,
            lines=[
                Lines(edited, self._edited),
                *self._glows(theme),
                Lines(_glow(theme.warning, theme), overloaded),
                Lines(_glow(theme.danger, theme), played.faulted),
                Lines(dead, played.closed & ~self._live, key="Dead"),
                Lines(opened, ~played.closed),
                *_solid_lines(line_colours, colour_of, width_of, self._live, weights),
            ],
            fills=(*picture.fills, colours.dead),
            fill_of=np.where(played.energised, picture.fill_of, len(picture.fills)),
            marks=[Marks(Symbol("cross", colours.dead), "bus", ~played.energised), *marks],
            keys=(
                *picture.keys,
                *_flow_keys(style, power_kw, picture.keys[0].sample.colour),
                *([_width_key(line_colours[0], "current")] if style.width_by_current else []),
                LegendKey("Open", opened),
                LegendKey(_JUST_SWITCHED, Stroke(colours.switched, pattern="glow")),
                LegendKey("Dead", Symbol("cross", colours.dead)),
                *keys,
                *([LegendKey("New or changed", edited)] if self._edited.any() else []),
            ),
            notice="" if played.flow else "No power-flow solution in this round",
            power_kw=power_kw,
            notable=is_notable | (self._ages() < GLOW_ROUNDS),
        )

    def columns(self) -> list[HoverFact]:
        played, branches = self._played, self.network.branches
        state = np.select([self._live, played.closed], ["closed", "closed, dead"], "open")
        for note, where in (
            (", no switch", ~branches.switchable),
            (", new or changed", self._edited),
            (", locked", played.locked),
            (", faulted", played.faulted),
        ):
            state = np.char.add(state, np.where(where, note, ""))
        supply = np.select(
            [~played.energised, self._part_fed(), *self._out_of_limits()],
            ["dead", "a loaded phase is dead", "under its voltage limit", "over its voltage limit"],
            "supplied",
        )
        demand_kva, phases = self._loads.demand_kva, self.network.phases
        return [
            HoverFact("line", "State", state),
            HoverFact("line", "Current", self._current_a, "A"),
            HoverFact("line", "Loading", 100 * self._current_a / branches.rating_a, "%", 0),
            HoverFact("line", "Meshed current", self._currents(played.meshed_flow), "A"),
            HoverFact("bus", "State", supply),
            HoverFact("bus", "Voltage", self._voltage_pu, "pu", 4),
            HoverFact("bus", "Demand", np.abs(demand_kva), "kVA"),
            HoverFact("bus", "Active demand", demand_kva.real, "kW"),
            HoverFact("bus", "Feeder head", np.array([*branches.ids, ""])[played.feeder]),
            *(phase_facts(self.network, phases, played.flow) if phases else ()),
        ]

    def _part_fed(self) -> Mask:
        if self.network.phases is None:
            return np.zeros(len(self.network.buses), dtype=bool)
        return self._played.energised & (self._played.supply.unfed_share > 0)

    def _currents(self, flow: Flow | None) -> Floats:
        return flow.current_a if flow else np.full(len(self.network.branches), np.nan)

    def _power_kw(self, style: Style, flow: Flow | None, closed: Mask) -> Floats | None:
        return branch_power_kw(self.network, flow, closed) if flow and style.flow_marks else None

    def _by_demand(self, theme: Theme, *keys: LegendKey) -> Picture:
        top_kva = self._setup.demand_scale_kva
        scale = Scale("Demand", "kVA", 0.0, top_kva, colours_of(theme).demand)
        fill_of = scale.step_of(np.abs(self._loads.demand_kva))
        return Picture(lines=(), fills=scale.colours, fill_of=fill_of, keys=keys, scale=scale)

    def _coloured(self, style: Style, theme: Theme) -> tuple[Picture, tuple[str, ...], Ints]:
        """The buses and their scale, the colours of live lines, and each line's among them."""
        colours, branches = colours_of(theme), self.network.branches
        alike = np.zeros(len(branches), np.intp)
        if (phases := self.network.phases) and style.colouring == "phase":
            return by_phase(self.network, phases, theme)
        if phases and style.colouring == "unbalance":
            return by_unbalance(self.network, self._played.flow, theme)
        if style.colouring in ("switches", "phase", "unbalance"):
            return (
                self._by_demand(theme, LegendKey("Closed", Stroke(theme.good))),
                (theme.good,),
                alike,
            )
        if style.colouring == "feeder":
            fill_of = feeder_ranks(self.network, self._played.feeder) % len(colours.groups)
            fed = self._played.feeder[branches.to_bus] >= 0
            key = LegendKey(
                "Closed, a colour for each feeder", Stroke(colours.groups[0]), shown=True
            )
            picture = Picture(lines=(), fills=colours.groups, fill_of=fill_of, keys=(key,))
            return (
                picture,
                colours.groups,
                fill_of[np.where(fed, branches.to_bus, branches.from_bus)],
            )
        if style.colouring == "voltage":
            scale = self._voltage_scale(theme)
            fill_of = scale.step_of(self._voltage_pu)
            colour_of = np.minimum(fill_of[branches.from_bus], fill_of[branches.to_bus])
        else:
            scale, colour_of = self._loading_scale(theme)
            fill_of = np.full(len(self.network.buses), len(scale.colours))
        # What has no value is drawn in a colour that is not on the bar.
        shades = (*scale.colours, colours.neutral)
        if self._played.flow is None:
            fill_of, colour_of = np.full_like(fill_of, len(shades) - 1), alike + len(shades) - 1
        keys = [LegendKey("Closed", Stroke(shades[len(shades) // 2]), shown=True)]
        if scale.unit == "%" and np.isnan(branches.rating_a).any():
            keys.append(LegendKey("No rating", Stroke(colours.neutral)))
        picture = Picture(lines=(), fills=shades, fill_of=fill_of, keys=tuple(keys), scale=scale)
        return picture, shades, colour_of

    def _voltage_scale(self, theme: Theme) -> Scale:
        rules = self._loads.rules
        low, high = np.median(rules.min_voltage_pu), np.median(rules.max_voltage_pu)
        # Limits set wide would leave every bus the same colour.
        low_pu, high_pu = np.clip([low, high], [0.85, 1.0], [0.99, 1.15]).tolist()
        return Scale("Voltage", "pu", low_pu, high_pu, colours_of(theme).voltage)

    def _loading_scale(self, theme: Theme) -> tuple[Scale, Ints]:
        shades = colours_of(theme).loading
        if not self._rated:
            scale = Scale("Current (no ratings)", "A", 0.0, self._top_current_a(), shades)
            return scale, scale.step_of(self._current_a)
        scale = Scale("Loading", "%", 0.0, 100.0, shades)
        percent = 100 * self._current_a / self.network.branches.rating_a
        return scale, np.where(np.isnan(percent), len(shades), scale.step_of(percent))

    def _top_current_a(self) -> float:
        """The greatest current, rounded up coarsely so that the scale seldom changes."""
        greatest_a = max(float(np.nan_to_num(self._current_a).max(initial=0.0)), 1.0)
        decade = 10.0 ** np.floor(np.log10(greatest_a))
        return float(
            next(step * decade for step in (1, 2, 3, 5, 10) if step * decade >= greatest_a)
        )

    def _width_classes(self, current_a: Floats) -> Ints:
        # In per-unit, or the low-voltage side of a transformer would dwarf everything else.
        current_pu = np.nan_to_num(current_a / self.network.base_current_a)
        share = current_pu / (current_pu.max(initial=0.0) or 1.0)
        return np.rint(share**0.7 * (len(WEIGHTS) - 1)).astype(np.intp)

    def _ages(self) -> Ints:
        moved = self._played.switched_round
        return np.where(moved > 0, np.maximum(self._loads.round - moved, 0), GLOW_ROUNDS)

    def _glows(self, theme: Theme) -> list[Lines]:
        ages, colour = self._ages(), colours_of(theme).switched
        return [
            Lines(
                Stroke(blend(colour, theme.panel, 1 - age / GLOW_ROUNDS), 1, "glow"),
                ages == age,
                _JUST_SWITCHED,
            )
            for age in reversed(range(GLOW_ROUNDS))
        ]

    def _out_of_limits(self) -> tuple[Mask, Mask]:
        rules, slack_pu, flow = self._loads.rules, 1e-9, self._played.flow
        return (
            (flow.lowest_pu if flow else self._voltage_pu) < rules.min_voltage_pu - slack_pu,
            (flow.highest_pu if flow else self._voltage_pu) > rules.max_voltage_pu + slack_pu,
        )

    def _marks(self, theme: Theme) -> tuple[list[Marks], list[LegendKey]]:
        low, high = self._out_of_limits()
        named = {
            "Fault": Marks(Symbol("fault", theme.danger), "line", self._played.faulted),
            "Locked": Marks(Symbol("lock", theme.text), "line", self._played.locked),
            _PAST_LIMIT: Marks(Symbol("low", theme.warning), "bus", low),
        }
        if self.network.phases is not None:
            named["A phase is dead"] = Marks(Symbol("ring", theme.danger), "bus", self._part_fed())
        if self._rated:
            overloaded = self._current_a > self.network.branches.rating_a
            named["Overload"] = Marks(Symbol("overload", theme.warning), "line", overloaded)
        return (
            [*named.values(), Marks(Symbol("high", theme.warning), "bus", high, _PAST_LIMIT)],
            [LegendKey(text, marks.symbol) for text, marks in named.items()],
        )

    def _osga_step(self, style: Style, theme: Theme) -> Picture:
        """The meshed flow, or its heaviest tree: the two halves of an OSGA round."""
        played, colours = self._played, colours_of(theme)
        meshed_a = self._currents(played.meshed_flow)
        width_of = self._width_classes(meshed_a)
        opened = Stroke(theme.danger, pattern="open")
        if style.colouring == "meshed":
            colour, glows = theme.accent, []
            unavailable = played.locked | played.faulted | ~self.network.branches.switchable
            closed = played.closed | ~unavailable | (meshed_a > 0)
            power_kw = self._power_kw(style, played.meshed_flow, closed)
            keys = [LegendKey("Every switch closed", Stroke(colour))]
            keys += _flow_keys(style, power_kw, colour)
        else:
            colour, moving = theme.good, Stroke(colours.switched, pattern="glow")
            closed = played.closed if played.heaviest_tree is None else played.heaviest_tree
            glows, power_kw = [Lines(moving, closed != played.closed)], None
            keys = [
                LegendKey("Heaviest tree", Stroke(colour)),
                LegendKey("Left out", opened),
                LegendKey("Will switch", moving),
            ]
        solid = _solid_lines((colour,), np.zeros_like(width_of), width_of, closed)
        return replace(
            self._by_demand(theme, *keys, _width_key(colour, "meshed current")),
            lines=[*glows, Lines(opened, ~closed), *solid],
            marks=[marks for marks in self._marks(theme)[0] if marks.symbol.shape in _STANDING],
            notice="" if played.meshed_flow else "The meshed flow has no solution in this round",
            power_kw=power_kw,
            notable=None if style.colouring == "meshed" else ~closed | ~played.closed,
        )


_STANDING = ("fault", "lock")
_JUST_SWITCHED, _PAST_LIMIT = "Just switched", "Voltage past limit"


def _glow(colour: str, theme: Theme) -> Stroke:
    return Stroke(blend(colour, theme.panel, 0.3), pattern="glow")


def _width_key(colour: str, quantity: str) -> LegendKey:
    return LegendKey(f"Wider: more {quantity}", Stroke(colour, WEIGHTS[-2]), shown=True)


def _flow_keys(style: Style, power_kw: Floats | None, colour: str) -> list[LegendKey]:
    flows = power_kw is not None and bool(np.nan_to_num(power_kw).any())
    return [LegendKey("Power", Symbol("arrow", colour), flows)] if style.flow_marks else []


def _solid_lines(
    colours: tuple[str, ...],
    colour_of: Ints,
    width_of: Ints | None,
    among: Mask,
    weights: tuple[float, ...] = WEIGHTS,
) -> list[Lines]:
    if width_of is None:
        return lines_by_class([Stroke(colour) for colour in colours], colour_of, among)
    strokes = [Stroke(colour, weight) for colour in colours for weight in weights]
    return lines_by_class(strokes, colour_of * len(weights) + width_of, among)
