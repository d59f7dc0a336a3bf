"""Changes that a planner makes to the network itself, before a run is set up."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Annotated, Any, Literal, TypeVar

import numpy as np

from tieline.engine.core.arrays import frozen
from tieline.engine.core.contract.fields import Between, Id
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.grid.formats.parts import base_ohm, switched_lines
from tieline.engine.grid.network import Branches, Devices, Network

MOST_EDITS = 1_000
_SAME_VOLTAGE = 0.01
"""Two base voltages within this share of each other are one level."""
_UNBALANCED = (
    "{} is an unbalanced feeder, whose lines one resistance and reactance cannot describe. Make "
    "the change in its OpenDSS script."
)

Ohms = Annotated[float, Between(0, 1e6)]
_Table = TypeVar("_Table", Branches, Devices)


@dataclass(frozen=True, kw_only=True)
class Edit:
    """A field's name is its key in a scenario file, less any underscore at its end."""

    kind: Literal["add-line", "change-line"]
    line: Id
    from_: Id | None = None
    to: Id | None = None
    r_ohm: Ohms | None = None
    x_ohm: Ohms | None = None
    rating_a: Annotated[float, Between(0.001, 1e6)] | None = None
    cost: Annotated[float, Between(0, 1e15)] | None = None

    def __post_init__(self) -> None:
        ends = {"from": self.from_, "to": self.to}
        if not self.line:
            raise InputError("the key 'line' is empty. Give the line's id.")
        if self.adds:
            for key, value in (ends | {"r_ohm": self.r_ohm, "x_ohm": self.x_ohm}).items():
                if value is None:
                    raise InputError(f"the key {key!r} is missing. A new line needs it.")
        elif moved := [key for key, bus in ends.items() if bus is not None]:
            raise InputError(
                f"the key {moved[0]!r} is only for add-line, since a changed line keeps its ends. "
                "Remove it."
            )
        elif not self._values():
            raise InputError("nothing is changed. Give the key 'r_ohm', 'x_ohm' or 'rating_a'.")

    @property
    def adds(self) -> bool:
        return self.kind == "add-line"

    def label(self) -> str:
        new = f"New line {self.line} from bus {self.from_} to {self.to}"
        return f"{new if self.adds else f'Line {self.line} changed'}: {', '.join(self._values())}"

    def __str__(self) -> str:
        return f"{self.label()}{'' if self.cost is None else f', cost {self.cost:,.12g}'}."

    def _values(self) -> list[str]:
        shapes = (("R {:g} Ω", self.r_ohm), ("X {:g} Ω", self.x_ohm), ("{:,g} A", self.rating_a))
        return [shape.format(value) for shape, value in shapes if value is not None]


class BadEdit(InputError):
    def __init__(self, key: str, reason: str, row: int | None = None) -> None:
        super().__init__(f"edits entry {row}, {key}: {reason}")
        self.key, self.reason, self.row = key, reason, row

    def __reduce__(self) -> tuple[Any, ...]:
        return BadEdit, (self.key, self.reason, self.row)


@lru_cache(maxsize=4)
def with_edits(network: Network, edits: tuple[Edit, ...]) -> Network:
    """Buses and branches keep their numbers, and new lines come last, normally open."""
    if len(edits) > MOST_EDITS:
        raise InputError(f"{len(edits):,} edits are over the limit of {MOST_EDITS:,}.")
    edited = network
    for row, edit in enumerate(edits, start=1):
        try:
            if network.phases is not None:
                raise BadEdit("line", _UNBALANCED.format(network.name))
            edited = _added(edited, edit) if edit.adds else _changed(edited, edit)
        except BadEdit as bad:
            raise BadEdit(bad.key, bad.reason, row) from None
    if not edits:
        return network
    changed = sorted({edited.branches.index[edit.line] for edit in edits})
    return replace(edited, unedited=network, edited_branches=tuple(changed))


def fitting(network: Network, edits: tuple[Edit, ...]) -> tuple[Edit, ...]:
    """Those of the edits that can be made to this network."""
    while True:
        try:
            with_edits(network, edits)
        except BadEdit as bad:
            edits = tuple(edit for row, edit in enumerate(edits, start=1) if row != bad.row)
        else:
            return edits


def _added(network: Network, edit: Edit) -> Network:
    if edit.line in network.branches.index:
        reason = f"there is a line {quoted(edit.line)} already. Give the new one an id of its own."
        raise BadEdit("line", reason)
    start, end = _bus(network, "from", edit.from_), _bus(network, "to", edit.to)
    if start == end:
        raise BadEdit("to", f"the line joins bus {edit.to} to itself. Name another bus.")
    start_kv, end_kv = network.buses.base_kv[[start, end]].tolist()
    if abs(end_kv / start_kv - 1) > _SAME_VOLTAGE:
        raise BadEdit(
            "to",
            f"bus {edit.to} is at {end_kv:g} kV and bus {edit.from_} at {start_kv:g} kV. "
            "A line must join buses of one voltage.",
        )
    impedance_pu = complex(edit.r_ohm or 0, edit.x_ohm or 0) / base_ohm(start_kv)
    line = switched_lines(
        [edit.line], np.array([start]), np.array([end]), np.array([impedance_pu]), np.zeros(1, bool)
    )
    line = replace(line, rating_a=np.array([edit.rating_a or np.nan]))
    devices = network.devices
    if devices is not None:
        name, yes = f"{edit.line} switch", np.ones(1, bool)
        while name in devices.index:
            name += " (new)"
        switch = Devices((name,), np.array([len(network.branches)]), yes, ("switch",), yes, yes)
        devices = _joined(devices, switch)
    return replace(network, branches=_joined(network.branches, line), devices=devices)


def _changed(network: Network, edit: Edit) -> Network:
    branches = network.branches
    if edit.line not in branches.index:
        raise BadEdit("line", unknown("line", edit.line, branches.ids))
    branch = branches.index[edit.line]
    if branches.kinds[branch] != "line":
        reason = f"{quoted(edit.line)} is a {branches.kinds[branch]}. Only a line can be changed."
        raise BadEdit("line", reason)
    ohms = base_ohm(float(network.buses.base_kv[branches.from_bus[branch]]))
    impedance_pu, rating_a = branches.impedance_pu.copy(), branches.rating_a.copy()
    if edit.r_ohm is not None:
        impedance_pu.real[branch] = edit.r_ohm / ohms
    if edit.x_ohm is not None:
        impedance_pu.imag[branch] = edit.x_ohm / ohms
    if edit.rating_a is not None:
        rating_a[branch] = edit.rating_a
    branches = replace(branches, impedance_pu=frozen(impedance_pu), rating_a=frozen(rating_a))
    return replace(network, branches=branches)


def _bus(network: Network, key: str, bus_id: str | None) -> int:
    if bus_id not in network.buses.index:
        raise BadEdit(key, unknown("bus", str(bus_id), network.buses.ids))
    return network.buses.index[bus_id]


def _joined(table: _Table, more: _Table) -> _Table:
    def column(name: str) -> Any:
        old, new = getattr(table, name), getattr(more, name)
        return old + new if isinstance(old, tuple) else frozen(np.concatenate((old, new)))

    return replace(table, **{each.name: column(each.name) for each in fields(table)})
