"""How a fleet on a network looks: most of each problem's views, and a few of its own."""

from dataclasses import replace
from typing import Any

from tieline.app.problems import demand_response, reconfiguration
from tieline.app.problems.record import ProblemViews
from tieline.app.views.headlines import Headline, Readout, decimals
from tieline.app.views.plot_specs import PlotSpec, column_of
from tieline.engine.simulation.grid_fleet_frame import GridFleetFrame

_FLEET, _NETWORK = demand_response.VIEWS, reconfiguration.VIEWS
_SHARED_HEADLINES = {each.captions[0]: each for each in (*_FLEET.headlines, *_NETWORK.headlines)}


def _shortfall(frame: GridFleetFrame, row: Any) -> Readout:
    so_far = f"{decimals(row.shortfall_kwh, 1)} kWh so far"
    if row.shortfall_kw:
        details = ("the setpoint cannot be met safely", "setpoint is not safe", "not safe")
        return Readout(decimals(row.shortfall_kw, 0), "kW", details, "warning", "warning", so_far)
    return Readout(
        "0", "kW", (so_far, "now") if row.shortfall_kwh else ("nothing given up", "none")
    )


def _running(frame: GridFleetFrame, row: Any) -> Readout:
    cut_off, held = f"{row.loads_unsupplied:,}", f"{row.loads_held:,}"
    if row.loads_unsupplied:
        details = (f"{cut_off} have no supply", f"{cut_off} cut off")
        return Readout(f"{row.loads_on:,}", details=details, detail_tone="danger")
    if row.loads_held:
        details = (f"{held} held off against thermostats", f"{held} held off")
        return Readout(f"{row.loads_on:,}", details=details, detail_tone="warning")
    return _SHARED_HEADLINES["Loads on"].read(frame, row)


_PLOTS = {
    "tracking": replace(_FLEET.plots["tracking"], subtitle="the whole fleet"),
    "voltage": _NETWORK.plots["voltage"],
    "shortfall": PlotSpec(
        title="Shortfall",
        subtitle="given up to keep the limits",
        y_label="Shortfall (kW)",
        about="The part of the setpoint that the fleet could have met, but for the network's "
        "limits. A controller that is blind to them gives up nothing.",
        values=column_of("shortfall_kw"),
    ),
    "surge": PlotSpec(
        title="Surge after an outage",
        subtitle="the units that lost supply",
        y_label="Power (× baseline)",
        about="What the units that have been without supply for a minute or more draw, as a "
        "multiple of their baseline.",
        values=column_of("surge"),
        note=lambda frame: (
            "" if frame.live.row.peak_surge >= 0 else "There has been no outage in the live lane."
        ),
    ),
    "held": PlotSpec(
        title="Units held off",
        subtitle="against their thermostats",
        y_label="Units",
        about="The units whose rooms are too warm, and which wait their turn to keep a limit.",
        values=column_of("loads_held"),
        whole_numbers=True,
    ),
    "discomfort": PlotSpec(
        title="Discomfort",
        subtitle="so far; summed over the rooms",
        y_label="Discomfort (°C·h)",
        about="How far each room has been outside its deadband, times for how long, added up.",
        values=column_of("discomfort_degree_hours"),
    ),
    **{name: spec for name, spec in _FLEET.plots.items() if name != "tracking"},
    **{name: _NETWORK.plots[name] for name in ("loss", "high-voltage", "loading", "unserved")},
    "operations": _NETWORK.plots["switching"],
}

VIEWS = ProblemViews(
    plots=_PLOTS,
    headlines=(
        _SHARED_HEADLINES["Tracking error"],
        _SHARED_HEADLINES["Lowest voltage"],
        Headline(
            ("Shortfall",),
            "The part of the setpoint that is given up in this round, to keep the limits.",
            _shortfall,
        ),
        replace(_SHARED_HEADLINES["Loads on"], read=_running),
        _SHARED_HEADLINES["Worst discomfort"],
    ),
    pictures={**_NETWORK.pictures, **_FLEET.pictures},
    tab=_FLEET.tab,
    has_flow=True,
    burst=_FLEET.burst,
)
