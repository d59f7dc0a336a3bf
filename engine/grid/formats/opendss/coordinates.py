"""Files of bus coordinates: a bus, x and y on each line."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document

Places = dict[str, tuple[float, float]]


def places_in(document: Document, buses: Collection[str]) -> Places:
    """Any other line is passed over, as OpenDSS passes over it."""
    places: Places = {}
    with suppress(InputError):
        for line in document.text().lower().split("\n"):
            places |= place_of(re.findall(r"""[^\s,;"']+""", line), buses)
    return places


def place_of(cells: list[str], buses: Collection[str]) -> Places:
    if len(cells) >= 3 and (bus := cells[0].partition(".")[0]) in buses:
        with suppress(ValueError):
            x, y = float(cells[1]), float(cells[2])
            if math.isfinite(x + y):
                return {bus: (x, y)}
    return {}


def swapped(places: Places) -> Places:
    """Latitude comes first in a file, and is y."""
    return {bus: (y, x) for bus, (x, y) in places.items()}


def holding_only(document: Document, places: Places) -> Document:
    """So that a saved study carries the coordinates, and nothing else that the file may hold."""
    rows = "".join(f"{bus},{x!r},{y!r}\n" for bus, (x, y) in places.items())
    return replace(document, data=rows.encode())
