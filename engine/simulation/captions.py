"""Captions whose figures come from the run."""

import math
import re
from collections.abc import Mapping

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.simulation.frame import Frame

_FIGURE = re.compile(
    r"\{(?:(?P<problem>[\w-]+)/)?(?:(?P<lane>[\w-]+)\.)?(?P<column>[a-z_]+)"
    r"(?: vs (?P<other>[\w-]+))?(?::(?P<decimals>[0-9]))?\}"
)


def with_figures(text: str, frames: Mapping[str, Frame], problem: str) -> str:
    """Fill in each `{[problem/][lane.]column[ vs lane][:decimals]}`.

    With `vs`, the figure is the percentage by which the first lane's is under the second's.
    """

    def figure(match: re.Match[str]) -> str:
        name = match["problem"] or problem
        if name not in frames:
            raise InputError(f"in {match[0]}: {unknown('study', name, frames)}")
        value = _value(frames[name], match["lane"], match)
        ids = frames[name].setup.element_ids.get(match["column"])
        if ids is not None:
            return ids[int(value)] if math.isfinite(value) else "–"
        if match["other"]:
            other = _value(frames[name], match["other"], match)
            value = 100 * (1 - value / other) if other else math.nan
        decimals = int(match["decimals"] or (0 if isinstance(value, int) else 1))
        return f"{value:z,.{decimals}f}" if math.isfinite(value) else "–"

    return _FIGURE.sub(figure, text)


def _value(frame: Frame, lane: str | None, match: re.Match[str]) -> float:
    if lane is not None and lane not in frame.lanes:
        raise InputError(f"in {match[0]}: {unknown('lane', lane, frame.lanes)}")
    row = (frame.live if lane is None else frame.lanes[lane]).row
    values = {"round": frame.round, **{column: getattr(row, column) for column in row._fields}}
    if match["column"] not in values:
        raise InputError(f"in {match[0]}: {unknown('figure', match['column'], values)}")
    return values[match["column"]]
