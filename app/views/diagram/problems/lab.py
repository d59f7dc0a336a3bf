"""How a round of each lab problem is drawn."""

import numpy as np
from numpy.typing import NDArray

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
from tieline.engine.core.arrays import Mask
from tieline.engine.problems.lab.rounds import LabConditions, LabRound, LabSetup


class IslandingSubject:
    def __init__(self, setup: LabSetup, conditions: LabConditions, played: LabRound) -> None:
        assert conditions.hazard is not None
        self.network, self._played, self._hazard = setup.network, played, conditions.hazard
        branches = self.network.branches
        self._eye = np.arange(len(self.network.buses)) == conditions.storm_bus
        self._in_service = branches.switchable | branches.normally_closed
        self._loose_ends = played.chosen[branches.from_bus] * 1 + played.chosen[branches.to_bus]
        self._stranded, self._stranded_at_best = map(
            setup.stranded, (played.chosen, played.optimal)
        )
        self._dead = (self._loose_ends == 0) & self._stranded[branches.from_bus]

    def picture(self, style: Style, theme: Theme) -> Picture:
        colours = colours_of(theme)
        scale = Scale("Hazard", "%", 0.0, 100.0, colours.hazard)
        joined, cut = Stroke(theme.good), Stroke(theme.danger, pattern="open")
        island = Stroke(blend(theme.warning, theme.panel, 0.3), pattern="glow")
        loose, storm = Symbol("ring", theme.warning), Symbol("storm", colours.storm)
        dead = Symbol("cross", colours.dead)
        on_island = self._in_service & (self._loose_ends == 2)
        return Picture(
            lines=[
                Lines(island, on_island),
                Lines(Stroke(theme.warning), on_island),
                Lines(Stroke(colours.dead, pattern="open"), ~self._in_service),
                Lines(cut, self._in_service & (self._loose_ends == 1)),
                Lines(Stroke(colours.dead), self._in_service & self._dead),
                Lines(joined, self._in_service & (self._loose_ends == 0) & ~self._dead),
            ],
            fills=scale.colours,
            fill_of=scale.step_of(100 * self._hazard),
            marks=[
                Marks(loose, "bus", self._played.chosen),
                Marks(dead, "bus", self._stranded),
                Marks(storm, "bus", self._eye),
            ],
            keys=(
                LegendKey("On the grid", joined),
                LegendKey("Line cut", cut),
                LegendKey("Bus cut loose", loose),
                LegendKey("Stranded", dead),
                LegendKey("Storm", storm),
            ),
            scale=scale,
        )

    def columns(self) -> list[HoverFact]:
        state = np.array(["on the grid", "cut", "on an island"])[self._loose_ends]
        state = np.where(self._dead, "stranded", state)
        return [
            HoverFact("line", "State", np.where(self._in_service, state, "out of service")),
            HoverFact("bus", "State", _bus_states(self._played.chosen, self._stranded)),
            HoverFact("bus", "At best", _bus_states(self._played.optimal, self._stranded_at_best)),
            HoverFact("bus", "Hazard", 100 * self._hazard, "%", 0),
        ]


def _bus_states(loose: Mask, stranded: Mask) -> NDArray[np.str_]:
    return np.select(
        [loose, stranded], ["cut loose", "stranded: no source reaches it"], "on the grid"
    )


class CrewTreeSubject:
    def __init__(self, setup: LabSetup, conditions: LabConditions, played: LabRound) -> None:
        assert setup.crew is not None
        self.network, self._played, self._crew = setup.network, played, setup.crew

    def picture(self, style: Style, theme: Theme) -> Picture:
        colours, chosen = colours_of(theme), self._played.chosen
        crews = [Stroke(colour, 1.4) for colour in colours.groups]
        left_out = [Stroke(colour, pattern="open") for colour in colours.groups]
        colour_of, differs = self._crew % len(crews), Stroke(colours.switched, pattern="glow")
        crewed = self._crew >= 0
        numbers = np.unique(colour_of[crewed]).tolist()
        return Picture(
            lines=[
                Lines(differs, chosen != self._played.optimal),
                Lines(Stroke(colours.dead, pattern="open"), ~chosen & ~crewed),
                Lines(Stroke(colours.neutral), chosen & ~crewed),
                *lines_by_class(left_out, colour_of, ~chosen & crewed),
                *lines_by_class(crews, colour_of, chosen & crewed),
            ],
            fills=(theme.panel,),
            fill_of=np.zeros(len(self.network.buses), np.intp),
            keys=(
                *(LegendKey(f"{'' if at else 'Crew '}{at + 1}", crews[at]) for at in numbers),
                LegendKey("In the tree", Stroke(colours.neutral, 1.4)),
                LegendKey("Left out", Stroke(colours.neutral, pattern="open")),
                LegendKey("Differs from the best tree", differs),
            ),
        )

    def columns(self) -> list[HoverFact]:
        return [
            HoverFact("line", "State", np.where(self._played.chosen, "in the tree", "left out")),
            HoverFact("line", "At best", np.where(self._played.optimal, "in the tree", "left out")),
            HoverFact(
                "line", "Crew", np.where(self._crew >= 0, self._crew + 1, np.nan), decimals=0
            ),
        ]


def lab_subject(
    setup: LabSetup, conditions: LabConditions, played: LabRound
) -> IslandingSubject | CrewTreeSubject:
    subject = IslandingSubject if setup.elements == "buses" else CrewTreeSubject
    return subject(setup, conditions, played)
