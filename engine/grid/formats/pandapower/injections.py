"""What pandapower's elements draw from, feed into or hold at a bus."""

import math
from collections.abc import Iterator

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats
from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_PROFILE_CELLS
from tieline.engine.grid.formats.pandapower.model import Branch, Bus, Model
from tieline.engine.grid.formats.pandapower.tables import ElementTable, joined
from tieline.engine.grid.formats.parts import base_ohm
from tieline.engine.grid.network import BASE_KVA, Generators, NumberedLoads

_KVA_PER_MVA = 1000.0
_SAME_VOLTAGE_PU = 1e-8


def add_injections(model: Model) -> None:
    _add_sources(model)
    _add_loads(model)
    _add_generation(model)
    _add_generators(model)
    _add_dc_lines(model)
    _add_shunts(model)
    _add_ward(model, model.working("ward", "bus"))
    _add_extended_wards(model)


def load_classes(model: Model) -> dict[str, Complexes]:
    """Each bus's load, split by the profile that SimBench names for each of its parts."""
    load = model.working("load", "bus")
    profiles, buses = load.texts("profile"), model.buses_of(load, "bus")
    names = sorted(set(profiles) - {""})
    if len(names) * len(model.buses) > MAX_PROFILE_CELLS:
        model.notes.append("The loads name too many profiles to keep. Give a column for each bus.")
        return {}
    classes = {name: np.zeros(len(model.buses), dtype=complex) for name in names}
    for name, bus, kva in zip(
        profiles, buses, _power_kva(load) * _scaling(model, load), strict=True
    ):
        if name:
            classes[name][bus] += kva
    return classes


def numbered_loads(model: Model) -> NumberedLoads:
    """The load table's own rows, by whose indices pandapower's users head their profiles."""
    load = model.working("load", "bus")
    return NumberedLoads(
        ids=tuple(map(str, load.ids)),
        names=tuple(load.texts("name")),
        bus=model.buses_of(load, "bus"),
        load_kva=_power_kva(load) * _scaling(model, load),
    )


def generators(model: Model) -> Generators:
    sgen, gen, storage = (model.working(name, "bus") for name in ("sgen", "gen", "storage"))
    gen = gen.where(~gen.flags("slack", False))
    tables = (sgen, gen, storage)
    outputs = (_power_kva(sgen), _KVA_PER_MVA * joined(gen.numbers("p_mw")), -_power_kva(storage))
    scaling = np.concatenate([table.numbers("scaling", 1.0) for table in tables])
    return Generators(
        ids=tuple(f"{table.name} {row}" for table in tables for row in table.ids),
        names=tuple(name for table in tables for name in table.texts("name")),
        classes=tuple(name for table in tables for name in table.texts("profile")),
        bus=np.concatenate([model.buses_of(table, "bus") for table in tables]),
        output_kva=np.concatenate(outputs) * scaling,
        is_storage=np.repeat([False, False, True], [len(table) for table in tables]),
    )


def voltage_dependence(load: ElementTable) -> list[str]:
    """The columns that give a load's constant-impedance and constant-current shares."""
    return [column for column in load.columns if column.startswith(("const_z_", "const_i_"))]


def _each(
    model: Model, table: ElementTable, values: Complexes, column: str = "bus"
) -> Iterator[tuple[Bus, complex]]:
    buses = [model.buses[bus] for bus in model.buses_of(table, column)]
    return zip(buses, values.tolist(), strict=True)


def _power_kva(table: ElementTable, active: str = "p_mw", reactive: str = "q_mvar") -> Complexes:
    return _KVA_PER_MVA * joined(table.numbers(active), table.numbers(reactive, 0.0))


def _scaling(model: Model, table: ElementTable) -> Floats:
    scaling = table.numbers("scaling", 1.0)
    model.note("Scaling factors are applied", table, scaling != 1)
    return scaling


