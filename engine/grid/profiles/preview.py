"""A load profile as it would be read with each of the user's choices."""

from functools import partial

from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import TableChoices
from tieline.engine.files.tables.column import Column
from tieline.engine.files.tables.number_table import NumberTable
from tieline.engine.files.tables.preview import ColumnReading, Outcome, Previewer
from tieline.engine.grid.network import Network
from tieline.engine.grid.profiles.load_profile import profile_from, profile_hints
from tieline.engine.grid.profiles.roles import Use, find_roles


def profile_previewer(document: Document, network: Network) -> Previewer:
    def read(
        table: NumberTable, choices: TableChoices, readings: dict[Column, ColumnReading]
    ) -> Outcome:
        roles = find_roles(table, network, choices)
        readings |= {use.source: _reading(use, network) for use in roles.uses}
        profile = profile_from(table, roles, document.name, network, choices)
        for use, unit in zip(roles.uses, profile.units, strict=True):
            readings[use.source] = readings[use.source]._replace(unit=unit)
        notes = tuple(note.removeprefix(f"{document.name}: ") for note in profile.notes)
        return Outcome(profile.total_kw, profile.round_s, profile.start_hour, notes)

    return Previewer(
        document,
        partial(profile_hints, network),
        read,
        total_name="Whole network",
        base_kw=float(network.buses.load_kva.real.sum()),
        buses=dict(zip(network.buses.ids, network.buses.names, strict=True)),
    )


def _reading(use: Use, network: Network) -> ColumnReading:
    if use.target is not None:
        return ColumnReading("bus", use.column.unit, network.buses.ids[use.target.bus])
    return ColumnReading("total", use.column.unit, remark="Class of load" * (use.role == "class"))
