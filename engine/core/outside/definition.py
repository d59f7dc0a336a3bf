"""A user's class, and the ids that set its parameters, as in `smoothed:memory=0.5`."""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from tieline.engine.core.arrays import Shared
from tieline.engine.core.errors import InputError, quoted, unknown

ParameterValue: TypeAlias = bool | int | float | str
_KINDS: dict[str, type] = {"bool": bool, "int": int, "float": float, "str": str}
_WORDS = {bool: "true or false", int: "a whole number", float: "a number like 0.5"}
_BETWEEN_PARAMETERS = re.compile(r"[:,](?=\s*\w+\s*=)")


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: type
    default: ParameterValue | None

    def read(self, text: str) -> ParameterValue:
        try:
            if self.kind is bool:
                return {"true": True, "false": False, "1": True, "0": False}[text.lower()]
            value: ParameterValue = self.kind(text)
            if isinstance(value, float) and math.isnan(value):
                raise ValueError
        except (KeyError, ValueError):
            raise InputError(
                f"{self.name} must be {_WORDS[self.kind]}, and not {quoted(text)}."
            ) from None
        return value


@dataclass(frozen=True, eq=False)
class Definition(Shared):
    """One registration. Loading its file again makes another."""

    name: str
    problem: str
    make: Callable[..., Any]
    summary: str
    parameters: Mapping[str, Parameter]
    is_listed: bool = True

    @classmethod
    def of(
        cls, name: str, problem: str, make: Callable[..., Any], is_listed: bool = True
    ) -> "Definition":
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][\w-]{0,39}", name, re.ASCII):
            raise InputError(
                f"{quoted(name)} cannot be a controller's name. Use up to 40 letters, digits and "
                'hyphens, as in @controller("my-tree", problem="reconfiguration").'
            )
        if not (inspect.isclass(make) and callable(getattr(make, "decide", None))):
            raise InputError(f"the controller {name} must be a class with decide(self, seen).")
        summary = " ".join(inspect.cleandoc(make.__doc__ or "").partition("\n\n")[0].split())
        parameters = {each.name: each for each in _parameters(name, make)}
        summary = summary or "A controller from a plug-in."
        return cls(name.lower(), problem, make, summary, parameters, is_listed)

    def arguments(self, algorithm_id: str) -> dict[str, ParameterValue]:
        """Those that the id gives."""
        _, has_parameters, text = algorithm_id.partition(":")
        arguments = {}
        try:
            for pair in _BETWEEN_PARAMETERS.split(text) if has_parameters else ():
                key, has_value, value = (part.strip() for part in pair.partition("="))
                if not self.parameters:
                    raise InputError(f"it has no parameters. Write just {self.name}.")
                if not has_value:
                    example = f"{self.name}:{next(iter(self.parameters))}=VALUE"
                    raise InputError(f"write each parameter with its name, as in {example}.")
                if key not in self.parameters:
                    raise InputError(unknown("parameter", key, self.parameters))
                if key in arguments:
                    raise InputError(f"{key} is given twice. Give it once.")
                arguments[key] = self.parameters[key].read(value)
        except InputError as error:
            raise InputError(f"in the algorithm {quoted(algorithm_id)}: {error}") from None
        return arguments

    def id_for(self, arguments: Mapping[str, ParameterValue]) -> str:
        """The shortest id with these arguments, which may be given as text."""
        given = self.arguments(":".join([self.name, *(f"{k}={v}" for k, v in arguments.items())]))
        pairs = [
            f"{key}={str(given[key]).lower() if each.kind is bool else given[key]}"
            for key, each in self.parameters.items()
            if key in given and given[key] != each.default
        ]
        return ":".join([self.name, *pairs])


def in_lower_case(algorithm_id: str) -> str:
    """Its name, that is. A parameter may be a file's name, whose case matters."""
    name, colon, parameters = algorithm_id.strip().partition(":")
    return name.lower() + colon + parameters


def algorithm_ids_in(text: str) -> list[str]:
    """The ids in a list with commas, where `a:x=1,y=2,b` is two."""
    return [in_lower_case(word) for word in re.split(r",(?!\s*\w+\s*=)", text) if word.strip()]


def _parameters(name: str, make: Callable[..., Any]) -> list[Parameter]:
    parameters = []
    for each in inspect.signature(make).parameters.values():
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.default is each.empty:
            raise InputError(
                f"the controller {name} needs a default for its parameter {each.name}, "
                f"as in {each.name}: float = 0.5."
            )
        # The annotation first, so that `memory: float = 0` takes 0.5.
        written = getattr(each.annotation, "__name__", str(each.annotation))
        written = re.sub(r"\s*\|\s*None$|^None\s*\|\s*", "", written)
        kind = _KINDS.get(written) or _KINDS.get(type(each.default).__name__)
        if kind is not None and each.kind is not each.POSITIONAL_ONLY:
            parameters.append(Parameter(each.name, kind, each.default))
    return parameters
