"""The first compile of a filtered script: settle its controls, freeze it, and list its parts.

A user's script is surveyed in a child process, which runs this module.
"""

import pickle
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.grid.flow.opendss.context import new_context, on_engine_thread, retire, run
from tieline.engine.grid.formats.opendss.filtering import Statement
from tieline.engine.grid.formats.opendss.parts import (
    CircuitSurvey,
    Injection,
    Part,
    Terminal,
    Winding,
)

_SETTLING = ("set maxiterations=200", "set maxcontroliter=300", "solve")
_FREEZING = ("set controlmode=off", "set algorithm=normal")
_TOLERANCES_PU = (1e-6, 1e-5, 1e-4)
_GENERATORS = ("generator", "pvsystem", "storage", "indmach012")
_SWITCHGEAR = ("swtcontrol", "fuse", "recloser", "relay")
_DUMMY_BUS = re.compile(r"(.+?)[_-]?open|open[_-](.+)")
_KM = {"mi": 1.609344, "kft": 0.3048, "km": 1.0, "m": 1e-3, "ft": 3.048e-4}
_MOST_BYTES = 8 << 30


def survey(statements: Sequence[Statement], name: str) -> CircuitSurvey:
    return on_engine_thread(lambda: _survey(statements, name))


def _survey(statements: Sequence[Statement], name: str) -> CircuitSurvey:
    context = new_context()
    from dss import DSSException

    surveyor = _Surveyor(context)
    place = name
    try:
        for statement in statements:
            place = statement.place
            surveyor.run(statement.text)
        place = name
        return surveyor.survey(name)
    except DSSException as error:
        said = " ".join(str(error.args[-1]).split())[:300].rstrip(".")
        raise InputError(f"{place}: OpenDSS cannot use this ({said}). Correct it.") from None
    finally:
        retire(context)


