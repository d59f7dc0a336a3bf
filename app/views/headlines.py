"""The large figures of each problem: which they are, and what each says of a frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from tieline.app.views.chart.scales import number
from tieline.engine.analysis import derived
from tieline.engine.problems.reconfiguration.rounds import NetworkRound
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION
from tieline.engine.simulation.frame import Frame

Tone = Literal["text", "muted", "good", "warning", "danger"]


@dataclass(frozen=True)
class Readout:
    value: str
    unit: str = ""
    details: tuple[str, ...] = ()
    """Ways of saying one thing, from the longest to the shortest."""
    tone: Tone = "text"
    detail_tone: Tone = "muted"
    more: str = ""
    """Added to the tooltip."""


@dataclass(frozen=True)
class Headline:
    captions: tuple[str, ...]
    """From the longest to the shortest."""
    about: str
    read: Callable[[Frame, Any], Readout]
    """From the frame and the live lane's row."""


_NO_SOLUTION = Readout("no solution", details=("power flow failed", "flow failed"), tone="danger")


def _decimals(value: float, places: int) -> str:
    """A fixed number of places, so that the point stays still, until the figure grows long."""
    if not math.isfinite(value):
        return "–"
    places = 0 if abs(value) >= 10.0 ** (5 - places) else places
    return f"{value:z,.{places}f}".replace("-", "−")


def _loss(frame: Frame, row: Any) -> Readout:
    if math.isnan(row.loss_kw):
        return _NO_SOLUTION
    value = _decimals(row.loss_kw, 1 if row.loss_kw >= 10 else 3)
    percent = round(100 * derived.saving_share(frame.tracks), 1)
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


def _voltage(frame: Frame, row: Any) -> Readout:
    assert isinstance(frame.live, NetworkRound)
    if frame.live.flow is None:
        return _NO_SOLUTION
    value = _decimals(row.min_voltage_pu, 4)
    alarms = [alarm.key for alarm in frame.live.alarms]
    if any(key.startswith("low-voltage") for key in alarms):
        details = ("a bus is under its limit", "under the limit")
        return Readout(value, "pu", details, "warning", "warning")
    if any(key.startswith("high-voltage") for key in alarms):
        highest = _decimals(row.max_voltage_pu, 4)
        details = (f"highest {highest}: over the limit", f"highest {highest}")
        return Readout(value, "pu", details, detail_tone="warning")
    return Readout(value, "pu", ("within limits",) if math.isfinite(row.min_voltage_pu) else ())


def _unserved(frame: Frame, row: Any) -> Readout:
    energy = f"{_decimals(row.unserved_kwh, 1)} kWh"
    details = (f"{energy} so far", energy) if row.unserved_kwh else ("all supplied",)
    if row.unserved_kw > 0:
        return Readout(_decimals(row.unserved_kw, 1), "kW", details, "danger")
    return Readout("0", "kW", details)


def _operations(frame: Frame, row: Any) -> Readout:
    now = f"{row.switch_operations:,}"
    details = (f"so far; {now} in this round", f"{now} this round", f"{now} now")
    return Readout(f"{row.total_switch_operations:,}", details=details)


def _error(frame: Frame, row: Any) -> Readout:
    details = ("root mean square so far", "RMS so far")
    return Readout(_decimals(row.rmse_kw, 2), "kW", details)


def _loads_on(frame: Frame, row: Any) -> Readout:
    return Readout(f"{row.loads_on:,}", details=(f"of {frame.setup.size:,}",))


def _forced(frame: Frame, row: Any) -> Readout:
    details = ("by their thermostats", "by thermostat", "thermostat")
    more = f"Locked out: {row.loads_locked_out:,}."
    return Readout(f"{row.loads_forced:,}", details=details, more=more)


def _switchings(frame: Frame, row: Any) -> Readout:
    details = ("per load-hour", "a load-hour")
    return Readout(_decimals(row.switchings_per_load_hour, 1), details=details)


def _discomfort(frame: Frame, row: Any) -> Readout:
    details = ("outside the deadband", "outside band")
    return Readout(_decimals(row.max_discomfort_c, 2), "°C", details)


def _value(frame: Frame, row: Any) -> Readout:
    best = _decimals(row.optimum, 3)
    return Readout(_decimals(row.value, 3), details=(f"optimum {best}", f"best {best}"))


def _regret(frame: Frame, row: Any) -> Readout:
    return Readout(_decimals(row.average_regret, 3), details=("time-averaged",))


def _bound(frame: Frame, row: Any) -> Readout:
    note = frame.live.bound_note
    if not math.isfinite(row.regret_bound):
        return Readout("none", details=("does not apply",), tone="muted", more=note)
    held = number(row.average_alpha_regret, 3)
    details = (f"on an α-regret of {held}", "on the α-regret")
    return Readout(_decimals(row.regret_bound, 3), details=details, more=note)


def _alpha(frame: Frame, row: Any) -> Readout:
    return Readout(_decimals(row.alpha, 2), details=("times the optimum", "× optimum"))


_LAB = (
    Headline(("Value",), "This round's objective at the set played. Lower is better.", _value),
    Headline(("Regret",), "The value less the round's optimum, averaged since round 1.", _regret),
    Headline(("Bound",), "What the theorem allows the time-averaged α-regret to reach.", _bound),
    Headline(("Factor α",), "The α-regret is measured against α times the optimum.", _alpha),
)

HEADLINES: dict[str, tuple[Headline, ...]] = {
    RECONFIGURATION: (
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
    ),
    DEMAND_RESPONSE: (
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
    ),
    "islanding": _LAB,
    "crew-tree": _LAB,
}
