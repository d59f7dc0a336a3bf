"""What of a script reaches the engine.

No line is passed on as it stands. Each is written afresh from listed names, spelled in full, and
from values that cannot name a file, so the engine cannot read it otherwise than we did.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.grid.formats.opendss.vocabulary import OPTIONS, PROPERTIES
from tieline.engine.grid.formats.opendss.words import Word, is_yes, spelled_out

BARE_COMMANDS = {"calcvoltagebases", "makebuslist", "setloadandgenkv", "allocateloads"}
_REFUSED_COMMANDS = {
    *("makeposseq", "reduce", "remove", "reconductor", "rephase", "distribute", "estimate"),
    *("obfuscate", "capacity"),
}
_PASSED_OPTIONS = {
    *("voltagebases", "loadmult", "genmult", "allocationfactors", "cfactors", "earthmodel"),
    *("numallociterations", "basefrequency", "defaultbasefrequency", "frequency"),
    *("longlinecorrection", "tolerance", "algorithm"),
}
# tieline sets its own limits on iterations.
_SILENT_OPTIONS = {"maxiterations", "maxcontroliter", "miniterations"}
_SKIPPED_CLASSES = {
    *("loadshape", "tshape", "priceshape", "growthshape", "spectrum", "monitor", "dynamicexp")
}
_SHAPES = {"yearly", "daily", "duty"}
_SKIPPED_PROPERTIES = {
    *_SHAPES,
    *("tyearly", "tdaily", "tduty", "growth", "cvrcurve", "spectrum", "debugtrace", "eventlog"),
    *("userdata", "shaftmodel", "shaftdata", "dynadll", "dynadata", "dynamiceq", "dynout"),
    *("phasevoltagereport", "zonelist", "wdgcurrents"),
}
_REFUSED_PROPERTIES = {"usermodel", "csvfile", "sngfile", "dblfile", "controlsignal"}
# For these classes an action is a position. For the others it may write a file.
_SWITCHGEAR = {"swtcontrol", "fuse", "recloser", "relay"}
_COUNTS = {
    **dict.fromkeys(("phases", "nphases", "nconds", "windings", "numsteps", "seasons"), 100),
    "npts": 10_000,
    "shots": 100,
    "numallociterations": 100,
}
# An array reads a file if it holds "file=", and "@" begins one of the engine's variables.
_UNSAFE_VALUE = re.compile(r"[=@\x00-\x08\x0a-\x1f]")
_UNSAFE_NAME = re.compile(r"""[=@"\x00-\x1f]""")
_MOST_VARIABLE_CHARACTERS = 1_000


class Statement(NamedTuple):
    text: str
    place: str


