"""Networks and runs as scripts see them. Its names are a promise, so there are few."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tieline.engine.analysis.results import cautions
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.problem import Figure
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats import registry as table
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.problems.plugins import load_installed
from tieline.engine.scenario.opening import network_source, scenario_from
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import with_keys
from tieline.engine.simulation.session import Session


@dataclass(frozen=True)
class Network:
    """From `load_network`. Give it to `run`."""

    name: str
    bus_ids: tuple[str, ...] = field(repr=False)
    line_ids: tuple[str, ...] = field(repr=False)
    _source: str | Document = field(repr=False)

    def inspect(self, open: Iterable[str | int] | str | int | None = None) -> dict[str, Any]:
        """The keys of `tieline inspect --json`, for the normal state or with just these open."""
        if open is not None and (isinstance(open, str) or not isinstance(open, Iterable)):
            open = [open]  # "37" is not lines 3 and 7
        open_ids = None if open is None else [str(line) for line in open]
        found = asdict(inspect_network(table.load_network(self._source), open_ids))
        return {key: list(v) if isinstance(v, tuple) else v for key, v in found.items()}

    def save_tables(self, path: str | os.PathLike[str]) -> list[Path]:
        """Save it as a workbook (`.xlsx`) or as CSV files (`.csv`), and give the files written."""
        from tieline.engine.grid.formats.tables.writer import save_network_tables

        return save_network_tables(table.load_network(self._source), Path(_name_or_path(path)))


@dataclass(frozen=True, eq=False)
class Result:
    """From `run`. Each mapping is by algorithm, with the live one first."""

    problem: str
    rounds: int
    figures: Mapping[str, Mapping[str, Figure | None]]
    """The keys of `tieline run --json`."""
    arrays: Mapping[str, Mapping[str, Floats]] = field(repr=False)
    """The numeric columns of `tieline run --csv`, with `average_regret` and `regret_bound`."""
    sets: Mapping[str, list[tuple[str, ...]]] = field(repr=False)
    """For each round, the open lines or, in islanding, the buses cut loose. A fleet has none."""
    notes: tuple[str, ...] = ()
    elements: Mapping[str, Mapping[str, list[str | None]]] = field(default_factory=dict, repr=False)
    """The columns of `tieline run --csv` that name a bus or a line."""
    warnings: tuple[str, ...] = ()
    """Why the figures may be far out, such as generation that does not follow a profile."""


def load_network(source: str | os.PathLike[str]) -> Network:
    """A built-in network, one of pandapower's by name, or a file."""
    named = network_source(_name_or_path(source))
    network = table.load_network(named)
    return Network(network.name, network.buses.ids, network.branches.ids, named)


def run(scenario: str | os.PathLike[str] | Network | None = None, **keys: Any) -> Result:
    """Run a scenario, or the default one on a network. Keywords are a scenario file's keys, and
    override it."""
    session = Session(study_named(scenario, keys), rewindable=False)
    frame, figures = session.run(), session.figures()
    tracks, later = frame.tracks.items(), frame.problem.later_columns
    element_ids = {name: ids for name, ids in frame.setup.element_ids.items() if name in later}
    columns = ["regret", "average_regret", "regret_bound", *frame.problem.csv_columns]
    columns += [column for column in later if column not in element_ids]
    return Result(
        problem=frame.problem.id,
        rounds=frame.round,
        figures=figures,
        arrays={name: {c: track[c].copy() for c in columns} for name, track in tracks},
        sets={name: list(track.members) for name, track in tracks},
        warnings=frame.setup.warnings,
        notes=(*frame.notes(), *cautions(frame.problem, figures, of_totals_only=True)),
        elements={
            name: {column: list(track.ids(column, ids)) for column, ids in element_ids.items()}
            for name, track in tracks
        },
    )


def study_named(
    scenario: str | os.PathLike[str] | Network | None, keys: Mapping[str, Any]
) -> Scenario:
    """What the arguments of `run` describe."""
    for failure in load_installed():
        warnings.warn(failure, stacklevel=3)
    if isinstance(scenario, Network):
        scenario, keys = None, {"network": scenario, **keys}
    named = Scenario() if scenario is None else scenario_from(_name_or_path(scenario), Scenario())
    keys = {key: _as_in_a_file(value) for key, value in keys.items()}
    problem = with_keys(Scenario(), {"problem": keys.pop("problem", named.problem)}).problem
    return with_keys(named.part(problem), keys)


def _as_in_a_file(value: object) -> object:
    if isinstance(value, Network):
        return value._source
    return value.tolist() if isinstance(value, np.ndarray) else value


def _name_or_path(source: str | os.PathLike[str]) -> str | Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a name or a file's path, not {quoted(source)}.")
    return source if isinstance(source, str) else Path(source)
