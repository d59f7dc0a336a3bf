"""The settings that a run is computed from, as a form."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil
from typing import Any, Literal, get_args, get_origin

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.controls import Chooser, explain, label, text_field
from tieline.app.widgets.dialogs import confirmed
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.contract.fields import Between, bare
from tieline.engine.core.contract.settings import Setting, given
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.scenario.scenario_file import with_keys
from tieline.engine.simulation.frame import Frame

_ANY_NUMBER = Between(-1e9, 1e9)
_FINE_UP_TO = 10
"""A number this small, such as a voltage in pu, gets a third decimal."""


@dataclass
class _Field:
    widget: QWidget
    value: Callable[[], Any]

    def __post_init__(self) -> None:
        self._shown = self.value()

    @property
    def is_changed(self) -> bool:
        """What the user leaves alone stays unset, so that a profile may still choose it."""
        return bool(self.value() != self._shown)


def edit_settings(engine: EngineLink) -> None:
    scenario, main = engine.snapshot.scenario, engine.snapshot.main
    title = text_field("Title", "Shown above the tabs and in reports")
    title.setText(scenario.title)
    length = main.setup.rounds
    rounds = NumberBox("Rounds", "The length of the run", (1, MAX_ROUNDS), step=100, value=length)
    seeds = (0, max(2**31, scenario.seed))
    seed = NumberBox("Seed", "The same seed gives the same run", seeds, value=scenario.seed)
    first_seed = seed.whole()
    form = QFormLayout()
    for widget in (title, rounds, seed):
        form.addRow(widget.accessibleName(), widget)
    own = {name: _add_fields(form, frame) for name, frame in engine.snapshot.frames.items()}
    form.addRow(label("The run is computed again, with your actions kept.", "small"))
    if not confirmed(engine.window, "Study settings", form, "Apply"):
        return

    with engine.reporting():
        revised = replace(scenario, title=title.text())
        if rounds.whole() != length:
            revised = replace(revised, rounds=rounds.whole())
        for name, part in revised.parts.items():
            keys = {key: field.value() for key, field in own[name].items() if field.is_changed}
            if seed.whole() != first_seed:
                keys["seed"] = seed.whole()
            revised = revised.with_part(with_keys(part, keys))
        engine.change(revised)


def _add_fields(form: QFormLayout, frame: Frame) -> dict[str, _Field]:
    """A problem's numbers, choices and ticks, under its name."""
    offered = (each for each in frame.problem.own_settings.values() if each.in_form)
    fields = {each.key: field for each in offered if (field := _field(each, frame))}
    if fields:
        form.addRow(label(frame.problem.name, "title"))
    for field in fields.values():
        form.addRow(field.widget.accessibleName(), field.widget)
    return fields


def _field(setting: Setting, frame: Frame) -> _Field | None:
    (kind, mark), value = bare(setting.kind), vars(frame.scenario.settings)[setting.key]
    name, tip = setting.label, setting.about[:1].upper() + setting.about[1:] or setting.label
    if get_origin(kind) is Literal:
        chooser = Chooser(name, tip)
        unset = {"": "Not set"} if setting.default is None else {}
        chooser.offer(unset | {choice: choice for choice in get_args(kind)})
        chooser.choose(value or "")
        return _Field(chooser, lambda: chooser.key() or None)
    if kind is bool:
        tick = QCheckBox()
        tick.setChecked(bool(value))
        explain(tick, name, tip)
        return _Field(tick, tick.isChecked)
    if kind not in (int, float):
        return None
    limits = mark if isinstance(mark, Between) else _ANY_NUMBER
    decimals = 0 if kind is int else 3 if limits.high <= _FINE_UP_TO else 2
    low = ceil(limits.low * 10**decimals) / 10**decimals
    box = NumberBox(name, tip, (low, limits.high), decimals=decimals, unit=setting.unit)
    if setting.in_force is not None:
        value = setting.in_force(frame.setup)
    elif setting.default is None:
        box.setMinimum(low - 10**-decimals)
        box.setSpecialValueText("Not set")
    box.setValue(given(value, box.minimum()))
    return _Field(box, lambda: None if box.text() == box.specialValueText() else box.value())
