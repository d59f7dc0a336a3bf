"""How the two lab problems look."""

import math
from dataclasses import replace

from tieline.app.problems.record import ProblemViews
from tieline.app.theme import LineStyle, Theme
from tieline.app.views.chart.scaling.scales import number
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.headlines import Headline, Readout, decimals
from tieline.app.views.plot_specs import PlotSpec, Reference, column_of
from tieline.app.views.regret import Measure, regret_plots
from tieline.engine.problems.lab.rounds import LabRow
from tieline.engine.simulation.frame import Frame


def _optimum(frame: Frame, theme: Theme) -> Reference:
    style = LineStyle(theme.text, (1.2, 1.8))
    return Reference("Round's optimum (hindsight)", frame.live_track["optimum"], style)


def _value(frame: Frame, row: LabRow) -> Readout:
    best = decimals(row.optimum, 3)
    return Readout(decimals(row.value, 3), details=(f"optimum {best}", f"best {best}"))


def _regret(frame: Frame, row: LabRow) -> Readout:
    return Readout(decimals(row.average_regret, 3), details=("time-averaged",))


def _bound(frame: Frame, row: LabRow) -> Readout:
    note = frame.live.bound_note
    if not math.isfinite(row.regret_bound):
        return Readout("none", details=("does not apply",), tone="muted", more=note)
    held = number(row.average_alpha_regret, 3)
    details = (f"on an α-regret of {held}", "on the α-regret")
    return Readout(decimals(row.regret_bound, 3), details=details, more=note)


def _alpha(frame: Frame, row: LabRow) -> Readout:
    return Readout(decimals(row.alpha, 2), details=("times the optimum", "× optimum"))


_HEADLINES = (
    Headline(("Value",), "This round's objective at the set played. Lower is better.", _value),
    Headline(("Regret",), "The value less the round's optimum, averaged since round 1.", _regret),
    Headline(("Bound",), "What the theorem allows the time-averaged α-regret to reach.", _bound),
    Headline(("Factor α",), "The α-regret is measured against α times the optimum.", _alpha),
)


_REGRET = Measure(
    about="How far the set played is above the round's optimum. The bound is on the α-regret, "
    "which allows α times the optimum. The printed bound is the paper's own, and can fail."
)

_PLOTS = {
    **regret_plots("Regret against bound", _REGRET, is_about_bound=True),
    "value": PlotSpec(
        title="Value of the set played",
        subtitle="lower is better",
        y_label="f(S) (no unit)",
        about="Each round's objective at the set played, against its least possible value.",
        values=column_of("value"),
        reference=_optimum,
        from_zero=False,
    ),
}


ISLANDING = ProblemViews(
    plots=_PLOTS,
    headlines=_HEADLINES,
    pictures={"network": Diagram},
    question="Which buses should be cut loose as a storm passes? Each line cut costs, and so does "
    "each exposed load not cut loose. The cost ignores buses stranded behind a cut.",
)
CREW_TREE = replace(
    ISLANDING,
    question="Which spanning tree is cheapest to keep up, when lines share crews and each further "
    "line costs its crew less?",
)
