"""Finding a line or a bus from what the user types."""

import re

from tieline.app.views.diagram.picture import Kind
from tieline.app.views.diagram.subjects import elements_of
from tieline.engine.grid.network import Network

_BOTH: tuple[Kind, ...] = ("line", "bus")
_PREFIXES: tuple[tuple[str, Kind], ...] = (
    ("line|switch|branch|transformer|coupler|l", "line"),
    ("bus|node|source|b", "bus"),
)


def find(network: Network, text: str) -> tuple[Kind, str] | None:
    """The best match: an id, then a whole name, then part of a name. Lines come before buses,
    unless the text starts by saying which it means."""
    readings = _readings(" ".join(text.split()))
    for kind, wanted in readings:
        if wanted in elements_of(network, kind).index:
            return kind, wanted
    for field, matches in (("ids", str.__eq__), ("names", str.__eq__), ("names", str.__contains__)):
        for kind, wanted in readings:
            elements, folded = elements_of(network, kind), wanted.casefold()
            for element_id, label in zip(elements.ids, getattr(elements, field), strict=True):
                if matches(" ".join(label.casefold().split()), folded):
                    return kind, element_id
    return None


def _readings(text: str) -> list[tuple[Kind, str]]:
    readings = [(kind, text) for kind in _BOTH if text]
    for words, kind in _PREFIXES:
        if said := re.fullmatch(rf"(?:{words})(?:[ :#]+|(?=\d))(.+)", text, re.IGNORECASE):
            readings.append((kind, said[1]))
    return readings
