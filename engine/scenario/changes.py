"""A study's what-if changes: listing them, dropping one, and making one hold for the whole run."""

from dataclasses import replace
from typing import Any

from tieline.engine.core import events
from tieline.engine.core.events import Event
from tieline.engine.scenario.scenario import Scenario

# A rule for the whole run is a setting and not an event, so that a flag can override it.
_SETTINGS: dict[type[Event], tuple[str, tuple[str, ...]]] = {
    events.SetSwitchCost: ("switch_cost_kwh", ("kwh",)),
    events.SetSwitchCap: ("switch_cap", ("operations",)),
    events.SetVoltageLimits: ("voltage_limits", ("low", "high")),
    events.SetMovable: ("movable", ("lines",)),
}
_KINDS = (*_SETTINGS, events.ScaleLoad, events.DailyShape, events.AddLoad)


def changes(scenario: Scenario) -> list[Event]:
    """In the order that they take effect. A setting appears as an event in round 1."""
    settings = []
    for kind, (key, fields) in _SETTINGS.items():
        if (value := getattr(scenario, key)) is not None:
            values = value if len(fields) > 1 else (value,)
            settings.append(kind(**dict(zip(fields, values, strict=True))))
    made = (event for event in scenario.events if isinstance(event, _KINDS))
    return sorted((*settings, *made), key=lambda change: change.round)


def without(scenario: Scenario, change: Event) -> Scenario:
    if change not in scenario.events:
        return _with_setting(scenario, change, None) if change in changes(scenario) else scenario
    place = scenario.events.index(change)
    return replace(scenario, events=scenario.events[:place] + scenario.events[place + 1 :])


def throughout(scenario: Scenario, change: Event) -> Scenario:
    """In force from round 1, and kept by a restart. It replaces other settings of its value."""
    change = replace(change, round=1, by="scenario")
    kept = tuple(e for e in scenario.events if not change.overrides(replace(e, round=1)))
    if type(change) not in _SETTINGS:
        is_idle = isinstance(change, events.ScaleLoad) and change.factor == 1
        return replace(scenario, events=kept if is_idle else (*kept, change))
    values = tuple(getattr(change, field) for field in _SETTINGS[type(change)][1])
    value = values if len(values) > 1 else values[0]
    return _with_setting(replace(scenario, events=kept), change, value)


def _with_setting(scenario: Scenario, change: Event, value: Any) -> Scenario:
    return replace(scenario, **{_SETTINGS[type(change)][0]: value})
