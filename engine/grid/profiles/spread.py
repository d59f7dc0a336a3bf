"""How a row of a profile's values becomes each bus's load."""

from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints
from tieline.engine.core.errors import InputError, listed
from tieline.engine.files.tables.series import kilo_in
from tieline.engine.files.tables.units import PER_UNIT_IN
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.roles import CLASS_ACTIVE, CLASS_REACTIVE, Use


@dataclass(frozen=True, eq=False)
class Spread:
    """Each term adds one of the row's values, times a weight, to one bus."""

    fixed_kva: Complexes
    column: Ints
    bus: Ints
    weight_kva: Complexes

    def load_kva(self, values: Floats) -> Complexes:
        load_kva = self.fixed_kva.copy()
        np.add.at(load_kva, self.bus, values[self.column] * self.weight_kva)
        return load_kva

    def total_kw(self, values: Floats) -> Floats:
        """The network's load for each of these rows."""
        per_value_kw = np.bincount(self.column, self.weight_kva.real, values.shape[1])
        total_kw: Floats = np.einsum("ij,j->i", values, per_value_kw) + self.fixed_kva.real.sum()
        return total_kw

    def scaled(self, factor: float) -> "Spread":
        return replace(self, weight_kva=factor * self.weight_kva)


def spread_of(uses: list[Use], network: Network, round_s: float | None, notes: list[str]) -> Spread:
    """Its columns are those of the uses, in their order."""
    if uses[0].role == "class":
        return _by_class(uses, network)
    load_kva = network.buses.load_kva
    with_kvar = {use.target for use in uses if use.column.is_reactive}
    net = [u for u in uses if u.target not in with_kvar and _goes_negative(u)]
    own_kvar = with_kvar | {use.target for use in net}
    fixed_kva, replaced, terms = load_kva.copy(), set(), []
    for number, use in enumerate(uses):
        bus = np.flatnonzero(load_kva) if use.target is None else np.array([use.target.bus])
        base_kva = load_kva[bus] if use.target is None else np.array([use.target.base_kva])
        if use.column.is_reactive:
            part_kva = (1j * base_kva.imag).astype(complex)
        else:
            part_kva = base_kva.real + 0j if use.target in own_kvar else base_kva
        if (use.target, use.column.is_reactive) not in replaced:
            replaced.add((use.target, use.column.is_reactive))
            fixed_kva[bus] -= part_kva
        weight_kva = _weights(use, base_kva, part_kva, round_s)
        terms.append((np.full_like(bus, number), bus, weight_kva))
    if net:
        whose = "every bus keeps" if net[0].target is None else "its bus keeps"
        notes.append(
            f"Column {listed([use.column.label for use in net])} goes negative, so it is taken as "
            f"load net of generation, and {whose} its base kvar."
        )
    return Spread(fixed_kva, *(np.concatenate(part) for part in zip(*terms, strict=True)))


def _goes_negative(use: Use) -> bool:
    """A bus that is saved as a negative load has gone that way already."""
    is_generator = use.target is not None and use.target.base_kva.real < 0
    sign = -1 if is_generator and use.column.unit not in PER_UNIT_IN else 1
    return bool((sign * use.column.values < 0).any())


def _weights(
    use: Use, base_kva: Complexes, part_kva: Complexes, round_s: float | None
) -> Complexes:
    column = use.column
    if column.unit in PER_UNIT_IN:
        return part_kva * PER_UNIT_IN[column.unit]
    kilo, total = kilo_in(column, round_s), complex(base_kva.sum())
    if use.target is None and total.real <= 0:
        raise InputError(
            "the network has no load to share a total over. Give a column for each bus."
        )
    if column.is_reactive:
        if use.target is not None:
            return np.array([1j * kilo])
        share = base_kva.imag / total.imag if total.imag > 0 else base_kva.real / total.real
        return 1j * kilo * share.astype(complex)
    if use.target is None:
        return kilo / total.real * part_kva
    # A bus with no load of its own has no power factor to keep, and gets no reactive power.
    return part_kva / total.real * kilo if total.real else np.array([kilo + 0j])


def _by_class(uses: list[Use], network: Network) -> Spread:
    number_of = {use.column.heading: number for number, use in enumerate(uses)}
    classes = {n: kva for n, kva in network.load_classes.items() if n + CLASS_ACTIVE in number_of}
    columns, terms = [], []
    for name, kva in classes.items():
        active = number_of[name + CLASS_ACTIVE]
        columns += [active, number_of.get(name + CLASS_REACTIVE, active)]
        terms += [kva.real + 0j, 1j * kva.imag]
    weights = np.array(terms)
    term, bus = weights.nonzero()
    fixed_kva = network.buses.load_kva - sum(classes.values())
    return Spread(fixed_kva, np.array(columns)[term], bus, weights[term, bus])
