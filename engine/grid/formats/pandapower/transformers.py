"""pandapower's transformers as π sections behind an ideal transformer, at their saved taps."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.grid.formats.pandapower.model import Branch, Model
from tieline.engine.grid.formats.pandapower.tables import ElementTable, joined
from tieline.engine.grid.network import BASE_KVA

_STEPS = "trafo_characteristic_table"
_SIDES = ("hv", "mv", "lv")
_BASE_MVA = BASE_KVA / 1000


@dataclass(frozen=True)
class _Windings:
    """Two-winding transformers. A rated voltage is complex, to carry its tap and phase shift."""

    from_bus: Ints
    to_bus: Ints
    from_kv: Complexes
    to_kv: Complexes
    series_per_mva: Complexes
    """The short-circuit impedance, per unit on 1 MVA and the rated voltage."""
    magnetising_mva: Complexes
    rating_a: Floats


def add_transformers(model: Model) -> None:
    _add_two_winding(model, model.working("trafo", "hv_bus", "lv_bus"))
    _add_three_winding(model, model.working("trafo3w", "hv_bus"))


def _add_two_winding(model: Model, trafo: ElementTable) -> None:
    parallel, rated_mva = trafo.positive("parallel", 1.0), trafo.positive("sn_mva")
    model.note("Parallel units are taken as one", trafo, parallel != 1)
    for column in ("leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"):
        model.note(f"{column} is taken as 0.5", trafo, trafo.optional(column, 0.5) != 0.5)
    taps = _taps(model, trafo, ("hv", "lv"))
    hv_kv = trafo.positive("vn_hv_kv")
    windings = _Windings(
        model.buses_of(trafo, "hv_bus"),
        model.buses_of(trafo, "lv_bus"),
        hv_kv * taps["hv"] * _turn(trafo.numbers("shift_degree", 0.0)),
        trafo.positive("vn_lv_kv") * taps["lv"],
        _short_circuit_pu(model, trafo, "") / (rated_mva * parallel),
        _magnetising_mva(trafo, rated_mva) * parallel,
        _current_a(rated_mva * parallel * trafo.optional("df", 1.0), hv_kv)
        * model.allowed_share(trafo),
    )
    _add(model, trafo, windings, "")


def _add_three_winding(model: Model, trafo: ElementTable) -> None:
    model.note("Taken as three transformers that meet at a star bus", trafo)
    hv_bus, hv_kv = model.buses_of(trafo, "hv_bus"), trafo.positive("vn_hv_kv")
    stars = [model.add_bus(f"star{t}", bus) for t, bus in zip(trafo.ids, hv_bus, strict=True)]
    star = np.array(stars, dtype=np.intp)
    rated_mva = {side: trafo.positive(f"sn_{side}_mva") for side in _SIDES}
    # Each test is of a pair of windings, on the smaller one's rating: hv-mv, mv-lv and lv-hv.
    pairs = {
        side: _short_circuit_pu(model, trafo, f"_{side}")
        / np.minimum(rated_mva[side], rated_mva[other])
        for side, other in zip(_SIDES, ("mv", "lv", "hv"), strict=True)
    }
    taps, at_star = _taps(model, trafo, _SIDES), trafo.flags("tap_at_star_point", False)
    iron_side = np.full(len(trafo), model.option_word("trafo3w_losses", "hv"))
    if "loss_side" in trafo.columns:
        iron_side = np.array(trafo.words("loss_side"), dtype=str)
    for side, far_pair in zip(_SIDES, ("mv", "lv", "hv"), strict=True):
        outer_bus = model.buses_of(trafo, f"{side}_bus")
        outer_kv: Complexes = joined(trafo.positive(f"vn_{side}_kv")) * np.where(
            at_star, 1, taps[side]
        )
        star_kv: Complexes = joined(hv_kv) / np.where(at_star, taps[side], 1)
        if side == "hv":
            ends = (outer_bus, star, outer_kv, star_kv)
        else:
            star_kv *= _turn(trafo.numbers(f"shift_{side}_degree", 0.0))
            ends = (star, outer_bus, star_kv, outer_kv)
        series = (pairs["hv"] + pairs["mv"] + pairs["lv"]) / 2 - pairs[far_pair]
        iron_mva = _magnetising_mva(trafo, rated_mva[side]) * (iron_side == side)
        rating_a = _current_a(rated_mva[side], hv_kv) * model.allowed_share(trafo)
        _add(model, trafo, _Windings(*ends, series, iron_mva, rating_a), f"-{side}")
    if model.option_word("trafo3w_losses", "hv") == "star":
        _add_star_iron(model, trafo, stars)
    else:
        dropped = "As in pandapower, there is no iron loss unless loss_side is hv, mv or lv"
        model.note(dropped, trafo, ~np.isin(iron_side, _SIDES))


def _add_star_iron(model: Model, trafo: ElementTable, stars: list[int]) -> None:
    """The core is a branch off the star bus, since a bus's own shunt is no part of the loss."""
    magnetising_mva = _magnetising_mva(trafo, trafo.positive("sn_hv_mva"))
    hv_kv = trafo.positive("vn_hv_kv")
    for row, (element, star) in enumerate(zip(trafo.ids, stars, strict=True)):
        core = model.add_bus(f"core{element}", star)
        shunt_pu = magnetising_mva[row] / _BASE_MVA * (model.buses[star].base_kv / hv_kv[row]) ** 2
        model.branches.append(
            Branch(f"W{element}-core", "", "coupler", "core", element, star, core, 0j, shunt_pu)
        )


