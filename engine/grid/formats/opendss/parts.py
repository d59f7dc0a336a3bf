"""What the survey of a compiled script finds, in OpenDSS's own terms."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Terminal(NamedTuple):
    bus: str
    nodes: tuple[int, ...]
    """One for each conductor: 1 to 3 are phases, 0 is the ground, and the rest are neutrals."""

    def coils(self, phases: int, is_delta: bool) -> list[tuple[int, int]]:
        """The two nodes that each phase of a winding or load lies between."""
        nodes = (*self.nodes, 0)
        if is_delta and phases > 1:
            count = min(len(self.nodes), 3)
            return [(nodes[phase], nodes[(phase + 1) % count]) for phase in range(phases)]
        return [(nodes[phase], nodes[phases]) for phase in range(phases)]


class Winding(NamedTuple):
    kv: float
    kva: float
    resistance_pct: float
    is_delta: bool


class Injection(NamedTuple):
    name: str
    """Of the engine's load that stands for it."""
    terminal: Terminal
    phases: int
    is_delta: bool
    drawn_kva: complex


@dataclass
class Part:
    """A line, a transformer, or a reactor or capacitor in series."""

    kind: str
    name: str
    terminals: tuple[Terminal, ...]
    phases: int
    normal_a: float
    impedance_ohm: complex = 0j
    code: str = ""
    length_km: float = 0.0
    """NaN for a line whose length has no unit."""
    is_switch: bool = False
    open_ends: tuple[int, ...] = ()
    """Where a normally open line is parted."""
    open_conductors: set[int] = field(default_factory=set)
    """Those that stay open whatever is switched."""
    windings: tuple[Winding, ...] = ()
    reactance_pct: float = 0.0
    bank: str = ""
    tapped_winding: int | None = None
    """Of a regulator."""


@dataclass
class CircuitSurvey:
    commands: tuple[str, ...] = ()
    """They build the frozen circuit, with every switch closed."""
    base_kv: dict[str, float] = field(default_factory=dict)
    """Line to line, for every bus; 0 where the script gives none."""
    settled_v: dict[str, complex] = field(default_factory=dict)
    """By `bus.node`."""
    sources: list[tuple[Terminal, float]] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    loads: list[Injection] = field(default_factory=list)
    generators: dict[str, Injection] = field(default_factory=dict)
    shunts_kva: list[tuple[str, complex]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    assumed_kv: tuple[float, ...] = ()
    has_settled: bool = True
