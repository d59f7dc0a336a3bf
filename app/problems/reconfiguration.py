"""How network reconfiguration looks."""

import math
from collections.abc import Mapping

import numpy as np

from tieline.app.problems.record import ProblemViews
from tieline.app.theme import LineStyle, Theme
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.headlines import Headline, Readout, decimals
from tieline.app.views.plot_specs import PlotSpec, Reference, column_of
from tieline.app.views.regret import Measure, regret_plots
from tieline.app.views.voltage_profile import VoltageProfile
from tieline.engine.analysis.regret import loss_regret_kw
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import counted
from tieline.engine.problems.reconfiguration.accounts import savings
from tieline.engine.problems.reconfiguration.rounds import NetworkRow
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.simulation.network_frame import NetworkFrame, voltage_limit_pu

_NO_SOLUTION = Readout("no solution", details=("power flow failed", "flow failed"), tone="danger")


def _energy_kwh(tracks: Mapping[str, Track], _: float) -> dict[str, Floats]:
    return {
        lane: np.where(np.isnan(track["loss_kw"]), np.nan, track["energy_loss_kwh"])
        for lane, track in tracks.items()
    }


def _limit(label: str, values: Floats, theme: Theme) -> Reference:
    return Reference(label, values, LineStyle(theme.danger, (2.5, 2.5)))


def _counts(what: str, frame: NetworkFrame, rounds: Mapping[str, int]) -> str:
    algorithms = frame.problem.algorithms
    lanes = [
        f"{algorithms[frame.lanes[lane].algorithm].name} {count:,}"
        for lane, count in rounds.items()
        if count
    ]
    return f"{what}: {', '.join(lanes)}." if lanes else ""


def _unsolved(frame: NetworkFrame) -> str:
    rounds = {name: lane.row.failed_rounds for name, lane in frame.lanes.items()}
    return _counts("Rounds left out, with no solution", frame, rounds)


def _left_out_of_saving(frame: NetworkFrame) -> str:
    found = savings.savings_of(frame.tracks, frame.setup.round_s)
    rounds = {name: saving.rounds_left_out for name, saving in found.items()}
    return _counts("Rounds left out", frame, rounds)


def _yardstick(frame: NetworkFrame) -> str:
    best = "the best state found" if savings.BEST_LANE in frame.tracks else "the best lane drawn"
    return f"Loss above {best}."


def _left_out_of_lowest(frame: NetworkFrame) -> str:
    """An outage can raise the lowest voltage, which must not pass for an improvement."""
    has_outage = any(savings.unserved_rounds(track).any() for track in frame.tracks.values())
    return f"{_unsolved(frame)} {'Dead buses are left out.' * has_outage}".strip()


def _unrated(frame: NetworkFrame) -> str:
    """One rated transformer at 0 % must not pass for a network with room to spare."""
    branches = frame.setup.network.branches
    if not branches.has_ratings:
        return "No line has a rating."
    rated = int(np.isfinite(branches.rating_a).sum())
    few = f"Rated lines: {rated:,} of {len(branches):,}." * (2 * rated < len(branches))
    return f"{_unsolved(frame)} {few}".strip()


def _loss(frame: NetworkFrame, row: NetworkRow) -> Readout:
    if math.isnan(row.loss_kw):
        return _NO_SOLUTION
    value = decimals(row.loss_kw, 1 if row.loss_kw >= 10 else 3)
    percent = round(100 * savings.saving_share(frame.tracks), 1)
    if row.unserved_kw > 0:
        details = ("not a saving: load is unserved", "with load unserved", "load unserved")
        return Readout(value, "kW", details, detail_tone="danger")
    if math.isnan(percent):
        return Readout(value, "kW", ("in this round",))
    if percent == 0:
        return Readout(value, "kW", ("as in the normal state", "as normal"))
    size, side = f"{abs(percent):,.1f} %", "below" if percent > 0 else "above"
    short = f"{size} {'saved' if percent > 0 else 'more'}"
    details = (f"{size} {side} the normal state", f"{size} {side} normal", short)
    return Readout(value, "kW", details, detail_tone="good" if percent > 0 else "warning")


def _voltage(frame: NetworkFrame, row: NetworkRow) -> Readout:
    if frame.live.flow is None:
        return _NO_SOLUTION
    value = decimals(row.min_voltage_pu, 4)
    alarms = [alarm.key for alarm in frame.live.alarms]
    if any(key.startswith("low-voltage") for key in alarms):
        details = ("a bus is under its limit", "under the limit")
        return Readout(value, "pu", details, "warning", "warning")
    if any(key.startswith("high-voltage") for key in alarms):
        highest = decimals(row.max_voltage_pu, 4)
        details = (f"highest {highest}: over the limit", f"highest {highest}")
        return Readout(value, "pu", details, detail_tone="warning")
    if row.violation:
        return Readout(value, "pu", ("voltages within limits", "voltages hold"))
    return Readout(value, "pu", ("within limits",) if math.isfinite(row.min_voltage_pu) else ())


def _unserved(frame: NetworkFrame, row: NetworkRow) -> Readout:
    if frame.live.flow is None:
        return _NO_SOLUTION
    energy = f"{decimals(row.unserved_kwh, 1)} kWh"
    details = (f"{energy} so far", energy) if row.unserved_kwh else ("all supplied",)
    if row.unserved_kw > 0:
        return Readout(decimals(row.unserved_kw, 1), "kW", details, "danger")
    if row.violation:
        return Readout("0", "kW", _broken_limit(frame, row), detail_tone="warning")
    if row.failed_rounds:
        failed = counted(row.failed_rounds, "round", "rounds")
        details = (f"{failed} had no solution", f"{failed} failed")
        return Readout("0", "kW", details, detail_tone="warning", more=f"{energy} in the others.")
    return Readout("0", "kW", details)


