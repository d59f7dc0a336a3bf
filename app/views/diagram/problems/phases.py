"""What an unbalanced feeder adds to the diagram: widths, two colourings, and each phase's facts."""

import numpy as np

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import colours_of
from tieline.app.views.diagram.picture import HoverFact, LegendKey, Picture, Scale, Stroke
from tieline.engine.core.arrays import Floats, Ints, Mask
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import Network
from tieline.engine.grid.phases import PHASE_NAMES, Phases

PHASE_COLOURINGS = {"phase": "By phase", "unbalance": "By unbalance"}
PHASE_WEIGHTS = (0.5, 1.5, 2.3)
"""Line widths for one, two and three phases."""
_COUNT_NAMES = ("1 phase", "2 phases", "3 phases")
_SETS = ("", "A", "B", "AB", "C", "AC", "BC", "ABC")
"""By the sum of 1 for phase A, 2 for B and 4 for C."""
_GROUP_OF_SET = {"A": 1, "B": 0, "C": 2, "AB": 3, "AC": 5, "BC": 6}
_MOST_UNBALANCE_PCT = 3.0
"""The limit that ANSI C84.1 recommends."""

Coloured = tuple[Picture, tuple[str, ...], Ints]


def _set_numbers(has_phase: Mask) -> Ints:
    numbers: Ints = has_phase @ np.array([1, 2, 4])
    return numbers


def phase_colour(name: str, theme: Theme) -> str:
    colours = colours_of(theme)
    return colours.groups[_GROUP_OF_SET[name]] if name in _GROUP_OF_SET else colours.outline


def count_keys(phases: Phases, colour: str) -> list[LegendKey]:
    return [
        LegendKey(_COUNT_NAMES[count - 1], Stroke(colour, PHASE_WEIGHTS[count - 1]), shown=True)
        for count in (3, 2, 1)
        if (phases.count == count).any()
    ]


def by_phase(network: Network, phases: Phases, theme: Theme) -> Coloured:
    shades = tuple(phase_colour(name, theme) for name in _SETS)
    colour_of, fill_of = _set_numbers(phases.of_branch), _set_numbers(phases.at_bus)
    is_service = phases.is_split[network.branches.to_bus]
    fill_of[network.branches.to_bus[is_service]] = colour_of[is_service]
    used = sorted(
        np.flatnonzero(np.bincount(colour_of)[1:]) + 1, key=lambda n: (len(_SETS[n]), _SETS[n])
    )
    keys = tuple(
        LegendKey(
            f"Phase{'s' * (len(_SETS[number]) > 1)} {_SETS[number]}",
            Stroke(shades[number], PHASE_WEIGHTS[len(_SETS[number]) - 1]),
            shown=True,
        )
        for number in used
    )
    return Picture(lines=(), fills=shades, fill_of=fill_of, keys=keys), shades, colour_of


def by_unbalance(network: Network, flow: Flow | None, theme: Theme) -> Coloured:
    colours, branches = colours_of(theme), network.branches
    scale = Scale("Voltage unbalance", "%", 0.0, _MOST_UNBALANCE_PCT, colours.loading)
    shades, percent = (*scale.colours, colours.neutral), _unbalance_pct(network, flow)

    def steps(values: Floats) -> Ints:
        return np.where(np.isnan(values), len(scale.colours), scale.step_of(values))

    key = LegendKey("Not three live phases", Stroke(colours.neutral), shown=True)
    picture = Picture(lines=(), fills=shades, fill_of=steps(percent), keys=(key,), scale=scale)
    return picture, shades, steps(np.maximum(percent[branches.from_bus], percent[branches.to_bus]))


def _unbalance_pct(network: Network, flow: Flow | None) -> Floats:
    if flow is None or flow.phases is None:
        return np.full(len(network.buses), np.nan)
    return flow.phases.unbalance_pct


def phase_facts(network: Network, phases: Phases, flow: Flow | None) -> list[HoverFact]:
    facts = [HoverFact("line", "Phases", np.array(_SETS)[_set_numbers(phases.of_branch)])]
    if flow is None or flow.phases is None:
        return facts
    on_service, legs = phases.is_split[network.branches.from_bus], ("leg 1", "leg 2")
    for names, among in ((PHASE_NAMES, ~on_service), (legs, on_service)):
        for name, amperes in zip(names, flow.phases.current_a.T, strict=False):
            if among.any():
                values = np.where(among, amperes, np.nan)
                facts.append(HoverFact("line", f"Current {name}", values, "A"))
    for names, among in (
        (PHASE_NAMES, ~phases.is_delta & ~phases.is_split),
        (("AB", "BC", "CA"), phases.is_delta),
        (legs, phases.is_split & ~phases.is_delta),
    ):
        for name, voltage_pu in zip(names, flow.phases.voltage_pu.T, strict=False):
            if among.any():
                values = np.where(among, voltage_pu, np.nan)
                facts.append(HoverFact("bus", f"Voltage {name}", values, "pu", 4))
    return [*facts, HoverFact("bus", "Unbalance", _unbalance_pct(network, flow), "%", 2)]
