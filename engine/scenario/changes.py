"""A study's what-if changes: listing them, dropping one, and making one hold for the whole run."""

from dataclasses import fields, replace

from tieline.engine.core.contract.events import Event
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario


def changes(scenario: Scenario) -> list[Event]:
    """In the order that they take effect. A setting appears as an event in round 1."""
    settings = []
    for kind in problem_named(scenario.problem).events:
        if kind.setting and kind.setting in scenario.problem_keys:
            value, names = scenario.problem_keys[kind.setting], _value_names(kind)
            values = value if len(names) > 1 else (value,)
            settings.append(kind(**dict(zip(names, values, strict=True))))
    made = (event for event in scenario.events if event.is_what_if or event.setting)
    return sorted((*settings, *made), key=lambda change: change.round)


def without(scenario: Scenario, change: Event) -> Scenario:
    if change not in scenario.events:
        keys = {key: v for key, v in scenario.problem_keys.items() if key != change.setting}
        return replace(scenario, problem_keys=keys) if change in changes(scenario) else scenario
    place = scenario.events.index(change)
    return replace(scenario, events=scenario.events[:place] + scenario.events[place + 1 :])


def throughout(scenario: Scenario, change: Event) -> Scenario:
    """In force from round 1, and kept by a restart. It replaces other settings of its value."""
    change = replace(change, round=1, by="scenario")
    kept = tuple(e for e in scenario.events if not change.overrides(replace(e, round=1)))
    if change.setting is None:
        return replace(scenario, events=kept if change.is_neutral else (*kept, change))
    # A rule for the whole run is a setting and not an event, so that a flag can override it.
    values = tuple(getattr(change, name) for name in _value_names(type(change)))
    value = values if len(values) > 1 else values[0]
    return replace(scenario, events=kept).with_settings(**{change.setting: value})


def _value_names(kind: type[Event]) -> list[str]:
    return [field.name for field in fields(kind)[len(fields(Event)) :]]
