"""Captions whose figures come from the run."""

import math
import re
from collections.abc import Mapping

from tieline.engine.core.errors import InputError, counted, unknown
from tieline.engine.simulation.frame import Frame

_LANE = r"[\w-]+(?:[:,]\w+=[^\s:,{}]+)*"
_FIGURE = re.compile(
    rf"\{{(?:(?P<problem>[\w-]+)/)?(?:(?P<lane>{_LANE})\.)?(?P<column>[a-z_]+)"
    rf"(?: vs (?P<other>{_LANE}))?(?::(?P<decimals>[0-9]))?\}}"
)


def with_figures(text: str, frames: Mapping[str, Frame], problem: str) -> str:
    """Fill in each `{[problem/][lane.]column[ vs lane][:decimals]}`.

    With `vs`, the figure is the percentage by which the first lane's is under the second's.
    """

    left_out = [0]

    def figure(match: re.Match[str]) -> str:
        name = match["problem"] or problem
        if name not in frames:
            raise InputError(f"in {match[0]}: {unknown('study', name, frames)}")
        value = _value(frames[name], match["lane"], match)
        ids = frames[name].setup.element_ids.get(match["column"])
        if ids is not None:
            return ids[int(value)] if math.isfinite(value) else "–"
        tracks, live = frames[name].tracks, frames[name].live_track
        other = _value(frames[name], match["other"], match) if match["other"] else None
        percent, rounds = frames[name].problem.quote(
            match["column"], tracks.get(match["lane"], live), tracks.get(match["other"])
        )
        left_out.append(rounds)
        if percent is not None:
            value = percent
        elif other is not None:
            value = 100 * (1 - value / other) if other else math.nan
        decimals = int(match["decimals"] or (0 if isinstance(value, int) else 1))
        return f"{value:z,.{decimals}f}" if math.isfinite(value) else "–"

    filled = _FIGURE.sub(figure, text)
    if not max(left_out):
        return filled
    rounds = counted(max(left_out), "round", "rounds")
    return f"{filled} (This leaves out {rounds} with no solution, or with unequal supply.)"


def without_figures(text: str, stand_in: str) -> str:
    return _FIGURE.sub(stand_in, text)


def studies_quoted(text: str) -> set[str]:
    return {match["problem"] for match in _FIGURE.finditer(text) if match["problem"]}


def figure_names(frame: Frame) -> dict[str, str]:
    """What a caption can quote from this study, and each one's label."""
    columns = frame.problem.in_reading_order(frame.live.row._fields)
    return {"round": "Round", **{column: frame.problem.label(column) for column in columns}}


def _value(frame: Frame, lane: str | None, match: re.Match[str]) -> float:
    if lane is not None and lane not in frame.lanes:
        raise InputError(f"in {match[0]}: {unknown('lane', lane, frame.lanes)}")
    row = (frame.live if lane is None else frame.lanes[lane]).row
    values = {"round": frame.round, **{column: getattr(row, column) for column in row._fields}}
    if match["column"] not in values:
        raise InputError(f"in {match[0]}: {unknown('figure', match['column'], values)}")
    return values[match["column"]]
