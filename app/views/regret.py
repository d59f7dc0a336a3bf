"""A problem's three plots of regret: its time average, its value in each round, and its total."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.content import Content, Series
from tieline.app.views.plot_specs import PlotSpec
from tieline.app.views.round_content import lane_style
from tieline.engine.analysis import regret
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.events import Burst
from tieline.engine.core.contract.track import Track
from tieline.engine.simulation.frame import AnyFrame

_Kind = Literal["average", "round", "total"]
_KINDS: Mapping[_Kind, tuple[str, Callable[[Floats, int], Floats]]] = {
    "average": ("time-averaged", regret.average),
    "round": ("in each round", regret.each_round),
    "total": ("summed over the rounds", regret.total),
}
_SINCE = {"average": "Mean from", "round": "From", "total": "From"}
BURST_LABEL = "Each round of a burst"
_MOSTLY = 0.5
_FEWEST_ROUNDS_TO_WARN = 10


def _papers(tracks: Mapping[str, Track]) -> dict[str, Floats]:
    return {lane: track["regret"] for lane, track in tracks.items()}


@dataclass(frozen=True, kw_only=True)
class Measure:
    """One way to say how far a round fell short."""

    unit: str = "no unit"
    about: str
    meaning: Callable[[AnyFrame], str] = lambda frame: ""
    """A few words, written on the plot."""
    each_round: Callable[[Mapping[str, Track]], Mapping[str, Floats]] = _papers
    needs_lane: str | None = None
    marks_unserved: bool = False


@dataclass(frozen=True, kw_only=True)
class RegretSpec(PlotSpec):
    kind: _Kind
    measure: Measure
    in_kw: Measure | None
    first: int = 1

    def seen(self, first: int, in_kw: bool) -> "RegretSpec":
        """Counted from the round `first`. The bound is on the paper's regret, from round 1."""
        measure = self.in_kw if in_kw and self.in_kw is not None else self.measure
        how, combined = _KINDS[self.kind]
        is_papers = first == 1 and measure is self.measure
        name = "Sum" if self.kind == "total" else "Regret"
        return replace(
            self,
            subtitle=how,
            y_label=f"{name} ({measure.unit})",
            about=measure.about,
            measure=measure,
            first=first,
            values=lambda tracks, _: {
                lane: combined(own, first) for lane, own in measure.each_round(tracks).items()
            },
            note=lambda frame: _caveats(frame, measure, first, self.kind),
            needs_lane=measure.needs_lane,
            marks_unserved=measure.marks_unserved,
            has_bound=self.has_bound and is_papers,
        )

    def explained(self, content: Content, frame: AnyFrame, theme: Theme) -> Content:
        """With what it measures, and from when: a narrow plot has no room for its subtitle."""
        since = "" if self.first == 1 else f"{_SINCE[self.kind]} round {self.first:,}. "
        is_early = frame.round < self.first
        return replace(
            content,
            meaning=(since + self.measure.meaning(frame)).strip(),
            series=(*self._bursts(frame, theme), *content.series),
            empty_text=f"Starts in round {self.first:,}" if is_early else content.empty_text,
        )

    def _bursts(self, frame: AnyFrame, theme: Theme) -> list[Series]:
        """The live lane's own rounds during each burst, which a long average would smooth away."""
        bursts = [event for event in frame.marks if isinstance(event, Burst)]
        if self.kind != "average" or self.first == 1 or not bursts:
            return []
        own = regret.each_round(
            next(iter(self.measure.each_round(frame.tracks).values())), self.first
        )
        shown = np.full(frame.round, np.nan)
        for burst in bursts:
            during = slice(max(burst.round - 2, 0), burst.round - 1 + burst.rounds)
            shown[during] = own[during]
        style = LineStyle(lane_style(frame.live.algorithm, frame, theme).colour)
        rounds = np.arange(1.0, frame.round + 1)
        return [Series(BURST_LABEL, rounds, shown, style, faint=True, may_overflow=True)]


def regret_plots(
    title: str, measure: Measure, in_kw: Measure | None = None, is_about_bound: bool = False
) -> dict[str, PlotSpec]:
    """`title` is that of the time average."""
    average = RegretSpec(
        title=title,
        y_label="",
        about="",
        values=lambda tracks, _: {},
        has_log=True,
        has_bound=True,
        is_about_bound=is_about_bound,
        kind="average",
        measure=measure,
        in_kw=in_kw,
    )
    unbounded = replace(average, has_bound=False, is_about_bound=False)
    plots = {
        "regret": average,
        "round-regret": replace(unbounded, title="Regret by round", kind="round"),
        "total-regret": replace(unbounded, title="Total regret", kind="total"),
    }
    return {name: spec.seen(1, False) for name, spec in plots.items()}


def _caveats(frame: AnyFrame, measure: Measure, first: int, kind: _Kind) -> str:
    lanes, caveats = measure.each_round(frame.tracks), []
    names = {lane: frame.problem.algorithms[frame.lanes[lane].algorithm].name for lane in lanes}
    live = next(iter(lanes))
    if first == 1 and kind != "round" and frame.round >= _FEWEST_ROUNDS_TO_WARN:
        share = regret.first_round_share(lanes[live])
        if _MOSTLY < share <= 1:
            percent = int(100 * share + 1e-9)
            caveats.append(f"Round 1, the starting state, is {percent} % of {names[live]}'s.")
    missing = {lane: int(np.isnan(own[first - 1 :]).sum()) for lane, own in lanes.items()}
    if counts := [f"{names[lane]} {count:,}" for lane, count in missing.items() if count]:
        caveats.append(f"Rounds left out: {', '.join(counts)}.")
    return " ".join(caveats)
