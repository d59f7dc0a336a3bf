"""Which branches can be switched, where they part, and the table of devices."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tieline.engine.core.arrays import Ints, Mask
from tieline.engine.core.errors import quoted
from tieline.engine.grid.formats.tables.table import YES_OR_NO, NetworkTable
from tieline.engine.grid.formats.validation import chosen
from tieline.engine.grid.network import Branches, Buses, Devices


def _meaning(**spellings: str) -> dict[str, str]:
    return {word: meant for meant, others in spellings.items() for word in (meant, *others.split())}


# In a column of states, NO is normally open. `no` could as well mean out of service, which agrees.
_STATES = _meaning(
    open="o no nop normallyopen opened off out outofservice 0 false tie offen",
    closed="c nc normallyclosed close on in inservice 1 true yes geschlossen",
)
_KINDS = _meaning(
    breaker="cb circuitbreaker",
    recloser="autorecloser ar rec",
    switch="sw ls lbs ds loadbreakswitch loadswitch disconnector isolator tie tieswitch "
    "sectionaliser sectionalizer",
    fuse="cutout fusecutout",
)
_CONTROLS = _meaning(
    remote="scada telecontrol telecontrolled remotecontrol auto automatic automated motorised",
    manual="local hand",
)
_ENDS = _meaning(both="yes y true 1 x", to="end", none="no n false 0") | {"from": "from"}


def normally_open(table: NetworkTable) -> list[bool | None]:
    """None where the row does not say."""
    columns = (
        [
            None if s is None else s == "open"
            for s in table.choices("status", _STATES, "open or closed")
        ],
        table.choices("open", YES_OR_NO | {"open": True, "closed": False}, "yes or no"),
        [None if s is None else not s for s in table.choices("closed", YES_OR_NO, "yes or no")],
    )
    return [None if row == (None,) * 3 else any(row) for row in zip(*columns, strict=True)]


def read_devices(table: NetworkTable, buses: Buses, branches: Branches) -> Devices:
    branch = table.references("line", branches.index, "line")
    kinds = [
        kind or "switch"
        for kind in table.choices("kind", _KINDS, "breaker, recloser, switch or fuse")
    ]
    controls = table.choices("control", _CONTROLS, "remote or manual")
    flags = table.choices("remote", YES_OR_NO | {"remote": True, "manual": False}, "yes or no")
    stated = [
        flag if word is None else word == "remote"
        for word, flag in zip(controls, flags, strict=True)
    ]
    if None in stated:
        table.notes.append("Where no control is given, only breakers and reclosers are remote.")
    remote = [
        k in ("breaker", "recloser") if s is None else s for k, s in zip(kinds, stated, strict=True)
    ]

    states = normally_open(table)
    is_open = np.array([bool(state) for state in states], dtype=bool)
    # A line that its own table calls open has its devices open, if none of them is.
    follows = ~branches.normally_closed[branch] & ~np.isin(branch, branch[is_open])
    table.require(
        ~follows | np.array([state is None for state in states]),
        next((key for key in ("status", "open") if key in table), "closed"),
        "the device is closed, but its line is listed as open. Correct one",
    )
    return Devices(
        names=tuple(table.ids()),
        branch=branch,
        at_from=_at_from(table, buses, branches, branch),
        kinds=tuple(kinds),
        remote=np.array(remote, dtype=bool),
        normally_open=is_open | follows,
    )


def _at_from(table: NetworkTable, buses: Buses, branches: Branches, branch: Ints) -> Mask:
    """A cell names the bus at that end, or says from or to."""
    at_from, texts = np.ones(len(table), dtype=bool), table.texts("bus")
    for row, text in enumerate(texts):
        start, end = (buses.ids[ends[branch[row]]] for ends in (branches.from_bus, branches.to_bus))
        sides = {"": True, "from": True, "to": False, end.casefold(): False, start.casefold(): True}
        side = {start: True, end: False}.get(text, sides.get(text.casefold()))
        if side is None:
            line = quoted(branches.ids[branch[row]])
            complaint = (
                f"{quoted(text)} is not an end of {line}. Write {quoted(start)} or {quoted(end)}"
            )
            raise table.error(row, "bus", complaint)
        at_from[row] = side
    if "" in texts:
        table.notes.append("A device with no bus is at the From end of its line.")
    return at_from


def parted_by(devices: Devices, branch_count: int) -> tuple[Mask, Mask]:
    """An open branch parts where its devices are open, and a closed one wherever it has any."""
    acts = devices.normally_open | ~np.isin(devices.branch, devices.branch[devices.normally_open])
    numbers = np.arange(branch_count)
    at_from = np.isin(numbers, devices.branch[acts & devices.at_from])
    at_to = np.isin(numbers, devices.branch[acts & ~devices.at_from])
    return at_from | ~at_to, at_to | ~at_from


def with_switches(
    branches: Branches, tables: Iterable[NetworkTable], devices: Devices | None, notes: list[str]
) -> Branches:
    """`tables` are those that the branches came from, in order."""
    stated = [
        end
        for table in tables
        for end in table.choices("opens_at", _ENDS, "both, from, to or none")
    ]
    ends = np.array([end or "" for end in stated], dtype=str)
    if devices is None:
        notes.append("There is no table of devices, so each line has a switch unless it says not.")
        switchable, closed = ends != "none", branches.normally_closed
        at_from = at_to = np.ones(len(branches), dtype=bool)
    else:
        numbers = np.arange(len(branches))
        switchable = np.isin(numbers, devices.branch)
        closed = branches.normally_closed & ~np.isin(numbers, devices.branch[devices.normally_open])
        at_from, at_to = parted_by(devices, len(branches))
    if (stuck := ~closed & ~switchable).any():
        notes.append(f"Open with no switch, and so never closed: {chosen(branches.ids, stuck)}.")
    is_stated = np.isin(ends, ("both", "from", "to"))
    return replace(
        branches,
        switchable=switchable,
        normally_closed=closed,
        opens_at_from=np.where(is_stated, ends != "to", at_from),
        opens_at_to=np.where(is_stated, ends != "from", at_to),
    )
