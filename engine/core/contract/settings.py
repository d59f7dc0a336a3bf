"""What a problem is built from. A field's name is its key in a scenario file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, get_type_hints

from tieline.engine.core.contract.fields import Amplitude, Period, Round, Seed

_Value = TypeVar("_Value")


def given(value: _Value | None, default: _Value) -> _Value:
    return default if value is None else value


@dataclass(frozen=True)
class Noise:
    amplitude: Amplitude | None = None
    period: Period | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Those of every problem, which adds its own in a subclass. None leaves the choice to it."""

    rounds: Round | None = None
    seed: Seed = 0
    noise: Noise = Noise()
    trainee: str = ""
    """Who works the drill. What a drill leaves to chance is drawn from this and the seed."""


@dataclass(frozen=True, kw_only=True)
class Setting:
    """One of a problem's own settings, as the command line and the window offer it."""

    key: str
    kind: Any
    """Its type, which carries its range."""
    default: Any
    label: str
    flag: str
    about: str = ""
    unit: str = ""
    placeholder: str = ""
    """What stands for the value in the flag's help."""
    in_form: bool = True
    """False if the window has a control of its own for it."""
    in_force: Callable[[Any], float] | None = None
    """From a run's setup, the value that the problem chose when it was given None."""


def setting(default: Any, about: str, **offered: Any) -> Any:
    """A field of a problem's settings. The keywords are `Setting`'s; a label and a flag that are
    left out are made from the key."""
    return field(default=default, metadata={"about": about, **offered})


def own_settings(kind: type[Settings]) -> Mapping[str, Setting]:
    hints, common = get_type_hints(kind, include_extras=True), vars(Settings())
    own = {}
    for each in fields(kind):
        if each.name not in common:
            words = each.name.split("_")
            plain: dict[str, Any] = {
                "label": " ".join(words).capitalize(),
                "flag": "--" + "-".join(words),
            }
            own[each.name] = Setting(
                key=each.name,
                kind=hints[each.name],
                default=each.default,
                **(plain | dict(each.metadata)),
            )
    return own
