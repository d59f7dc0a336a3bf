"""Each bus's load and voltage in each round, for any problem whose lanes have a network."""

import math
from collections.abc import Iterator
from pathlib import Path

from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import InputError
from tieline.engine.files.spreadsheets import save_table
from tieline.engine.simulation.session import Session

_HEADER = ["round", "algorithm", "bus", "load_kw", "load_kvar", "voltage_pu"]


def run_saving_buses(session: Session, path: Path, progress: Progress | None = None) -> None:
    """Play a new session to its end. Rows are written as they come: a year has millions."""
    session.step()
    frame = session.frame()
    if frame.live.at_buses(frame.revealed) is None:
        raise InputError(
            f"{frame.problem.id} gives no loads and voltages at buses. Remove --bus-csv, or change "
            "the problem."
        )
    save_table(path, {"Buses": (_HEADER, _rows(session, progress))})


def _rows(session: Session, progress: Progress | None) -> Iterator[list[object]]:
    while True:
        frame = session.frame()
        for name, played in frame.lanes.items():
            ids, demand_kva, voltage_pu = played.at_buses(frame.revealed)
            for bus, kva, pu in zip(ids, demand_kva.tolist(), voltage_pu.tolist(), strict=True):
                yield [frame.round, name, bus, kva.real, kva.imag, None if math.isnan(pu) else pu]
        if progress is not None:
            progress(session.round / session.rounds)
        if session.round == session.rounds:
            return
        session.step()
