"""Bus positions and line bends, from GeoJSON cells or the older geodata tables."""

import json
import math
from typing import Any, TypeAlias

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.grid.formats.pandapower.model import Model
from tieline.engine.grid.formats.pandapower.tables import ElementTable, is_blank, unwrapped

_LINE_KM_PER_DEGREE = (20.0, 1000.0)
"""A degree is up to 111 km. Lines wander, and a sketch's unit is never near as long."""
_FARTHEST = 1e12
_Point: TypeAlias = tuple[float, float]


def read_geography(model: Model) -> tuple[Floats, dict[int, Floats]]:
    position = np.full((len(model.buses), 2), np.nan)
    spots = _shapes(model, model.live_buses)
    for bus, bus_id in enumerate(model.live_buses.ids):
        if bus_id in spots:
            position[bus] = spots[bus_id][0]
    unplaced = np.isnan(position[: len(model.live_buses), 0])
    if unplaced.all():
        model.notes.append("The file has no coordinates, so the diagram is laid out automatically.")
        return position, {}
    model.note("Has no coordinates", model.live_buses, unplaced)
    bends = _bends(model, position)
    if not _is_in_degrees(model, position):
        return position, bends
    model.notes.append("Coordinates are taken as longitude and latitude.")
    scale = np.array([np.cos(np.radians(np.nanmean(position[:, 1]))), 1.0])
    return position * scale, {branch: corners * scale for branch, corners in bends.items()}


def _shapes(model: Model, table: ElementTable) -> dict[int, list[_Point]]:
    """The points of each element that has any, by its index."""
    older = model.table(f"{table.name}_geodata")
    cells = dict(zip(older.ids, _older_cells(older), strict=True))
    for element, cell in zip(table.ids, table.columns.get("geo", ()), strict=False):
        if not is_blank(cell):
            cells[element] = cell
    shapes = {element: _points(cell) for element, cell in cells.items()}
    unread = [shapes.get(element, []) is None for element in table.ids]
    model.note("Its coordinates cannot be read, and are left out", table, np.array(unread))
    return {element: points for element, points in shapes.items() if points}


def _older_cells(table: ElementTable) -> list[Any]:
    if "x" in table.columns:
        return np.column_stack([table.optional("x"), table.optional("y")]).tolist()
    if "x0" in table.columns:
        corners = range(max(1, len(table.columns) // 2))
        spread = [[table.optional(f"x{n}"), table.optional(f"y{n}")] for n in corners]
        return np.transpose(spread, (2, 0, 1)).tolist()
    return table.columns.get("coords", [None] * len(table))


def _points(cell: Any) -> list[_Point] | None:
    """None if the cell holds something else."""
    try:
        while isinstance(cell, str) and not is_blank(cell):
            cell = json.loads(cell)
        if is_blank(cell):
            return []
        is_geojson = isinstance(cell, dict) and "coordinates" in cell
        parts = [
            unwrapped(part) for part in (cell["coordinates"] if is_geojson else unwrapped(cell))
        ]
        if parts and not isinstance(parts[0], list):
            parts = [parts]
        points = [(float(unwrapped(x)), float(unwrapped(y))) for x, y, *_ in parts]
    except (ValueError, TypeError, OverflowError, RecursionError):
        return None
    return [(x, y) for x, y in points if abs(x) < _FARTHEST and abs(y) < _FARTHEST]


def _bends(model: Model, position: Floats) -> dict[int, Floats]:
    routes, bends = _shapes(model, model.table("line")), {}
    spots = [tuple(spot) for spot in position.tolist()]
    for number, branch in enumerate(model.branches):
        if branch.table != "line" or branch.element not in routes:
            continue
        route, start, end = routes[branch.element], spots[branch.from_bus], spots[branch.to_bus]
        forwards = math.dist(start, route[0]) + math.dist(route[-1], end)
        backwards = math.dist(start, route[-1]) + math.dist(route[0], end)
        corners = [point for point in route if point not in (start, end)]
        if corners and math.isfinite(forwards):
            bends[number] = np.array(corners if forwards <= backwards else corners[::-1])
    return bends


def _is_in_degrees(model: Model, position: Floats) -> bool:
    """Small coordinates may be a sketch's. They are degrees only if the lines' lengths agree."""
    if (np.abs(position) > (180, 90)).any():
        return False
    line = model.table("line")
    drawn = [branch for branch in model.branches if branch.table == "line"]
    length_km = line.optional("length_km")[[line.row_of[branch.element] for branch in drawn]]
    offset = position[[b.from_bus for b in drawn]] - position[[b.to_bus for b in drawn]]
    span = np.hypot(*offset.T)
    ratios = length_km[span > 0] / span[span > 0]
    return len(ratios) > 0 and _LINE_KM_PER_DEGREE[0] < np.median(ratios) < _LINE_KM_PER_DEGREE[1]
