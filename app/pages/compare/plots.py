"""What the Compare tab's charts show."""

from collections.abc import Iterable

import numpy as np

from tieline.app.theme import LineStyle, Theme, algorithm_style
from tieline.app.views.chart.content import Content, Points
from tieline.engine.analysis.compare.comparison import Comparison, Estimates
from tieline.engine.analysis.compare.estimates import Estimate
from tieline.engine.analysis.compare.plan import COST_WEIGHER
from tieline.engine.core.arrays import Floats
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED

_OPERATIONS = "switch_operations"


def one_figure(comparison: Comparison, key: str, theme: Theme) -> Content:
    """Each algorithm's mean, with its interval."""
    points = []
    for place, (name, algorithm) in enumerate(comparison.algorithms.items()):
        y, error = _arrays([comparison.means[name][key]])
        style = algorithm_style(name, theme, comparison.algorithms)
        points.append(Points(algorithm.name, np.array([float(place)]), y, style, y_error=error))
    return Content(
        title=comparison.problem.label(key),
        subtitle=_method(comparison),
        note=_left_out(comparison, key),
        x_label="Algorithm",
        y_label=comparison.problem.label(key),
        categories=tuple(one.label for one in points),
        points=tuple(points),
    )


def trade_off(comparison: Comparison, theme: Theme) -> Content:
    """A line through the switch costs, and a point for each algorithm as the study has it."""
    points = [
        _points(
            algorithm.name,
            algorithm_style(name, theme, comparison.algorithms),
            [comparison.means[name]],
        )
        for name, algorithm in comparison.algorithms.items()
    ]
    if comparison.sweep:
        costs: dict[tuple[float | None, ...], list[str]] = {}
        cases = []
        # Costs that give the very same point share its name.
        for variant, means in comparison.sweep.items():
            spot = (means[_OPERATIONS].mean, means[SAVED].mean)
            if spot not in costs:
                cases.append(means)
            costs.setdefault(spot, []).append(f"{variant.switch_cost_kwh:,g}")
        names = tuple(f"{' or '.join(each)} kWh" for each in costs.values())
        style = algorithm_style(COST_WEIGHER, theme)
        points.append(_points("Exchange, by switch cost", style, cases, names))
    return Content(
        title="Energy saved against switch operations",
        subtitle=f"up and to the left is better; {_method(comparison)}",
        note=_left_out(comparison, SAVED),
        x_label=comparison.problem.label(_OPERATIONS),
        y_label=comparison.problem.label(SAVED),
        y_reaches=(0.0,),
        points=tuple(points),
    )


def _points(
    label: str, style: LineStyle, cases: list[Estimates], names: tuple[str, ...] = ()
) -> Points:
    x, x_error = _arrays(case[_OPERATIONS] for case in cases)
    y, y_error = _arrays(case[SAVED] for case in cases)
    return Points(label, x, y, style, x_error, y_error, names, joined=len(cases) > 1)


def _arrays(estimates: Iterable[Estimate]) -> tuple[Floats, Floats]:
    means, margins = np.array([(one.mean, one.margin) for one in estimates], dtype=float).T
    return means, margins


def _left_out(comparison: Comparison, key: str) -> str:
    counts = [
        f"{comparison.algorithms[name].name} {means[key].rounds_left_out:,.4g}"
        for name, means in comparison.means.items()
        if means[key].rounds_left_out
    ]
    return f"Rounds left out: {', '.join(counts)}." if counts else ""


def _method(comparison: Comparison) -> str:
    seeds = comparison.plan.seeds
    return f"mean and 95 % interval of {seeds:,} seeds" if seeds > 1 else "one seed"
