"""The plots of each problem. A new plot is one entry in `PLOTS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tieline.app.theme import LineStyle, Theme
from tieline.engine.analysis import derived
from tieline.engine.core.arrays import Floats
from tieline.engine.problems.reconfiguration.rounds import NetworkSetup
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.history import Track

Values: TypeAlias = Callable[[Mapping[str, Track], float], Mapping[str, Floats]]
"""From a run's tracks and the seconds in a round, the line of each lane."""


@dataclass(frozen=True, eq=False)
class Reference:
    """A line that is no lane's: a setpoint, a limit or a bound."""

    label: str
    values: Floats
    style: LineStyle
    may_overflow: bool = False


@dataclass(frozen=True, kw_only=True)
class PlotSpec:
    title: str
    subtitle: str = ""
    y_label: str
    about: str
    """What the plot means, for a tooltip."""
    values: Values
    reference: Callable[[Frame, Theme], Reference] | None = None
    fallback: "PlotSpec | None" = None
    """Drawn in this one's place when no lane has a line."""
    needs_lane: str | None = None
    """A lane that the plot means little without."""
    from_zero: bool = True
    whole_numbers: bool = False
    marks_unserved: bool = False
    has_log: bool = False
    has_bound: bool = False
    is_about_bound: bool = False
    """Starts with the bound, on a log scale, and keeps the α-regret when the bound is hidden."""


def _column(name: str) -> Values:
    return lambda tracks, _: {lane: track[name] for lane, track in tracks.items()}


def _energy_kwh(tracks: Mapping[str, Track], _: float) -> dict[str, Floats]:
    return {
        lane: np.where(np.isnan(track["loss_kw"]), np.nan, track["energy_loss_kwh"])
        for lane, track in tracks.items()
    }


def _voltage_limit(frame: Frame, theme: Theme) -> Reference:
    assert isinstance(frame.setup, NetworkSetup)
    limit_pu = derived.low_voltage_limit_pu(frame, frame.setup.network.buses.min_voltage_pu)
    return Reference("Limit", limit_pu, LineStyle(theme.danger, (2.5, 2.5)))


def _setpoint(frame: Frame, theme: Theme) -> Reference:
    return Reference("Setpoint", frame.live_track["setpoint_kw"], LineStyle(theme.text))


def _optimum(frame: Frame, theme: Theme) -> Reference:
    style = LineStyle(theme.text, (1.2, 1.8))
    return Reference("Round's optimum (hindsight)", frame.live_track["optimum"], style)


_ENERGY = PlotSpec(
    title="Energy lost",
    subtitle="so far; in lines and transformers",
    y_label="Energy (kWh)",
    about="The loss added up since round 1.",
    values=_energy_kwh,
    marks_unserved=True,
)

