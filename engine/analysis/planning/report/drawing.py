"""The report's diagram as SVG. It needs no Qt, so that a script can write a report."""

import re
from html import escape

import numpy as np

from tieline.engine.analysis.planning.answers import Switching
from tieline.engine.analysis.planning.describing import closed_in
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.grid.layout.choice import layout_of
from tieline.engine.grid.network import Network

WIDTH_PX, HEIGHT_PX = 720, 270
_MARGIN_PX, _LEGEND_PX = 22, 20
_MOST_BUSES_DRAWN, _MOST_LABELS = 400, 40
_LINE, _OPEN, _CLOSE, _EDIT, _TEXT = "#8793a5", "#c62828", "#0b7a3b", "#f3d77a", "#18212e"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_STROKES = {
    "Edited": f'stroke="{_EDIT}" stroke-width="8"',
    "Stays closed": f'stroke="{_LINE}" stroke-width="1.2"',
    "Stays open": f'stroke="{_LINE}" stroke-width="1.2" stroke-dasharray="2 3"',
    "Close": f'stroke="{_CLOSE}" stroke-width="3"',
    "Open": f'stroke="{_OPEN}" stroke-width="3" stroke-dasharray="4 2"',
}


def drawing(network: Network, state: Switching, edited_lines: tuple[str, ...]) -> str:
    layout, branches = layout_of(network), network.branches
    every = np.vstack([layout.position, *layout.bends.values()])
    span = np.maximum(np.ptp(every, axis=0), 1e-9)
    room = np.array([WIDTH_PX, HEIGHT_PX - _LEGEND_PX]) - 2 * _MARGIN_PX
    # A map is turned on its side rather than shrunk, and then fills the width as a sketch.
    is_turned = not layout.may_stretch and span[1] > span[0]
    order, signs = ([1, 0], (1, 1)) if is_turned else ([0, 1], (1, -1))
    middle = every.min(axis=0) + np.ptp(every, axis=0) / 2

    def at(points: Floats) -> Floats:
        placed: Floats = ((points - middle) / span)[..., order] * room * signs
        return placed + room / 2 + _MARGIN_PX

    def points_of(branch: int) -> Floats:
        ends = layout.position[[branches.from_bus[branch], branches.to_bus[branch]]]
        return at(np.vstack([ends[0], *layout.bends.get(branch, ()), ends[1]]))

    normal, closed = branches.normally_closed, closed_in(network, state)
    edited = np.isin(branches.ids, edited_lines)
    masks: list[Mask] = [
        edited,
        normal & closed,
        ~normal & ~closed,
        ~normal & closed,
        normal & ~closed,
    ]
    parts, legend_x = [], 8.0
    for (name, stroke), mask in zip(_STROKES.items(), masks, strict=True):
        if mask.any():
            path = "".join(_path(points_of(branch)) for branch in np.flatnonzero(mask).tolist())
            path += f"M{legend_x} {HEIGHT_PX - 9}h24"
            parts += [
                f'<path d="{path}" fill="none" {stroke}/>',
                _text(legend_x + 29, HEIGHT_PX - 5, name),
            ]
            legend_x += 52 + 6 * len(name)
    if len(network.buses) <= _MOST_BUSES_DRAWN:
        parts += [
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="1.8" fill="#566274"/>'
            for x, y in at(layout.position)
        ]
    for x, y in [*at(layout.position[network.sources.bus]), (legend_x + 5, HEIGHT_PX - 9)]:
        parts.append(
            f'<rect x="{x - 5:.1f}" y="{y - 5:.1f}" width="10" height="10" fill="{_TEXT}"/>'
        )
    parts.append(_text(legend_x + 16, HEIGHT_PX - 5, "Source"))
    if not layout.may_stretch:
        remark = "Turned, and not to scale" if is_turned else "Not to scale"
        parts.append(
            _text(WIDTH_PX - 4, HEIGHT_PX - 5, remark, f'fill="{_LINE}" text-anchor="end"')
        )
    taken: list[Floats] = []
    for branch in np.flatnonzero((normal != closed) | edited)[:_MOST_LABELS]:
        points = points_of(branch)
        longest = int(np.linalg.norm(np.diff(points, axis=0), axis=1).argmax())
        x, y = _free_place(points[longest : longest + 2].mean(axis=0), taken)
        colour = _TEXT if normal[branch] == closed[branch] else _CLOSE if closed[branch] else _OPEN
        name = branches.ids[branch][:20]
        halo = 'stroke="#fff" stroke-width="3" fill="#fff"'
        for paint in (halo, f'fill="{colour}"'):
            parts.append(_text(x, y, name, f'{paint} font-weight="bold" text-anchor="middle"'))
    size = f'width="{WIDTH_PX}" height="{HEIGHT_PX}" viewBox="0 0 {WIDTH_PX} {HEIGHT_PX}"'
    font = 'font-family="sans-serif" font-size="11"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(parts)}</svg>'


def _path(points: Floats) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())


def _text(x: float, y: float, text: str, paint: str = f'fill="{_TEXT}"') -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {paint}>{escape(_NOT_IN_XML.sub(" ", text))}</text>'


def _free_place(point: Floats, taken: list[Floats]) -> Floats:
    """Beside the point, and clear of the labels placed so far if it can be."""
    places = [point + step for step in ((0, -6), (0, 15), (-18, 4), (18, 4), (0, -18), (0, 27))]
    clear = (p for p in places if all((np.abs(p - other) > (22, 11)).any() for other in taken))
    taken.append(next(clear, places[0]))
    return taken[-1]