class _Surveyor:
    def __init__(self, context: Any) -> None:
        self._context, self._circuit = context, context.ActiveCircuit
        self._element = self._circuit.ActiveCktElement
        self._commands: list[str] = []
        self._found = CircuitSurvey()

    def run(self, *commands: str) -> bool:
        """They are recorded, so that a solver can bring a context of its own to this point."""
        self._commands += commands
        return all([run(self._context, command) for command in commands])  # noqa: C419

    def survey(self, name: str) -> CircuitSurvey:
        found, circuit = self._found, self._circuit
        self.run("makebuslist")
        if odd := [bus for bus in circuit.AllBusNames if '"' in bus]:
            raise InputError(f"{name}: {quoted(odd[0])} cannot be the name of a bus. Rename it.")
        if not any(self._bases_kv().values()):
            self._assume_bases()
        found.has_settled = self.run(*_SETTLING)
        if not circuit.Solution.Converged or not np.isfinite(circuit.Losses).all():
            raise InputError(
                f"{name}: OpenDSS finds no solution for the network as it is saved. Check the "
                "units of its loads and impedances."
            )
        volts = circuit.AllBusVolts.view(complex).tolist()
        found.settled_v = dict(zip(circuit.AllNodeNames, volts, strict=True))
        self.run(*_FREEZING)
        self._tighten()
        self._list_shunts()
        generators = self._generators()
        self._list_loads()
        self.run(*generators, *(f'disable "{meter}"' for meter in list(self._each("energymeter"))))
        self._list_parts()
        found.base_kv = self._bases_kv()
        return replace(found, commands=tuple(self._commands))

    def _tighten(self) -> None:
        """To the finest tolerance that the feeder reaches. A floating neutral may not allow all."""
        solution = self._circuit.Solution
        for tolerance in _TOLERANCES_PU:
            self.run(f"set tolerance={tolerance}")
            solution.Solve()
            if solution.Converged:
                break

    def _each(self, *kinds: str, disabled_too: bool = False) -> Iterator[str]:
        """Each element's full name, while it is the active one."""
        for kind in kinds:
            self._context.SetActiveClass(kind)
            active = self._context.ActiveClass
            for name in list(active.AllNames) if active.Count else ():
                self._circuit.SetActiveElement(f"{kind}.{name}")
                if disabled_too or self._element.Enabled:
                    yield f"{kind}.{name}"

    def _text(self, name: str) -> str:
        return str(self._element.Properties(name).Val).lower()

    def _terminals(self) -> tuple[Terminal, ...]:
        element = self._element
        nodes = np.reshape(element.NodeOrder, (element.NumTerminals, -1)).tolist()
        buses = (bus.lower().partition(".")[0] for bus in element.BusNames)
        return tuple(map(Terminal, buses, map(tuple, nodes)))

    def _bases_kv(self) -> dict[str, float]:
        bases = {}
        for number, bus in enumerate(self._circuit.AllBusNames):
            self._circuit.SetActiveBusi(number)
            bases[bus] = self._circuit.ActiveBus.kVBase * 3**0.5
        return bases

    def _assume_bases(self) -> None:
        levels_kv = {float(self._text("basekv")) for _ in self._each("vsource")}
        for _ in self._each("transformer", "autotrans"):
            for terminal, kv in zip(self._terminals(), self._numbers("kvs"), strict=True):
                is_to_ground = self._element.NumPhases == 1 and 0 in terminal.nodes
                levels_kv.add(kv * 3**0.5 if is_to_ground else kv)
        distinct: list[float] = []
        for kv in sorted(levels_kv, key=lambda kv: len(f"{kv:.10g}")):
            distinct += [] if any(abs(kv / other - 1) < 0.02 for other in distinct) else [kv]
        self._found.assumed_kv = tuple(sorted(distinct))
        self.run(f"set voltagebases={sorted(distinct)}", "calcvoltagebases")

    def _numbers(self, name: str) -> list[float]:
        return [float(each) for each in re.findall(r"[^\s,\[\]()]+", self._text(name))]

    def _drawn_kva(self) -> complex:
        return complex(self._element.Powers.view(complex).sum())

    def _list_shunts(self) -> None:
        found = self._found
        for _ in self._each("capacitor", "reactor"):
            terminals = self._terminals()
            if len({terminal.bus for terminal in terminals}) == 1:
                found.shunts_kva.append((terminals[0].bus, self._drawn_kva()))
        for _ in self._each("vsource"):
            found.sources.append((self._terminals()[0], float(self._text("pu"))))

    def _list_loads(self) -> None:
        loads, multiplier = self._circuit.Loads, self._circuit.Solution.LoadMult
        for full_name in self._each("load"):
            element, name = self._element, full_name.partition(".")[2]
            if element.IsOpen(1, 0):
                continue
            terminal, phases = self._terminals()[0], element.NumPhases
            loads.Name = name
            scale = multiplier if int(loads.Status) == 0 else 1.0
            kva = complex(loads.kW, loads.kvar) * scale
            self._found.loads.append(Injection(name, terminal, phases, loads.IsDelta, kva))
            if scale != 1:
                self._commands.append(f'edit "{full_name}" kw={kva.real!r} kvar={kva.imag!r}')
        self.run("set loadmult=1")

    def _generators(self) -> list[str]:
        """The commands that turn each into a constant power, at the output it has settled on."""
        commands: list[str] = []
        for full_name in self._each(*_GENERATORS):
            element, kva = self._element, self._drawn_kva()
            name, is_delta = f"~{len(commands)}", self._text("conn").startswith(("d", "ll"))
            injection = Injection(name, self._terminals()[0], element.NumPhases, is_delta, kva)
            self._found.generators[full_name] = injection
            commands += [
                f'disable "{full_name}"',
                f'new "load.{name}" bus1="{element.BusNames[0]}" phases={element.NumPhases} '
                f"conn={'delta' if is_delta else 'wye'} kv={self._text('kv')} kw={kva.real!r} "
                f"kvar={kva.imag!r} vminpu=0.7 vmaxpu=2",
            ]
        return commands

    def _open_conductors(self) -> set[tuple[int, int]]:
        element = self._element
        return {
            (terminal, conductor)
            for terminal in range(element.NumTerminals)
            if element.IsOpen(terminal + 1, 0)
            for conductor in range(element.NumPhases)
            if element.IsOpen(terminal + 1, conductor + 1)
        }

    def _list_parts(self) -> None:
        switched = {self._text("switchedobj") for _ in self._each(*_SWITCHGEAR, disabled_too=True)}
        regulated = {
            self._text("transformer").rpartition(".")[2]: int(self._text("tapwinding")) - 1
            for _ in self._each("regcontrol", disabled_too=True)
        }
        opened = self._join_open_lines()
        self.run("makebuslist")
        self._circuit.Solution.BuildYMatrix(2, True)
        for full_name in self._each("transformer", "autotrans", "line", "reactor", "capacitor"):
            kind, _, name = full_name.partition(".")
            element = self._element
            part = Part(kind, name, self._terminals(), element.NumPhases, element.NormalAmps)
            part.open_conductors = {conductor for _, conductor in self._open_conductors()}
            if kind in ("transformer", "autotrans"):
                self._describe_transformer(part, regulated.get(name))
            elif kind == "line" or len({terminal.bus for terminal in part.terminals}) > 1:
                part.impedance_ohm = _series_ohm(element.Yprim.view(complex), part.phases)
            else:
                continue
            if kind == "line":
                part.open_ends = opened.get(full_name, ())
                is_marked = self._text("switch")[0] in "yt" or full_name in switched
                part.is_switch = is_marked or bool(part.open_ends)
                unit_km = 0.0 if is_marked else np.nan
                part.length_km = float(self._text("length")) * _KM.get(self._text("units"), unit_km)
                part.code = self._text("linecode")
            self._found.parts.append(part)

    def _join_open_lines(self) -> dict[str, tuple[int, ...]]:
        """Close every open line, whichever way it was opened, and say at which ends it was."""
        buses = set(self._circuit.AllBusNames)
        uses = Counter(
            bus.lower().partition(".")[0]
            for _ in self._each("line", "transformer", "load", "capacitor", "reactor", "vsource")
            for bus in self._element.BusNames
        )
        opened, commands = {}, []
        for line in self._each("line", disabled_too=True):
            element, ends = self._element, set()
            named = [bus.lower().partition(".") for bus in element.BusNames]
            if not element.Enabled:
                if not buses.issuperset(bus for bus, _, _ in named):
                    self._found.left_out.append(line.partition(".")[2])
                    continue
                ends = {0, 1}
                commands.append(f'enable "{line}"')
            counts = Counter(terminal for terminal, _ in self._open_conductors())
            for end, (bus, dot, nodes) in enumerate(named):
                dummy = _DUMMY_BUS.fullmatch(bus)
                if dummy and uses[bus] == 1 and (real := dummy[1] or dummy[2]) in buses:
                    commands.append(f'edit "{line}" bus{end + 1}="{real}{dot}{nodes}"')
                    ends.add(end)
                if counts[end] == element.NumPhases:
                    commands.append(f'close "{line}" {end + 1}')
                    ends.add(end)
            if ends:
                opened[line] = tuple(sorted(ends))
        self.run(*commands)
        return opened

    def _describe_transformer(self, part: Part, tapped: int | None) -> None:
        is_delta = [
            each.startswith(("d", "ll")) for each in re.findall(r"\w+", self._text("conns"))
        ]
        columns = self._numbers("kvs"), self._numbers("kvas"), self._numbers("%rs"), is_delta
        part.windings = tuple(map(Winding, *columns))
        part.reactance_pct = float(self._text("xhl" if part.kind == "transformer" else "xhx"))
        part.bank, part.tapped_winding = self._text("bank"), tapped


def _series_ohm(primitive: Any, phases: int) -> complex:
    """Of one conductor, when the currents in them all add up to nothing."""
    size = round(len(primitive) ** 0.5)
    across = -primitive.reshape(size, size)[:phases, size // 2 : size // 2 + phases]
    matrix = np.linalg.pinv(across) if np.isfinite(across).all() else np.zeros_like(across)
    own = np.trace(matrix) / phases
    return complex(own - (matrix.sum() - own * phases) / max(1, phases * (phases - 1)))


def _main() -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    answer: CircuitSurvey | InputError
    try:
        answer = survey(*pickle.load(sys.stdin.buffer))
    except InputError as error:
        answer = error
    # On the error stream, since the engine may print to the other.
    sys.stderr.buffer.write(b"\0" + pickle.dumps(answer))


if __name__ == "__main__":
    _main()
