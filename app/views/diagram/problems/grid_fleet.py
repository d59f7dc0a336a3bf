"""How a fleet on a network is drawn: buses by their running units, and lines by voltage."""

from dataclasses import replace

import numpy as np

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import blend, colours_of
from tieline.app.views.diagram.picture import HoverFact, LegendKey, Picture, Scale, Style, Symbol
from tieline.app.views.diagram.problems.reconfiguration import ReconfigurationSubject
from tieline.engine.problems.grid_fleet.rounds import GridFleetRound, GridFleetSetup

COLOURINGS = {
    "switches": "Running units and voltage",
    "feeder": "By feeder",
    "voltage": "By voltage",
    "loading": "By loading",
}
"""It solves no meshed flow, so any other colouring is drawn as the first."""


class GridFleetSubject:
    def __init__(self, setup: GridFleetSetup, _: object, played: GridFleetRound) -> None:
        self.network, self._placement, self._played = setup.network, setup.placement, played
        self._grid = ReconfigurationSubject(setup, played.conditions, played)
        self._running_pct = 100 * self._placement.mean_at_buses(played.running)

    def picture(self, style: Style, theme: Theme) -> Picture:
        if style.colouring in list(COLOURINGS)[1:]:
            return self._grid.picture(style, theme)
        picture = self._grid.picture(replace(style, colouring="voltage"), theme)
        colours = colours_of(theme)
        scale = Scale("Units running", "%", 0.0, 100.0, colours.share)
        grey = blend(colours.dead, theme.panel, 0.6)
        steps, has_none = len(scale.colours), np.isnan(self._running_pct)
        fill_of = np.where(has_none, steps, scale.step_of(self._running_pct))
        return replace(
            picture,
            fills=(*scale.colours, grey, colours.dead),
            fill_of=np.where(self._played.energised, fill_of, steps + 1),
            scale=scale,
            line_scale=picture.scale,
            keys=(
                LegendKey("No units", Symbol("bus", grey), bool(has_none.any())),
                *picture.keys[1:],
            ),
        )

    def columns(self) -> list[HoverFact]:
        placement, played = self._placement, self._played
        return [
            *(fact for fact in self._grid.columns() if fact.title != "Meshed current"),
            HoverFact("bus", "Air conditioners", placement.units_at, decimals=0),
            HoverFact("bus", "Running", self._running_pct, "%", 0),
            HoverFact("bus", "Held off", 100 * placement.mean_at_buses(played.held_off), "%", 0),
            HoverFact(
                "bus", "Rooms above setting", placement.mean_at_buses(played.offset_c), "°C", 2
            ),
        ]