def _balanced_kva(model: Model, table: ElementTable) -> Complexes:
    model.note("The three phases are added up and taken as balanced", table)
    phases = [_power_kva(table, f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc"]
    return np.sum(phases, axis=0)


def _motor_kva(model: Model, motor: ElementTable) -> Complexes:
    model.note("Taken as a load of constant power", motor)
    cos_phi = motor.positive("cos_phi")
    motor.require(cos_phi <= 1, "cos_phi", "must be at most 1")
    shaft_kw = _KVA_PER_MVA * motor.numbers("pn_mech_mw") * motor.numbers("loading_percent", 100.0)
    drawn_kw = shaft_kw / motor.positive("efficiency_percent", 100.0)
    return drawn_kw + 1j * np.abs(drawn_kw) * np.tan(np.arccos(cos_phi))


def _add_loads(model: Model) -> None:
    load, motor, unbalanced = (
        model.working(n, "bus") for n in ("load", "motor", "asymmetric_load")
    )
    dependent = np.zeros(len(load), dtype=bool)
    for column in voltage_dependence(load):
        dependent |= load.optional(column, 0.0) != 0
    model.note(
        "Dependence on voltage is left out, so losses differ from pandapower's", load, dependent
    )
    for table, power_kva in (
        (load, _power_kva(load)),
        (motor, _motor_kva(model, motor)),
        (unbalanced, _balanced_kva(model, unbalanced)),
    ):
        for bus, kva in _each(model, table, power_kva * _scaling(model, table)):
            bus.load_kva += kva


def _add_generation(model: Model) -> None:
    sgen, storage, unbalanced = (
        model.working(name, "bus") for name in ("sgen", "storage", "asymmetric_sgen")
    )
    model.note("Counted as generation, with charging as negative generation", storage)
    for table, power_kva in (
        (sgen, _power_kva(sgen)),
        (storage, -_power_kva(storage)),
        (unbalanced, _balanced_kva(model, unbalanced)),
    ):
        for bus, kva in _each(model, table, power_kva * _scaling(model, table)):
            bus.generation_kva += kva


def _add_sources(model: Model) -> None:
    grid = model.working("ext_grid", "bus")
    angle_rad = np.radians(grid.numbers("va_degree", 0.0))
    if model.option_is("calculate_voltage_angles", False):
        angle_rad[:] = 0
    for bus, voltage in _each(
        model, grid, joined(grid.positive("vm_pu", 1.0)) * np.exp(1j * angle_rad)
    ):
        if bus.source_pu is not None and abs(bus.source_pu - voltage) > _SAME_VOLTAGE_PU:
            raise _two_voltages(bus)
        bus.source_pu = voltage


def _add_generators(model: Model) -> None:
    gen = model.working("gen", "bus")
    is_slack = gen.flags("slack", False)
    slack, regulating = gen.where(is_slack), gen.where(~is_slack)
    model.note("A slack generator is taken as a source", slack)
    for bus, voltage in _each(model, slack, joined(slack.positive("vm_pu"))):
        _hold(bus, voltage.real)
        bus.source_pu, bus.held_voltage_pu = bus.source_pu or voltage, math.nan
    power_kw = _KVA_PER_MVA * regulating.numbers("p_mw") * _scaling(model, regulating)
    _add_regulating(model, regulating, "bus", "vm_pu", power_kw)


def _add_dc_lines(model: Model) -> None:
    link = model.working("dcline", "from_bus", "to_bus")
    model.note("Taken as a generator at each end, and its loss is not counted", link)
    set_kw = _KVA_PER_MVA * link.numbers("p_mw")
    sent_kw = np.abs(set_kw)
    received_kw = sent_kw * (1 - link.numbers("loss_percent", 0.0) / 100)
    received_kw -= _KVA_PER_MVA * link.numbers("loss_mw", 0.0)
    for end, sends in (("from", set_kw > 0), ("to", set_kw <= 0)):
        power_kw = np.where(sends, -sent_kw, received_kw)
        _add_regulating(model, link, f"{end}_bus", f"vm_{end}_pu", power_kw)


def _add_regulating(
    model: Model, table: ElementTable, bus_column: str, voltage_column: str, power_kw: Floats
) -> None:
    voltages = table.positive(voltage_column).tolist()
    for (bus, kva), held in zip(
        _each(model, table, joined(power_kw), bus_column), voltages, strict=True
    ):
        bus.generation_kva += kva
        _hold(bus, held)


def _hold(bus: Bus, voltage_pu: float) -> None:
    held_pu = bus.held_voltage_pu if bus.source_pu is None else abs(bus.source_pu)
    if abs(held_pu - voltage_pu) > _SAME_VOLTAGE_PU:
        raise _two_voltages(bus)
    if bus.source_pu is None:
        bus.held_voltage_pu = voltage_pu


def _two_voltages(bus: Bus) -> InputError:
    return InputError(
        f"bus {bus.id}: its sources and generators hold different voltages. Give them the same one."
    )


def _add_shunts(model: Model) -> None:
    shunt = model.working("shunt", "bus")
    stepped = shunt.flags("step_dependency_table", False)
    plain, tabled = shunt.where(~stepped), shunt.where(stepped)
    rated_kva = np.zeros(len(shunt), dtype=complex)
    rated_kva[~stepped] = _KVA_PER_MVA * plain.numbers("step", 1.0)
    rated_kva[~stepped] *= plain.numbers("p_mw", 0.0) + 1j * plain.numbers("q_mvar")
    rated_kva[stepped] = _power_kva(model.at_steps(tabled, "step", "shunt_characteristic_table"))
    bus_kv = np.array([model.buses[bus].base_kv for bus in model.buses_of(shunt, "bus")])
    rated_kv = shunt.optional("vn_kv")
    shunt.require(~(rated_kv <= 0), "vn_kv", "must be above 0")
    _add_admittances(model, shunt, rated_kva * np.nan_to_num(bus_kv / rated_kv, nan=1.0) ** 2)


def _add_admittances(model: Model, table: ElementTable, drawn_kva: Complexes) -> None:
    for bus, admittance_pu in _each(model, table, drawn_kva.conj() * (1 / BASE_KVA)):
        bus.shunt_pu += admittance_pu


def _add_ward(model: Model, ward: ElementTable) -> None:
    model.note("Taken as a load and a shunt", ward)
    for bus, kva in _each(model, ward, _power_kva(ward, "ps_mw", "qs_mvar")):
        bus.load_kva += kva
    _add_admittances(model, ward, _power_kva(ward, "pz_mw", "qz_mvar"))


def _add_extended_wards(model: Model) -> None:
    ward = model.working("xward", "bus")
    _add_ward(model, ward)
    model.note("Its inner voltage source gets a bus and a line, whose loss is counted", ward)
    ohms = ward.numbers("r_ohm") + 1j * ward.numbers("x_ohm")
    held_pu, names = ward.positive("vm_pu"), ward.texts("name")
    for row, bus in enumerate(model.buses_of(ward, "bus").tolist()):
        ward_id = f"xward{ward.ids[row]}"
        inner = model.add_bus(ward_id, bus)
        model.buses[inner].held_voltage_pu = held_pu[row]
        impedance_pu = ohms[row] / base_ohm(model.buses[bus].base_kv)
        model.branches.append(
            Branch(ward_id, names[row], "line", "xward", ward.ids[row], bus, inner, impedance_pu)
        )
