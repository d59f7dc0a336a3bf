"""A form's fields for a look, made from the look's own fields."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from types import NoneType
from typing import Any, Generic, Literal, TypeVar, get_args, get_origin, get_type_hints

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QMenu, QWidget

from tieline.app.widgets.controls import (
    Chooser,
    button,
    explain,
    ids_in,
    menu_text,
    row,
    text_field,
)
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.contract.fields import Between, Id, bare
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.scenario.looks import DiagramLook, PlotLook

_Look = TypeVar("_Look", DiagramLook, PlotLook)
_THREE_WAYS = {"As usual": None, "On": True, "Off": False}
Names = Callable[[], Sequence[str]]


class _Field:
    """It gives back the very value that it was shown, unless the user has changed it."""

    def __init__(self, name: str, about: str, hint: Any) -> None:
        self._name, (self._kind, mark) = name, bare(hint)
        self._is_optional = NoneType in get_args(hint)
        self.widget: QWidget
        if self._kind is bool and not self._is_optional:
            self.widget = QCheckBox()
            explain(self.widget, name, about)
        elif self._kind is bool or get_origin(self._kind) is Literal:
            literal = {choice.capitalize(): choice for choice in get_args(self._kind)}
            self._choices: Mapping[str, Any] = literal or _THREE_WAYS
            self.widget = Chooser(name, about)
            self.widget.offer({label: label for label in self._choices})
        elif isinstance(mark, Between):
            self.widget = NumberBox(name, about, (mark.low - self._is_optional, mark.high))
            self.widget.setSpecialValueText("As usual" * self._is_optional)
        else:
            self.widget = text_field(name, about, about)

    def show(self, value: Any) -> None:
        widget, self._value = self.widget, value
        if isinstance(widget, QCheckBox):
            widget.setChecked(value)
        elif isinstance(widget, Chooser):
            widget.choose(next((k for k, v in self._choices.items() if v == value), ""))
        elif isinstance(widget, NumberBox):
            widget.setValue(widget.minimum() if value is None else value)
        elif isinstance(widget, QLineEdit):
            items = value if isinstance(value, tuple) else filter(None, [value])
            self._text = self._joint.join(f"{i:.6g}" if isinstance(i, float) else i for i in items)
            widget.setText(self._text)

    def read(self) -> Any:
        widget = self.widget
        if isinstance(widget, QCheckBox):
            return widget.isChecked()
        if isinstance(widget, Chooser):
            return self._choices.get(widget.key())
        if isinstance(widget, NumberBox):
            is_unset = self._is_optional and widget.value() == widget.minimum()
            return None if is_unset else self._kind(widget.value())
        assert isinstance(widget, QLineEdit)
        text, items = widget.text().strip(), get_args(self._kind)
        if text == self._text:
            return self._value
        if float in items:
            return _numbers(text, len(items), self._name) if text else None
        if Id in items:
            return ids_in(text)
        return tuple(filter(None, map(str.strip, text.split(";")))) if items else text

    def pick(self, name: str) -> None:
        """Add a name to its list, or make it the one."""
        before = self.read() if get_args(self._kind) else ()
        assert isinstance(self.widget, QLineEdit)
        self.widget.setText(self._joint.join(dict.fromkeys((*before, name))))

    @property
    def _joint(self) -> str:
        return "; " if str in get_args(self._kind) else ", "


class LookFields(Generic[_Look]):
    def __init__(
        self, kind: type[_Look], prefix: str = "", names: Mapping[str, Names] | None = None
    ) -> None:
        """`names` gives, for some keys, the names that the user can pick from."""
        self._kind: type[_Look] = kind
        self._fields: dict[str, _Field] = {}
        self.form = QFormLayout()
        hints = get_type_hints(kind, include_extras=True)
        for each in fields(kind):
            label = each.metadata["label"]
            name = f"{prefix} {label.lower()}" if prefix else label
            field = self._fields[each.name] = _Field(name, each.metadata["about"], hints[each.name])
            if names and each.name in names:
                picker = _picker(name, names[each.name], field.pick)
                self.form.addRow(label, row((field.widget, 1), picker))
            else:
                self.form.addRow(label, field.widget)
        self.show(kind())

    def show(self, look: _Look) -> None:
        for key, field in self._fields.items():
            field.show(getattr(look, key))

    def read(self) -> _Look:
        return self._kind(**{key: field.read() for key, field in self._fields.items()})


def _picker(name: str, names: Names, pick: Callable[[str], None]) -> QWidget:
    picker = button("Pick", "Choose by name", lambda: None, role="menu")
    picker.setAccessibleName(f"Pick: {name}")
    picker.setAutoDefault(False)
    menu = QMenu(picker)

    def refill() -> None:
        menu.clear()
        for choice in names():
            menu.addAction(menu_text(choice), partial(pick, choice))
        if menu.isEmpty():
            menu.addAction("This plot has none").setEnabled(False)

    menu.aboutToShow.connect(refill)
    picker.setMenu(menu)
    return picker


def _numbers(text: str, count: int, name: str) -> tuple[float, ...]:
    """A comma inside a number is a decimal mark, unless it could be grouping thousands."""
    words = re.split(r"\s*;\s*|,?\s+", text.replace("−", "-"))
    words = words[0].split(",") if len(words) == 1 else words
    number = r"[+-]?(\d+(\.\d*|,(?!\d{3}$)\d+)?|\.\d+)(e[+-]?\d\d?)?"
    if len(words) != count or not all(re.fullmatch(number, word) for word in words):
        raise InputError(
            f"{name}: {quoted(text)} is not {count} plain numbers, such as "
            f"{', '.join(['0', '2.5', '10', '1500'][:count])}."
        )
    return tuple(float(word.replace(",", ".")) for word in words)
