"""The problems that can be drawn on a network, and the read-outs and tables that they share."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Protocol, TypeAlias

from tieline.app.theme import Theme
from tieline.app.views.diagram.picture import Element, HoverFact, Kind, Picture, Style
from tieline.engine.core.contract.problem import LaneRound
from tieline.engine.grid.network import Branches, Buses, Network
from tieline.engine.simulation.frame import Frame


class Subject(Protocol):
    """One lane's round on a network."""

    network: Network

    def picture(self, style: Style, theme: Theme) -> Picture: ...

    def columns(self) -> list[HoverFact]: ...


MakeSubject: TypeAlias = Callable[[Any, Any, Any], Subject]
"""From the setup, what was revealed, and the round."""
SUBJECTS = {
    "NetworkRound": "reconfiguration.ReconfigurationSubject",
    "GridFleetRound": "grid_fleet.GridFleetSubject",
    "LabRound": "lab.lab_subject",
}
"""By the type of round. Named rather than imported, so that a study loads only its own."""


def subject_of(frame: Frame, played: LaneRound, make: MakeSubject | None = None) -> Subject:
    if make is None:
        module, _, name = SUBJECTS[type(played).__name__].partition(".")
        make = getattr(import_module(f"tieline.app.views.diagram.problems.{module}"), name)
    return make(frame.setup, frame.revealed, played)


def elements_of(network: Network, kind: Kind) -> Branches | Buses:
    return network.branches if kind == "line" else network.buses


def readout(subject: Subject, element: Element) -> list[tuple[str, str]]:
    """A heading with the element's name, then its facts, as pairs of plain text."""
    network, number = subject.network, element.number
    elements = elements_of(network, element.kind)
    what = _type_of(network, element).capitalize()
    name = elements.names[number]
    rows = [(f"{what} {elements.ids[number]}", "" if name == elements.ids[number] else name)]
    if element.kind == "line":
        rows.append(("Between", " and ".join(_ends(network, number))))
    for column in subject.columns():
        if column.kind == element.kind and (value := _cell(column.values[number].item())) != "":
            text = value if isinstance(value, str) else f"{value:,.{column.decimals}f}"
            rows.append((column.title, f"{text} {column.unit}".strip()))
    return rows


def table(subject: Subject) -> tuple[list[str], list[list[str | float]]]:
    """A row for each line, then for each bus."""
    network, columns = subject.network, subject.columns()
    titles = list(dict.fromkeys(_heading(column) for column in columns))
    rows: list[list[str | float]] = []
    for kind in ("line", "bus"):
        elements = elements_of(network, kind)
        values = {_heading(each): each.values.tolist() for each in columns if each.kind == kind}
        for number, (element_id, name) in enumerate(zip(elements.ids, elements.names, strict=True)):
            ends = _ends(network, number) if kind == "line" else ("", "")
            cells = [_cell(values[title][number]) if title in values else "" for title in titles]
            rows.append([_type_of(network, Element(kind, number)), element_id, name, *ends, *cells])
    return ["element", "id", "name", "from_bus", "to_bus", *titles], rows


def _type_of(network: Network, element: Element) -> str:
    if element.kind == "line":
        return network.branches.kinds[element.number]
    return "source" if element.number in network.sources.bus else "bus"


def _ends(network: Network, branch: int) -> tuple[str, str]:
    ids, branches = network.buses.ids, network.branches
    return ids[branches.from_bus[branch]], ids[branches.to_bus[branch]]


def _heading(column: HoverFact) -> str:
    unit = column.unit.replace("%", "percent")
    return "_".join(f"{column.title} {unit}".lower().split())


def _cell(value: str | float) -> str | float:
    return value if value == value else ""
