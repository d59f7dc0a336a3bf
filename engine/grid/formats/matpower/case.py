"""The tables of a MATPOWER case, once the file's own statements have been applied to them."""

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Ints, Mask
from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.matpower.mat_file import read_mat
from tieline.engine.grid.formats.matpower.matlab_statements import (
    INDEX_FUNCTIONS,
    Change,
    MatlabWorkspace,
    interpret,
)
from tieline.engine.grid.formats.matpower.matlab_text import Value
from tieline.engine.grid.formats.validation import check_size

KVA_PER_MVA = 1000.0
_FIELDS_READ = ("version", "baseMVA", "bus", "gen", "branch", "bus_name")
_MOST_CHANGES_NOTED = 12


@dataclass(frozen=True)
class CaseTable:
    place: str
    values: Floats
    columns: dict[str, int]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, column: str) -> Floats:
        values = self.values[:, self.columns[column] - 1].copy()
        self.require(~np.isnan(values), f"{column} is not a number")
        return values

    def pair(self, real: str, imaginary: str) -> Complexes:
        return self[real] + self[imaginary].astype(complex) * 1j

    def require(self, sound: Mask, complaint: str) -> None:
        if not sound.all():
            raise InputError(f"{self.place}, row {sound.argmin() + 1}: {complaint}. Correct it.")

    def buses(self, column: str, bus_numbers: dict[float, int]) -> Ints:
        found = np.array([bus_numbers.get(bus, -1) for bus in self[column].tolist()], np.intp)
        if (found < 0).any():
            self.require(
                found >= 0, f"bus {self[column][found.argmin()]:g} is not in the bus table"
            )
        return found


class Case:
    def __init__(self, document: Document) -> None:
        self.name = document.name
        is_saved_data = document.suffix == ".mat"
        workspace = read_mat(document) if is_saved_data else interpret(document)
        self._prefix = prefix = f"{workspace.result}." if workspace.result else ""
        self.fields: dict[str, Value] = {
            name.removeprefix(prefix): value
            for name, value in workspace.variables.items()
            if name.startswith(prefix)
        }
        self.bus = self._table("bus", "idx_bus", "VMIN")
        self.gen = self._table("gen", "idx_gen", "GEN_STATUS")
        self.branch = self._table("branch", "idx_brch", "BR_STATUS")
        check_size(self.name, len(self.bus), len(self.branch))
        base_mva = self._matrix("baseMVA")
        if base_mva.size != 1 or not 0 < base_mva.item() < np.inf:
            raise InputError(f"{self.name}: baseMVA must be one positive number. Correct it.")
        self.base_kva = base_mva.item() * KVA_PER_MVA
        changes = [change for change in workspace.changes if change.name.startswith(prefix)]
        self.notes = [self._described(change) for change in changes[:_MOST_CHANGES_NOTED]]
        if unnoted := changes[_MOST_CHANGES_NOTED:]:
            self.notes.append(f"Applied {len(unnoted):,} more of the file's statements.")
        if not is_saved_data:
            self._check_conversions(document.text(), workspace)
        if skipped := [quoted(text) for text in workspace.skipped]:
            self.notes.append(f"Skipped, as they cannot change the network: {listed(skipped)}.")
        if prefix and (unused := [name for name in self.fields if name not in _FIELDS_READ]):
            self.notes.append(f"Left out, as MATPOWER's plain power flow does: {listed(unused)}.")

    def _described(self, change: Change) -> str:
        table, factor = change.name.removeprefix(self._prefix), change.factor or 0.0
        base_kv = self.bus["BASE_KV"][:1].sum().item()
        if table == "bus" and math.isclose(factor * KVA_PER_MVA, 1):
            effect = "converts kW (or kVA) to MW"
        elif table == "branch" and math.isclose(
            factor * base_kv * base_kv * KVA_PER_MVA, self.base_kva
        ):
            effect = f"converts ohms to per-unit at {base_kv:g} kV"
        else:
            effect = f"scales by {factor:.6g}" if factor else "is applied"
        return f"The file's statement `{change.text}` {effect}."

    def _matrix(self, name: str) -> Floats:
        if not isinstance(value := self.fields.get(name), np.ndarray):
            raise InputError(
                f"{self.name}: {self._prefix}{name} is missing, or is not numbers. "
                "Check that this is a complete MATPOWER case."
            )
        return value

    def _table(self, name: str, index_function: str, last_column: str) -> CaseTable:
        values, columns = self._matrix(name), INDEX_FUNCTIONS[index_function]
        place, width = f"{self.name}: {self._prefix}{name}", columns[last_column]
        if values.size and values.shape[1] < width:
            raise InputError(f"{place} has {values.shape[1]} columns. Give at least {width}.")
        return CaseTable(place, values if values.size else np.empty((0, width)), columns)

    def _check_conversions(self, text: str, workspace: MatlabWorkspace) -> None:
        """A file cut off before its conversions is still valid, but wrong a thousandfold."""
        changes = Counter(change.name for change in workspace.changes)
        remarks = re.findall(r"\b(bus|branch) ?= ?\[[ \t]{0,9}%([^\n]{0,200})", text)
        for table, remark in remarks[:_MOST_CHANGES_NOTED]:
            # From kVA and a power factor, both P and Q must be worked out.
            needed = 2 + ("kVA" in remark) if "power factor" in remark else 1
            name = self._prefix + table
            if not re.search("converted.*below", remark) or changes[name] >= needed:
                continue
            # Those that were written but never applied can only be in comments.
            written = re.findall(rf"\b{re.escape(name)} ?\([^=\n]{{0,200}}\) *=(?!=)", text)
            if len(written) >= needed:
                self.notes.append(
                    f"The comment on {name} says that its units are converted below, but the "
                    "conversion is commented out. As in MATPOWER, the table is read as it stands, "
                    "in MW and per-unit."
                )
            else:
                raise InputError(
                    f"{self.name}: the comment on {self._prefix}{table} says that its units are "
                    "converted below, but the statements that do so are missing. Check that the "
                    "file is complete or, if the table is in MW and per-unit, delete the comment."
                )