_NETWORK_PLOTS = {
    "regret": PlotSpec(
        title="Network regret",
        subtitle="time-averaged; the paper's, not kW",
        y_label="Paper's regret (A)",
        about="The paper's measure: the amperes by which the state played falls short of that "
        "round's heaviest tree, averaged since round 1. It is not a loss in kW, and the heaviest "
        "tree is not the state of least loss.",
        values=_column("average_regret"),
        has_log=True,
        has_bound=True,
    ),
    "loss": PlotSpec(
        title="Loss",
        subtitle="in each round",
        y_label="Loss (kW)",
        about="The power lost in lines and transformers.",
        values=_column("loss_kw"),
        from_zero=False,
        marks_unserved=True,
    ),
    "excess": PlotSpec(
        title="Excess loss",
        subtitle="over the round's best lane; among those that serve as much load",
        y_label="Excess (kW)",
        about="Each lane's loss less the lowest in that round among the lanes that serve at "
        "least as much load.",
        values=lambda tracks, _: derived.excess_loss_kw(tracks),
        needs_lane=derived.BEST_LANE,
        marks_unserved=True,
        has_log=True,
    ),
    "saving": PlotSpec(
        title="Energy saved",
        subtitle="against the normal state; so far",
        y_label="Saving (kWh)",
        about="The loss avoided since round 1, against leaving every switch as it normally is. "
        "A round counts only if both serve the same load.",
        values=derived.saving_kwh,
        fallback=_ENERGY,
        needs_lane=derived.NORMAL_LANE,
        marks_unserved=True,
    ),
    "energy": _ENERGY,
    "voltage": PlotSpec(
        title="Lowest voltage",
        subtitle="of the supplied buses",
        y_label="Voltage (pu)",
        about="The lowest voltage of any supplied bus. Where buses have limits of their own, the "
        "line is their median.",
        values=_column("min_voltage_pu"),
        reference=_voltage_limit,
        from_zero=False,
    ),
    "unserved": PlotSpec(
        title="Unserved load",
        subtitle="in each round",
        y_label="Unserved (kW)",
        about="The load of the buses that no source reaches.",
        values=_column("unserved_kw"),
    ),
    "switching": PlotSpec(
        title="Switch operations",
        subtitle="so far",
        y_label="Operations",
        about="Every opening and closing of a switch since round 1.",
        values=_column("total_switch_operations"),
        whole_numbers=True,
        has_log=True,
    ),
}

_FLEET_PLOTS = {
    "tracking": PlotSpec(
        title="Setpoint tracking",
        subtitle="demand response",
        y_label="Power (kW)",
        about="The power that the fleet draws, against what was asked of it. A lane too noisy to "
        "follow is drawn as its mean within its shaded range; zoom in for every round.",
        values=_column("power_kw"),
        reference=_setpoint,
        from_zero=False,
    ),
    "regret": PlotSpec(
        title="Demand-response regret",
        subtitle="time-averaged",
        y_label="Regret (no unit)",
        about="How far the paper's objective is above its value for the round's best set of "
        "loads, averaged since round 1.",
        values=_column("average_regret"),
        has_log=True,
        has_bound=True,
    ),
    "error": PlotSpec(
        title="Tracking error",
        subtitle="root mean square; so far",
        y_label="RMS error (kW)",
        about="The root mean square of power less setpoint, since round 1.",
        values=_column("rmse_kw"),
        has_log=True,
    ),
    "switching": PlotSpec(
        title="Compressor switching",
        subtitle="so far",
        y_label="Per load-hour",
        about="Starts and stops for each load and hour, since round 1. Each wears the compressor.",
        values=_column("switchings_per_load_hour"),
        has_log=True,
    ),
    "comfort": PlotSpec(
        title="Worst discomfort",
        subtitle="so far; outside the deadband",
        y_label="Discomfort (°C)",
        about="The furthest that any room has been outside its thermostat's deadband.",
        values=_column("max_discomfort_c"),
    ),
}

_LAB_PLOTS = {
    "regret": PlotSpec(
        title="Regret against bound",
        subtitle="time-averaged",
        y_label="Regret (no unit)",
        about="How far the set played is above the round's optimum, averaged since round 1. The "
        "bound is on the α-regret, which allows α times the optimum. The printed bound is the "
        "paper's own, and can fail.",
        values=_column("average_regret"),
        has_log=True,
        has_bound=True,
        is_about_bound=True,
    ),
    "value": PlotSpec(
        title="Value of the set played",
        subtitle="lower is better",
        y_label="f(S) (no unit)",
        about="Each round's objective at the set played, against its least possible value.",
        values=_column("value"),
        reference=_optimum,
        from_zero=False,
    ),
}

PLOTS: dict[str, dict[str, PlotSpec]] = {
    RECONFIGURATION: _NETWORK_PLOTS,
    DEMAND_RESPONSE: _FLEET_PLOTS,
    "islanding": _LAB_PLOTS,
    "crew-tree": _LAB_PLOTS,
}
