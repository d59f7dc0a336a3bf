"""How demand response looks."""

from tieline.app.problems.record import ProblemViews
from tieline.app.theme import LineStyle, Theme
from tieline.app.views.fleet import FleetFrame, FleetView
from tieline.app.views.headlines import Headline, Readout, decimals
from tieline.app.views.plot_specs import PlotSpec, Reference, column_of
from tieline.app.views.regret import Measure, regret_plots
from tieline.engine.analysis.regret import miss_kw
from tieline.engine.core.contract.events import Burst
from tieline.engine.problems.demand_response.rounds import FleetRow
from tieline.engine.simulation.frame import Frame


def _setpoint(frame: Frame, theme: Theme) -> Reference:
    return Reference("Setpoint", frame.live_track["setpoint_kw"], LineStyle(theme.text))


def _error(frame: Frame, row: FleetRow) -> Readout:
    details = ("root mean square so far", "RMS so far")
    return Readout(decimals(row.rmse_kw, 2), "kW", details)


def _loads_on(frame: FleetFrame, row: FleetRow) -> Readout:
    return Readout(f"{row.loads_on:,}", details=(f"of {len(frame.live.running):,}",))


def _forced(frame: Frame, row: FleetRow) -> Readout:
    details = ("by their thermostats", "by thermostat", "thermostat")
    more = f"Locked out: {row.loads_locked_out:,}."
    return Readout(f"{row.loads_forced:,}", details=details, more=more)


def _switchings(frame: Frame, row: FleetRow) -> Readout:
    details = ("per load-hour", "a load-hour")
    return Readout(decimals(row.switchings_per_load_hour, 1), details=details)


def _discomfort(frame: Frame, row: FleetRow) -> Readout:
    details = ("outside the deadband", "outside band")
    return Readout(decimals(row.max_discomfort_c, 2), "°C", details)


_PAPERS_REGRET = Measure(
    about="How far the paper's objective is above its value for the round's best set of loads. "
    "It counts any shortfall, however small, as the worst outcome, so a controller can track "
    "closely and still have a high regret.",
    meaning=lambda frame: "Any shortfall counts as the worst miss.",
)
_REGRET_KW = Measure(
    unit="kW",
    about="How far the fleet's power is from the setpoint, above or below.",
    meaning=lambda frame: "Distance from the setpoint, either way.",
    each_round=miss_kw,
)

_PLOTS = {
    "tracking": PlotSpec(
        title="Setpoint tracking",
        subtitle="demand response",
        y_label="Power (kW)",
        about="The power that the fleet draws, against what was asked of it. A lane too noisy to "
        "follow is drawn as its mean within its shaded range; zoom in for every round.",
        values=column_of("power_kw"),
        reference=_setpoint,
        from_zero=False,
    ),
    **regret_plots("Demand-response regret", _PAPERS_REGRET, _REGRET_KW),
    "error": PlotSpec(
        title="Tracking error",
        subtitle="root mean square; so far",
        y_label="RMS error (kW)",
        about="The root mean square of power less setpoint, since round 1.",
        values=column_of("rmse_kw"),
        has_log=True,
    ),
    "switching": PlotSpec(
        title="Compressor switching",
        subtitle="so far",
        y_label="Per load-hour",
        about="Starts and stops for each load and hour, since round 1. Each wears the compressor.",
        values=column_of("switchings_per_load_hour"),
        has_log=True,
    ),
    "comfort": PlotSpec(
        title="Worst discomfort",
        subtitle="so far; outside the deadband",
        y_label="Discomfort (°C)",
        about="The furthest that any room has been outside its thermostat's deadband.",
        values=column_of("max_discomfort_c"),
    ),
}


_HEADLINES = (
    Headline(
        ("Tracking error", "Error"),
        "The root mean square of the fleet's power less the setpoint, since round 1.",
        _error,
    ),
    Headline(("Loads on",), "The air conditioners that are running.", _loads_on),
    Headline(
        ("Loads forced", "Forced"),
        "Loads that left their deadband, and obey their thermostats until back at the setting.",
        _forced,
    ),
    Headline(
        ("Switchings",),
        "Starts and stops for each load and hour, since round 1.",
        _switchings,
    ),
    Headline(
        ("Worst discomfort", "Discomfort"),
        "The furthest that any room has been outside its deadband, since round 1.",
        _discomfort,
    ),
)

VIEWS = ProblemViews(
    plots=_PLOTS,
    headlines=_HEADLINES,
    pictures={"fleet": FleetView},
    tab="demand-response",
    # Longer than usual, because the setpoint's noise moves more slowly than the loads'.
    burst=Burst(amplitude=0.8, rounds=100),
)
