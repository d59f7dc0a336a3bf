"""Which of a pandapower network's branches can be switched, and at which end they part."""

from collections import Counter, defaultdict

import numpy as np

from tieline.engine.core.errors import listed, quoted
from tieline.engine.grid.formats.pandapower.lines import rated_a
from tieline.engine.grid.formats.pandapower.model import Branch, Model, Switch
from tieline.engine.grid.network import Devices

_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_KINDS = {
    "cb": "breaker", "breaker": "breaker", "circuit breaker": "breaker", "recloser": "recloser",
    "fuse": "fuse",
}  # fmt: skip
"""Any other type, such as pandapower's LS, LBS and DS, is a plain switch."""


def place_switches(model: Model) -> None:
    switches, has_switches = _switches_by_element(model), len(model.table("switch")) > 0
    ties = [branch.id for branch in model.branches if branch.table == "line" and not branch.closed]
    for branch in model.branches:
        if branch.table in _SWITCHED_TABLES.values():
            ends = (branch.from_bus, branch.to_bus)
            own = [s for s in switches.get((branch.table, branch.element), ()) if s.bus in ends]
            _fit(model, branch, own, is_free=branch.table == "line" and not has_switches)
    _limit_by_switches(model)
    if not has_switches:
        model.notes.append("The network has no switches, so every line is taken to have one.")
    lines = [branch for branch in model.branches if branch.table == "line"]
    has_open = any(not line.closed for line in lines)
    if has_open and not any(line.closed and line.switchable for line in lines):
        model.notes.append(
            "No closed line has a switch, so an open point cannot move along a feeder, and "
            "reconfiguration may save nothing. Add switches to the file to see what they would do."
        )
    if ties:
        model.notes.append(
            f"Out of service, and taken as an open tie that may close: line {listed(ties)}."
        )


def _limit_by_switches(model: Model) -> None:
    """A branch may carry no more than its switches may. Ratings are amperes at the from end."""
    table = model.table("switch")
    rating_a, limiting = rated_a(model, table, "in_ka"), np.zeros(len(table), dtype=bool)
    for branch in model.branches:
        for switch in branch.switches:
            row = table.row_of[switch.index]
            turns = model.buses[switch.bus].base_kv / model.buses[branch.from_bus].base_kv
            limit_a = rating_a[row] * turns
            if limit_a > 0 and not branch.rating_a <= limit_a:
                branch.rating_a, limiting[row] = limit_a, branch.table != "switch"
    model.note("Its in_ka is less than its branch's rating, and takes its place", table, limiting)


def devices_of(model: Model) -> Devices | None:
    """The switch table as devices. Breakers and reclosers are remote, unless a column says."""
    table = model.table("switch")
    if not len(table):
        return None
    kinds = [_KINDS.get(word, "switch") for word in table.words("type")]
    remote = np.isin(kinds, ("breaker", "recloser"))
    stated = np.array(table.words("remote")) != ""
    remote[stated] = table.flags("remote", False)[stated]
    names = [name.strip() for name in table.texts("name")]
    found = []
    for number, branch in enumerate(model.branches):
        # A line that is out of service is parted at both ends, whatever its switches say.
        is_out = not branch.closed and all(switch.closed for switch in branch.switches)
        for switch in branch.switches:
            row = table.row_of[switch.index]
            place = (number, switch.bus == branch.from_bus)
            state = (kinds[row], remote[row], is_out or not switch.closed)
            found.append((f"S{switch.index}", names[row], *place, *state))
        if is_out and not branch.switches:
            found.append((f"tie{branch.id}", "", number, True, "switch", False, True))
    if not found:
        return None
    ids, given, branches, at_from, device_kinds, is_remote, is_open = zip(*found, strict=True)
    uses = Counter((*ids, *given, ""))
    return Devices(
        names=tuple(name if uses[name] == 1 else own for own, name in zip(ids, given, strict=True)),
        branch=np.array(branches, dtype=np.intp),
        at_from=np.array(at_from, dtype=bool),
        kinds=device_kinds,
        remote=np.array(is_remote, dtype=bool),
        normally_open=np.array(is_open, dtype=bool),
    )


def _switches_by_element(model: Model) -> dict[tuple[str, int], list[Switch]]:
    table = model.table("switch")
    kinds = np.array(table.words("et"), dtype=str)
    for row in np.flatnonzero(~np.isin(kinds, ["b", *_SWITCHED_TABLES])).tolist():
        raise table.error(row, "et", f"is {quoted(str(kinds[row]))}. Write b, l, t or t3")
    found = defaultdict(list)
    for kind, name in _SWITCHED_TABLES.items():
        switch, elements = table.where(kinds == kind), model.table(name)
        rows, closed = switch.rows_in(elements, "element"), switch.flags("closed")
        ends = [elements.optional(f"{end}_bus")[rows] for end in ("from", "to", "hv", "mv", "lv")]
        at_an_end = np.any(np.equal(ends, switch.numbers("bus")), axis=0)
        model.note(f"Left out, as it is closed and not at an end of its {name}", switch, ~at_an_end)
        switch.require(at_an_end | closed, "bus", f"is not an end of its {name}. Correct it")
        for index, row, bus, is_closed in zip(
            switch.ids, rows, model.buses_of(switch, "bus").tolist(), closed.tolist(), strict=True
        ):
            found[name, elements.ids[row]].append(Switch(index, bus, is_closed))
    return found


def _fit(model: Model, branch: Branch, switches: list[Switch], *, is_free: bool) -> None:
    """An open branch parts where it was saved open, and a closed one wherever it has a switch."""
    in_service = branch.closed
    opened = [switch for switch in switches if not switch.closed]
    branch.switches = tuple(switches)
    branch.switchable = bool(switches) or is_free or not in_service
    branch.closed = in_service and not opened
    if in_service and switches and not model.option_is("neglect_open_switch_branches", True):
        parted = {switch.bus for switch in opened or switches}
        branch.opens_at_from, branch.opens_at_to = (
            branch.from_bus in parted,
            branch.to_bus in parted,
        )