def _broken_limit(frame: NetworkFrame, row: NetworkRow) -> tuple[str, ...]:
    if not row.max_loading_pct > 100:
        return ("but a voltage limit is broken", "but a limit is broken", "limit broken")
    line = frame.setup.network.branches.ids[int(row.max_loading_line)]
    loading = f"{max(101, row.max_loading_pct):,.0f} %"
    return (f"but line {line} is at {loading}", f"but a line is at {loading}", "overload")


def _operations(frame: NetworkFrame, row: NetworkRow) -> Readout:
    now = f"{row.switch_operations:,}"
    details = (f"so far; {now} in this round", f"{now} this round", f"{now} now")
    return Readout(f"{row.total_switch_operations:,}", details=details)


_ENERGY = PlotSpec(
    title="Energy lost",
    subtitle="so far; in lines and transformers",
    y_label="Energy (kWh)",
    about="The loss added up since round 1.",
    values=_energy_kwh,
    note=_unsolved,
    marks_unserved=True,
)

_PAPERS_REGRET = Measure(
    unit="A",
    about="The paper's measure: the amperes by which the state played falls short of that round's "
    "heaviest tree. That tree is not the state of least loss, so the regret can rise while the "
    "loss falls.",
    meaning=lambda frame: "Amps off the tree, not loss.",
)
_REGRET_KW = Measure(
    unit="kW",
    about="The loss above that of the best state found for the round, in hindsight. A round in "
    "which another lane serves more load is left out.",
    meaning=_yardstick,
    each_round=loss_regret_kw,
    needs_lane=savings.BEST_LANE,
    marks_unserved=True,
)

LATER_REGRET = PlotLook(log=True, regret_from=2)
"""How the window first shows it. Round 1, and the Fixed lane, would dwarf the rest."""

_PLOTS = {
    **regret_plots("Network regret", _PAPERS_REGRET, _REGRET_KW),
    "loss": PlotSpec(
        title="Loss",
        subtitle="in each round",
        y_label="Loss (kW)",
        about="The power lost in lines and transformers.",
        values=column_of("loss_kw"),
        note=_unsolved,
        from_zero=False,
        marks_unserved=True,
    ),
    "excess": PlotSpec(
        title="Excess loss",
        subtitle="over the round's best lane; among those that serve as much load",
        y_label="Excess (kW)",
        about="Each lane's loss less the lowest in that round among the lanes that serve at "
        "least as much load.",
        values=lambda tracks, _: savings.excess_loss_kw(tracks),
        note=_unsolved,
        needs_lane=savings.BEST_LANE,
        marks_unserved=True,
        has_log=True,
    ),
    "saving": PlotSpec(
        title="Energy saved",
        subtitle="against the normal state; so far",
        y_label="Saving (kWh)",
        about="The loss avoided since round 1, against leaving every switch as it normally is. "
        "A round counts only if both have a solution, and serve the same load.",
        values=savings.saving_kwh,
        note=_left_out_of_saving,
        fallback=_ENERGY,
        needs_lane=savings.BASELINE,
        marks_unserved=True,
    ),
    "energy": _ENERGY,
    "voltage": PlotSpec(
        title="Lowest voltage",
        y_label="Voltage (pu)",
        about="The lowest voltage of any supplied bus. Where buses have limits of their own, the "
        "line is their median.",
        values=column_of("min_voltage_pu"),
        note=_left_out_of_lowest,
        reference=lambda frame, theme: _limit("Limit", voltage_limit_pu(frame, "low"), theme),
        from_zero=False,
    ),
    "high-voltage": PlotSpec(
        title="Highest voltage",
        subtitle="of the supplied buses",
        y_label="Voltage (pu)",
        about="The highest voltage of any supplied bus. Where buses have limits of their own, the "
        "line is their median.",
        values=column_of("max_voltage_pu"),
        note=_unsolved,
        reference=lambda frame, theme: _limit("Limit", voltage_limit_pu(frame, "high"), theme),
        from_zero=False,
    ),
    "loading": PlotSpec(
        title="Highest loading",
        subtitle="of the rated lines and transformers",
        y_label="Loading (%)",
        about="The current of the most heavily loaded line or transformer, as a share of its "
        "rating. Branches with no rating are left out.",
        values=column_of("max_loading_pct"),
        note=_unrated,
        reference=lambda frame, theme: _limit("Rating", np.full(frame.round, 100.0), theme),
    ),
    "unserved": PlotSpec(
        title="Unserved load",
        subtitle="in each round",
        y_label="Unserved (kW)",
        about="The load of the buses that no source reaches.",
        values=column_of("unserved_kw"),
        note=_unsolved,
    ),
    "switching": PlotSpec(
        title="Switch operations",
        subtitle="so far",
        y_label="Operations",
        about="Every opening and closing of a switch since round 1.",
        values=column_of("total_switch_operations"),
        whole_numbers=True,
        has_log=True,
    ),
}


_HEADLINES = (
    Headline(
        ("Loss",),
        "The power lost in lines and transformers in this round, against what the normal "
        "state loses on the same loads. No saving is given while either leaves load unserved.",
        _loss,
    ),
    Headline(("Lowest voltage",), "The lowest voltage of any supplied bus.", _voltage),
    Headline(("Unserved load",), "The load of the buses that no source reaches.", _unserved),
    Headline(
        ("Switch operations", "Switchings"),
        "Every opening and closing of a switch since round 1.",
        _operations,
    ),
)

VIEWS = ProblemViews(
    plots=_PLOTS,
    headlines=_HEADLINES,
    pictures={"network": Diagram, "voltage-profile": VoltageProfile},
    tab="overview",
    has_flow=True,
)
