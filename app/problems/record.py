"""What the window needs to know of a problem, and a plain version for one that says nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from tieline.app.theme import Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.fleet import FleetView
from tieline.app.views.headlines import Headline, Readout, decimals
from tieline.app.views.plot_specs import PlotSpec, column_of
from tieline.app.views.regret import Measure, regret_plots
from tieline.app.views.round_plot import RoundPlot
from tieline.app.views.voltage_profile import VoltageProfile
from tieline.engine.core.contract.events import Burst
from tieline.engine.core.contract.problem import Problem

Picture: TypeAlias = Diagram | FleetView | RoundPlot | VoltageProfile
_MOST_HEADLINES = 4
_REGRET = Measure(about="How much worse each round's decision was than the best one.")
_BURST = Burst(amplitude=0.8, rounds=40)


@dataclass(frozen=True, kw_only=True)
class ProblemViews:
    plots: Mapping[str, PlotSpec]
    """By the name that cues and `render --view` use, like `pictures`."""
    headlines: tuple[Headline, ...]
    pictures: Mapping[str, Callable[[Theme], Picture]] = field(default_factory=dict)
    """The first is the one that stands for a round. One named "network" is a diagram."""
    tab: str = "lab"
    """Where its studies open. The Lab makes a bench for each problem that opens there."""
    question: str = ""
    """Above its bench in the Lab."""
    has_flow: bool = False
    """Whether its diagram shows switches and a power flow."""
    burst: Burst = _BURST
    """What Inject noise adds."""


def plain_views(problem: Problem) -> ProblemViews:
    """A plot and a headline for the regret, and for each column of its results file."""
    plots = regret_plots(problem.label("average_regret"), _REGRET) | {
        column: PlotSpec(
            title=problem.label(column),
            y_label=problem.label(column),
            about=f"{problem.label(column)}, round by round.",
            values=column_of(column),
            from_zero=False,
        )
        for column in problem.csv_columns
    }
    shown = ["average_regret", *problem.csv_columns][:_MOST_HEADLINES]
    return ProblemViews(plots=plots, headlines=tuple(_headline(problem, each) for each in shown))


def _headline(problem: Problem, column: str) -> Headline:
    def read(_: object, row: object) -> Readout:
        value = getattr(row, column)
        return Readout(decimals(value, 0 if isinstance(value, int) else 3))

    return Headline((problem.label(column),), "Its value in this round.", read)
