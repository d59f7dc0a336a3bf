"""pandapower's lines, impedances and bus-bus switches as branches."""

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats
from tieline.engine.grid.formats.pandapower.model import Branch, Model, Switch, positive_setting
from tieline.engine.grid.formats.pandapower.tables import ElementTable, joined
from tieline.engine.grid.formats.parts import base_ohm
from tieline.engine.grid.network import BASE_KVA

_PLACEHOLDER_KA = 100.0
_ALPHA_PER_KELVIN = 0.004


def add_lines(model: Model) -> None:
    line = model.table("line")
    dead_ends = sum((model.buses_of(line, end) < 0).astype(int) for end in ("from_bus", "to_bus"))
    kept = np.where(line.in_service(), dead_ends < 2, dead_ends == 0)
    model.note("Left out with a bus that is out of service", line, ~kept)
    model.note(
        "Ends at a bus that is out of service, and stays charged", line, kept & (dead_ends == 1)
    )
    line = line.where(kept)
    parallel = line.positive("parallel", 1.0)
    model.note("Parallel circuits are taken as one", line, parallel != 1)
    ohms, siemens = _series_ohms(model, line) / parallel, _shunt_siemens(model, line) * parallel
    rating_a = rated_a(model, line, "max_i_ka") * line.optional("df", 1.0) * parallel
    rating_a *= model.allowed_share(line)
    starts, ends = (model.buses_of(line, end).tolist() for end in ("from_bus", "to_bus"))
    names, in_service = line.texts("name"), line.in_service().tolist()
    length_km = line.numbers("length_km").tolist()
    for row, element in enumerate(line.ids):
        start, end = starts[row], ends[row]
        if min(start, end) < 0:
            loose_end = model.add_bus(f"end{element}", max(start, end))
            start, end = (loose_end, end) if start < 0 else (start, loose_end)
        base = base_ohm(model.buses[start].base_kv)
        branch = Branch(
            str(element), names[row], "line", "line", element, start, end, ohms[row] / base
        )
        branch.shunt_pu, branch.rating_a = siemens[row] * base, rating_a[row]
        branch.closed, branch.length_km = in_service[row], length_km[row]
        model.branches.append(branch)


def add_impedances(model: Model) -> None:
    table = model.working("impedance", "from_bus", "to_bus")
    model.note("Taken as a line with no switch, whose loss is counted", table)
    scale = BASE_KVA / 1000 / table.positive("sn_mva")
    series = table.numbers("rft_pu") + 1j * table.numbers("xft_pu")
    back = table.numbers("rtf_pu") + 1j * table.numbers("xtf_pu")
    near, far = (
        table.optional(f"g{e}_pu", 0.0) + 1j * table.optional(f"b{e}_pu", 0.0) for e in "ft"
    )
    uneven = (series != back) | (near != far)
    model.note("Made symmetric, so losses differ from pandapower's", table, uneven)
    starts, ends = model.buses_of(table, "from_bus"), model.buses_of(table, "to_bus")
    names, impedance, shunt = table.texts("name"), series * scale, (near + far) / scale
    model.branches += [
        Branch(
            f"Z{z}",
            names[row],
            "line",
            "impedance",
            z,
            starts[row],
            ends[row],
            impedance[row],
            shunt[row],
        )
        for row, z in enumerate(table.ids)
    ]


def add_couplers(model: Model) -> None:
    switch = model.table("switch")
    switch = switch.where(np.array(switch.words("et"), dtype=str) == "b")
    starts, ends = model.buses_of(switch, "bus"), model.buses_of(switch, "element")
    live = (starts >= 0) & (ends >= 0)
    model.note("Left out with a bus that is out of service", switch, ~live)
    direction = positive_setting(model.options, "switch_rx_ratio", 2.0) + 1j
    ohms = np.maximum(switch.optional("z_ohm", 0.0), 0) * direction / abs(direction)
    model.note("The loss in its impedance is counted", switch, live & (ohms != 0))
    names, closed = switch.texts("name"), switch.flags("closed")
    for row in np.flatnonzero(live).tolist():
        element, start = switch.ids[row], starts[row]
        impedance_pu = ohms[row] / base_ohm(model.buses[start].base_kv)
        branch = Branch(
            f"S{element}", names[row], "coupler", "switch", element, start, ends[row], impedance_pu
        )
        branch.closed = closed[row]
        branch.switches, branch.switchable = (Switch(element, start, closed[row]),), True
        model.branches.append(branch)


def _series_ohms(model: Model, line: ElementTable) -> Complexes:
    resistance = line.numbers("r_ohm_per_km")
    if model.option_is("consider_line_temperature", True):
        alpha = line.optional("alpha", 0.0) if "alpha" in line.columns else _ALPHA_PER_KELVIN
        resistance *= 1 + alpha * (line.numbers("temperature_degree_celsius", 20.0) - 20)
    length_km = line.numbers("length_km")
    line.require(length_km >= 0, "length_km", "is negative. Correct it")
    return joined(resistance, line.numbers("x_ohm_per_km")) * length_km


def _shunt_siemens(model: Model, line: ElementTable) -> Complexes:
    if "f_hz" not in model.saved.entries:
        model.notes.append("The file gives no frequency, so 50 Hz is assumed.")
    omega = 2 * np.pi * positive_setting(model.saved.entries, "f_hz", 50.0)
    conductance = 1e-6 * line.optional("g_us_per_km", 0.0)
    susceptance = 1e-9 * omega * line.numbers("c_nf_per_km", 0.0)
    return joined(conductance, susceptance) * line.numbers("length_km")


def rated_a(model: Model, table: ElementTable, column: str) -> Floats:
    rating_ka = table.optional(column)
    placeholder = (rating_ka <= 0) | (rating_ka >= _PLACEHOLDER_KA)
    model.note("The rating is a placeholder, and raises no alarm", table, placeholder)
    return np.where(placeholder, np.nan, 1000 * rating_ka)
