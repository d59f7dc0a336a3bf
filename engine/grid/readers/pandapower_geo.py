"""Bus positions and line bends, from GeoJSON cells or the older geodata tables."""

import json
from typing import Any

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.grid.readers.pandapower_model import Model
from tieline.engine.grid.readers.pandapower_tables import Table, is_blank, unwrapped

_LINE_KM_PER_DEGREE = (20.0, 1000.0)
"""A degree is up to 111 km. Lines wander, and a sketch's unit is never near as long."""
_FARTHEST = 1e12
_NO_POINTS = np.empty((0, 2))


def read_geography(model: Model) -> tuple[Floats, dict[int, Floats]]:
    position = np.full((len(model.buses), 2), np.nan)
    spots = _shapes(model, model.live_buses)
    for bus, bus_id in enumerate(model.live_buses.ids):
        if bus_id in spots:
            position[bus] = spots[bus_id].mean(axis=0)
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


def _shapes(model: Model, table: Table) -> dict[int, Floats]:
    """The points of each element that has any, by its index."""
    older = model.table(f"{table.name}_geodata")
    cells = dict(zip(older.ids, _older_cells(older), strict=True))
    for element, cell in zip(table.ids, table.columns.get("geo", ()), strict=False):
        if not is_blank(cell):
            cells[element] = cell
    shapes = {element: _points(cell) for element, cell in cells.items()}
    unread = [shapes.get(element, _NO_POINTS) is None for element in table.ids]
    model.note("Its coordinates cannot be read, and are left out", table, np.array(unread))
    return {
        element: points for element, points in shapes.items() if points is not None and len(points)
    }


def _older_cells(table: Table) -> list[Any]:
    if "x" in table.columns:
        return np.column_stack([table.optional("x"), table.optional("y")]).tolist()
    if "x0" in table.columns:
        corners = range(len(table.columns) // 2)
        spread = [table.optional(f"{axis}{corner}") for corner in corners for axis in "xy"]
        return np.column_stack(spread or [table.optional("x0")]).tolist()
    return table.columns.get("coords", [None] * len(table))


def _points(cell: Any) -> Floats | None:
    """A row of x and y for each point. None if the cell holds something else."""
    try:
        # A workbook holds GeoJSON that was encoded twice.
        while isinstance(cell, str) and not is_blank(cell):
            cell = json.loads(cell)
        if is_blank(cell):
            return _NO_POINTS
        is_geojson = isinstance(cell, dict) and "coordinates" in cell
        parts = cell["coordinates"] if is_geojson else unwrapped(cell)
        points = np.array([unwrapped(part) for part in parts], dtype=float)
        points = np.atleast_2d(points)[..., :2] if is_geojson or points.ndim > 1 else points
        points = points.reshape(-1, 2)
    except (ValueError, TypeError, OverflowError, RecursionError):
        return None
    return points[(np.abs(points) < _FARTHEST).all(axis=1)]


def _bends(model: Model, position: Floats) -> dict[int, Floats]:
    routes, bends = _shapes(model, model.table("line")), {}
    for number, branch in enumerate(model.branches):
        if branch.table != "line" or branch.element not in routes:
            continue
        route, ends = routes[branch.element], position[[branch.from_bus, branch.to_bus]]
        if np.array_equal(route, ends):
            continue
        tips = route[[0, -1]]
        if np.abs(tips - ends).sum() > np.abs(tips[::-1] - ends).sum():
            route = route[::-1]
        at_a_bus = (route[:, None] == ends).all(axis=2).any(axis=1)
        if not np.isnan(ends).any() and not at_a_bus.all():
            bends[number] = route[~at_a_bus]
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