def _add(model: Model, trafo: ElementTable, windings: _Windings, suffix: str) -> None:
    base_kv = np.array([bus.base_kv for bus in model.buses])
    from_pu = windings.from_kv / base_kv[windings.from_bus]
    to_pu = windings.to_kv / base_kv[windings.to_bus]
    ratio = from_pu / to_pu
    if model.option_is("calculate_voltage_angles", False):
        ratio = np.abs(ratio) + 0j
    impedance = windings.series_per_mva * _BASE_MVA * np.abs(to_pu) ** 2
    shunt = windings.magnetising_mva / _BASE_MVA / np.abs(to_pu) ** 2
    if model.option_word("trafo_model", "t") != "pi":
        t_to_pi = 1 + impedance * shunt / 4
        impedance, shunt = impedance * t_to_pi, shunt / t_to_pi
    prefix, names = "T" if trafo.name == "trafo" else "W", trafo.texts("name")
    model.branches += [
        Branch(
            f"{prefix}{trafo.ids[row]}{suffix}",
            names[row],
            "transformer",
            trafo.name,
            trafo.ids[row],
            windings.from_bus[row],
            windings.to_bus[row],
            impedance[row],
            shunt[row],
            ratio[row],
            windings.rating_a[row],
        )
        for row in np.flatnonzero(windings.to_bus >= 0).tolist()
    ]


def _turn(degrees: Floats) -> Complexes:
    return np.exp(1j * np.radians(degrees))


def _current_a(power_mva: Floats, voltage_kv: Floats) -> Floats:
    return 1000 * power_mva / (np.sqrt(3) * voltage_kv)


def _magnetising_mva(trafo: ElementTable, rated_mva: Floats) -> Complexes:
    iron_mw = trafo.numbers("pfe_kw", 0.0) / 1000
    total_mva = trafo.numbers("i0_percent", 0.0) / 100 * rated_mva
    return iron_mw - 1j * np.sqrt(np.maximum(total_mva**2 - iron_mw**2, 0))


def _tabled(trafo: ElementTable) -> Mask:
    return trafo.flags("tap_dependency_table", False)


def _short_circuit_pu(model: Model, trafo: ElementTable, pair: str) -> Complexes:
    tabled = _tabled(trafo)
    impedance = np.zeros(len(trafo), dtype=complex)
    at_tap = model.at_steps(trafo.where(tabled), "tap_pos", _STEPS)
    for rows, table in ((~tabled, trafo.where(~tabled)), (tabled, at_tap)):
        total, real = table.numbers(f"vk{pair}_percent"), table.numbers(f"vkr{pair}_percent")
        complaint = f"is more than vk{pair}_percent, of which it is a part. Correct one"
        table.require(np.abs(real) <= np.abs(total), f"vkr{pair}_percent", complaint)
        impedance[rows] = (real + 1j * np.sign(total) * np.sqrt(total**2 - real**2)) / 100
    return impedance


def _taps(model: Model, trafo: ElementTable, sides: tuple[str, ...]) -> dict[str, Complexes]:
    """The factor by which the tap changers multiply each side's rated voltage."""
    factors = {side: np.ones(len(trafo), dtype=complex) for side in sides}
    tabled = _tabled(trafo)
    for tap in ("tap", "tap2"):
        steps = np.nan_to_num(trafo.optional(f"{tap}_pos") - trafo.optional(f"{tap}_neutral"))
        factor = _tap_factor(trafo, tap, steps)
        if tap == "tap":
            at_tap = model.at_steps(trafo.where(tabled), "tap_pos", _STEPS)
            factor[tabled] = at_tap.positive("voltage_ratio") * _turn(
                at_tap.numbers("angle_deg", 0)
            )
        trafo.require(factor.real > 0, f"{tap}_pos", "leaves no voltage. Check it and the step")
        tap_side = np.array(trafo.words(f"{tap}_side"), dtype=str)
        acts = (factor != 1) & np.isin(tap_side, sides)
        model.note("The tap stays where it was saved, off neutral", trafo, acts)
        ignored = "As in pandapower, a tap with no changer type, side or step has no effect"
        model.note(ignored, trafo, (steps != 0) & ~acts)
        for side in sides:
            factors[side] *= np.where(tap_side == side, factor, 1)
    by_spline = trafo.flags("tap_dependent_impedance", False)
    model.note("The impedance is taken as the same at every tap", trafo, by_spline)
    return factors


def _tap_factor(trafo: ElementTable, tap: str, steps: Floats) -> Complexes:
    changer = np.array(trafo.words(f"{tap}_changer_type"), dtype=str)
    rise = steps * trafo.optional(f"{tap}_step_percent", 0.0) / 100
    degrees = trafo.optional(f"{tap}_step_degree", 0.0)
    ideal = _turn(np.where(degrees != 0, steps * degrees, np.degrees(2 * np.arcsin(rise / 2))))
    adds_voltage = np.isin(changer, ("ratio", "symmetrical"))
    return np.select([adds_voltage, changer == "ideal"], [1 + rise * _turn(degrees), ideal], 1)