@dataclass
class Filter:
    """Takes a script's commands in order. A refusal is an `InputError` that names no place."""

    statements: list[Statement] = field(default_factory=list)
    skipped: dict[str, None] = field(default_factory=dict)
    rated: set[str] = field(default_factory=set)
    """The objects, as `class.name`, that are given a rating in so many words."""
    bus_names: set[str] = field(default_factory=lambda: {"sourcebus"})
    has_circuit: bool = False
    _allows_duplicates: bool = False
    _defined: set[str] = field(default_factory=set)
    _active: tuple[str, str] = ("", "")
    _shapes_in_kw: dict[str, bool] = field(default_factory=dict)
    _variables: dict[str, Word] = field(default_factory=dict)

    def take(self, command: str, words: list[Word], place: str) -> bool:
        """Whether the command says anything of a network."""
        texts: list[str] = []
        match command:
            case "new" | "edit" | "batchedit" | "select" | "open" | "close" | "enable" | "disable":
                texts = list(self._on_object(command, words))
            case "more" | "m" | "~":
                texts = list(self._edit("edit", words))
            case "set" | "solve":
                texts = list(self._options(words))
            case "clear" | "clearall":
                self._clear()
            case "var":
                self._define(words)
            case "setkvbase":
                names = ("bus", "kvll", "kvln")
                texts = [" ".join([command, *map(_assignment, _named(words, names, command))])]
            case _ if command in BARE_COMMANDS:
                texts = [command]
            case _ if command in _REFUSED_COMMANDS:
                raise _would_change(f"the command {quoted(command)}")
            case _:
                self.skipped[command] = None
                return False
        self.statements += [Statement(text, place) for text in texts]
        return True

    def with_variables(self, words: list[Word]) -> list[Word]:
        """`@name` may stand for a value, or for the part of one before its first dot."""
        replaced = []
        for word in words:
            name, dot, rest = word.value.partition(".")
            known = self._variables.get(name.lower())
            value = word.value if known is None else known.value + dot + rest
            replaced.append(Word(word.name, value, (known or word).opener))
        return replaced

    def take_assignment(self, words: list[Word], place: str) -> None:
        """A line such as `Line.sw1.enabled=no`, whose class, or class and name, may be left out."""
        target, _, name = words[0].name.rpartition(".")
        if target:
            self._select(target)
        self.take("more", [words[0]._replace(name=name), *words[1:]], place)

    def _define(self, words: list[Word]) -> None:
        for word in words:
            if len(word.value) > _MOST_VARIABLE_CHARACTERS:
                raise InputError(f"the variable {quoted(word.name)} is too long. Write it out.")
            if word.name.startswith("@"):
                self._variables[word.name] = word

    def _clear(self) -> None:
        lasting = "set defaultbasefrequency="
        self.statements = [each for each in self.statements if each.text.startswith(lasting)]
        self.has_circuit, self._active = False, ("", "")
        for known in (self._defined, self.rated, self._shapes_in_kw):
            known.clear()

    def _select(self, target: str) -> None:
        kind, dot, name = target.lower().partition(".")
        kind, name = (kind, name) if dot else (self._active[0], kind)
        if kind != "circuit" and kind not in PROPERTIES and kind not in _SKIPPED_CLASSES:
            raise _would_change(f"the class {quoted(kind)}")
        if not name.strip() or _UNSAFE_NAME.search(name):
            raise InputError(f"{quoted(name)} cannot be the name of a {kind}. Rename it.")
        self._active = kind, name

    def _on_object(self, command: str, words: list[Word]) -> Iterator[str]:
        if not words:
            raise InputError(f"the command {quoted(command)} names no object. Correct it.")
        self._select(words[0].value)
        (kind, name), rest = self._active, words[1:]
        if kind == "circuit":
            if command == "new":
                if self.has_circuit:
                    self._clear()
                self.has_circuit = True
                yield f'new "circuit.{name}"'
            self._active = "vsource", "source"
            self._defined.add("vsource.source")
            yield from self._edit("edit", rest if command in ("new", "edit") else [])
        elif command in ("new", "edit", "batchedit"):
            is_new = f"{kind}.{name}" not in self._defined
            if command == "new":
                if self._allows_duplicates and not is_new and kind in ("line", "load"):
                    raise InputError(f"there are two {kind}s named {quoted(name)}. Rename one.")
                self._defined.add(f"{kind}.{name}")
            yield from self._edit("edit" if command == "new" and not is_new else command, rest)
        elif command != "select" and kind not in _SKIPPED_CLASSES:
            numbers = [word.value for word in rest[:2] if command in ("open", "close")]
            if not all(re.fullmatch("[0-9]{1,2}", number) for number in numbers):
                raise InputError("a terminal and a conductor must be whole numbers. Correct them.")
            yield " ".join([command, f'"{kind}.{name}"', *numbers])

    def _edit(self, command: str, words: list[Word]) -> Iterator[str]:
        kind, name = self._active
        if not kind:
            raise InputError("this line goes on from no object. Put it after a New or an Edit.")
        if kind in _SKIPPED_CLASSES:
            self.skipped[f"{kind} objects"] = None
            if kind == "loadshape":
                self._note_shape(command, name, words)
            return
        kept = [word for word in _named(words, PROPERTIES[kind], kind) if self._keeps(word)]
        if kept or command == "new":
            yield " ".join([command, f'"{kind}.{name}"', *map(_assignment, kept)])

    def _note_shape(self, command: str, name: str, words: list[Word]) -> None:
        """A shape in actual kW replaces its loads' own kW, even in a snapshot."""
        for word in words:
            if spelled_out(word.name, PROPERTIES["loadshape"]) == "useactual":
                part = name.strip(".*^$")
                known = [shape for shape in self._shapes_in_kw if part in shape]
                named = known if command == "batchedit" else [name]
                self._shapes_in_kw |= dict.fromkeys(named, is_yes(word.value))

    def _keeps(self, word: Word) -> bool:
        kind, name = self._active
        if word.name in _REFUSED_PROPERTIES and word.value.lower() != "none":
            raise _would_change(f"{word.name}=, which names a file or a library")
        takes_kw = word.name in _SHAPES and kind in ("load", "generator")
        if takes_kw and self._shapes_in_kw.get(word.value.lower()):
            raise _would_change(f"the load shape {quoted(word.value)}, which sets this {kind}'s kW")
        is_action = word.name == "action" and kind not in _SWITCHGEAR
        if is_action or word.name in _SKIPPED_PROPERTIES or word.name in _REFUSED_PROPERTIES:
            self.skipped[f"{word.name}="] = None
            return False
        if word.name == "normamps":
            self.rated.add(f"{kind}.{name}")
        elif word.name.startswith("bus"):
            buses = re.findall(r"""[^\s,"']+""", word.value.lower())
            self.bus_names.update(bus.partition(".")[0] for bus in buses)
        return True

    def _options(self, words: list[Word]) -> Iterator[str]:
        for word in _named(words, OPTIONS, "Set", is_strict=False):
            name, value = word.name, word.value.lower()
            if name in _PASSED_OPTIONS:
                yield f"set {_assignment(word)}"
            elif name == "controlmode":
                yield f"set controlmode={'off' if value.startswith('o') else 'static'}"
            elif name == "allowduplicates":
                self._allows_duplicates = is_yes(value)
            elif name in ("object", "element"):
                self._select(value)
            elif (
                (name == "year" and value not in ("0", "1"))
                or (name == "cktmodel" and value.startswith("p"))
                or (name == "loadmodel" and not value.startswith("p"))
            ):
                raise _would_change(f"the option {quoted(f'{name}={value}')}")
            elif name not in _SILENT_OPTIONS:
                self.skipped[f"set {name}"] = None


def _named(
    words: list[Word], names: tuple[str, ...], owner: str, is_strict: bool = True
) -> Iterator[Word]:
    """Each value under its full name."""
    position = -1
    for word in words:
        name = spelled_out(word.name, names) if word.name else None
        if name is None and (word.name or position + 1 == len(names)):
            if is_strict:
                raise InputError(
                    f"a {owner} has no property {quoted(word.name or word.value)}. Correct it."
                )
            yield word._replace(name="(unknown)")
            continue
        position = position + 1 if name is None else names.index(name)
        yield word._replace(name=names[position])


def _assignment(word: Word) -> str:
    if _UNSAFE_VALUE.search(word.value):
        raise _would_change(f"{word.name}={quoted(word.value)}, which names a file or a variable")
    most = _COUNTS.get(word.name)
    if most and not (re.fullmatch(r"[0-9]{1,5}(\.0*)?", word.value) and float(word.value) <= most):
        raise InputError(f"{word.name} must be a whole number up to {most:,}. Correct it.")
    return f"{word.name}={word.written()}"


def _would_change(what: str) -> InputError:
    return InputError(
        f"tieline does not run {what}, and skipping it would change the network. Write its effect "
        "into the script, or take it out."
    )
