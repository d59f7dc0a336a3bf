"""A frame and a plot's specification, turned into what a chart draws."""

from collections.abc import Iterator, Mapping

import numpy as np

from tieline.app.theme import LineStyle, Theme, algorithm_style
from tieline.app.views.chart.content import Content, Mark, Series, Shade
from tieline.app.views.chart.scaling.scales import round_up
from tieline.app.views.plot_specs import PlotSpec, Reference, TrackColumn
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.contract.events import Acknowledge, ChangeAlgorithm, Hint
from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.core.contract.track import Track
from tieline.engine.problems.reconfiguration.accounts.savings import unserved_rounds
from tieline.engine.simulation.frame import Frame

_AXIS_ENDS = (1, 1.5, 2, 3, 4, 5, 6, 8)
_LEAST_ROUNDS = 20
_GHOST_DASHES = ((), (6.0, 2.0), (2.0, 2.0), (6.0, 2.0, 2.0, 2.0))
_UNSERVED = "Load unserved"
_REGRET_LABELS = ("α-regret ({})", "Bound on α-regret", "Bound ({})", "Printed bound")


def round_content(spec: PlotSpec, frame: Frame, theme: Theme, bound: bool, log: bool) -> Content:
    values = spec.values(frame.tracks, frame.setup.round_s)
    if not values and spec.fallback is not None:
        return round_content(spec.fallback, frame, theme, bound, log)
    rounds = np.arange(1.0, frame.round + 1)
    lanes = list(_lanes(spec, frame, theme, rounds, values))
    references = [] if spec.reference is None else [spec.reference(frame, theme)]
    if spec.has_bound:
        references += _regret_references(frame, theme, bound, bound or spec.is_about_bound)
    guides = [
        Series(line.label, rounds, line.values, line.style, may_overflow=line.may_overflow)
        for line in references[::-1]
    ]
    return Content(
        title=spec.title,
        subtitle="; ".join(filter(None, (*_set_by(spec, frame), spec.subtitle))),
        note=_bound_note(frame) if bound else spec.note(frame),
        x_label="Round",
        y_label=spec.y_label,
        series=(*_ghosts(spec, frame, theme), *lanes, *guides),
        shades=tuple(_shades(spec, frame.live_track, theme, rounds)),
        marks=_marks(frame),
        cross_label=_UNSERVED,
        x_range=(0, _last_round_shown(frame)),
        y_reaches=(0.0,) if spec.from_zero else (),
        whole_x=True,
        round_clock=frame.setup.round_clock,
        whole_y=spec.whole_numbers,
        log_y=log,
        empty_text="No values yet",
    )


def algorithm_label(algorithm: Algorithm) -> str:
    return algorithm.marked(algorithm.name)


def lane_style(algorithm: str, frame: Frame, theme: Theme) -> LineStyle:
    """The same on every plot of a study, whichever of its lanes that plot draws."""
    earlier = (ghost.track.spans[-1][1] for ghost in frame.ghosts)
    return algorithm_style(algorithm, theme, (*frame.scenario.algorithms, *earlier))


def later_labels(spec: PlotSpec, frame: Frame) -> Iterator[str]:
    """Of the curves that the plot may have in another round of the run."""
    swaps = [e.algorithm for e in frame.scenario.events if isinstance(e, ChangeAlgorithm)]
    for name in frame.scenario.algorithms:
        algorithm = frame.problem.algorithms[name]
        yield algorithm_label(algorithm)
        if name in swaps and name in frame.scenario.lanes[1:]:
            yield _live_label(algorithm)
        if spec.has_bound:
            yield from (label.format(algorithm.name) for label in _REGRET_LABELS)


def _live_label(algorithm: Algorithm) -> str:
    return f"{algorithm_label(algorithm)} (live)"


def _lanes(
    spec: PlotSpec, frame: Frame, theme: Theme, rounds: Floats, values: Mapping[str, Floats]
) -> Iterator[Series]:
    """From the back to the front, which is the live lane's present algorithm."""
    live, *others = frame.tracks
    for lane in (*(other for other in reversed(others) if other in values), live):
        track = frame.tracks[lane]
        unserved = unserved_rounds(track) if spec.marks_unserved else None
        for algorithm, within in _stretches(track).items():
            label_of = _live_label if lane == live and algorithm in others else algorithm_label
            yield Series(
                label_of(frame.problem.algorithms[algorithm]),
                rounds,
                values[lane],
                lane_style(algorithm, frame, theme),
                bold=lane == live,
                within=within,
                crossed=unserved if unserved is None or within is None else unserved & within,
            )


def _stretches(track: Track) -> Mapping[str, Mask | None]:
    """The rounds of each algorithm that the lane has run, ending with the present one."""
    if len(track.spans) == 1:
        return {track.spans[0][1]: None}
    stretches: dict[str, Mask] = {}
    ends = [first for first, _ in track.spans[1:]] + [len(track) + 1]
    for (first, algorithm), end in zip(track.spans, ends, strict=True):
        stretches[algorithm] = stretches.pop(algorithm, np.zeros(len(track), dtype=bool))
        stretches[algorithm][first - 1 : end - 1] = True
    return stretches


def _ghosts(spec: PlotSpec, frame: Frame, theme: Theme) -> Iterator[Series]:
    """Each is set against the lanes of its own run, whose loads may not be the present ones."""
    for number, ghost in enumerate(frame.ghosts):
        lines = spec.values(ghost.tracks, frame.setup.round_s)
        if not lines:
            continue
        start = max(0, ghost.first_round - 1)
        colour = lane_style(ghost.track.spans[-1][1], frame, theme).colour
        yield Series(
            ghost.label,
            np.arange(start + 1.0, len(ghost.track) + 1),
            next(iter(lines.values()))[start:],
            LineStyle(colour, _GHOST_DASHES[number % len(_GHOST_DASHES)]),
            faint=True,
            crossed=unserved_rounds(ghost.track)[start:] if spec.marks_unserved else None,
        )


def _regret_references(frame: Frame, theme: Theme, bound: bool, alpha: bool) -> list[Reference]:
    """The live lane's α-regret, where it differs from the plain one, and the bounds on it."""
    track = frame.live_track
    colour = lane_style(frame.live.algorithm, frame, theme).colour
    name = frame.problem.algorithms[frame.live.algorithm].name
    differs = alpha and bool((np.abs(track["alpha"] - 1) > 1e-9).any())
    own, on_own, on_plain, printed = (label.format(name) for label in _REGRET_LABELS)
    wanted = (
        (differs, own, "average_alpha_regret", LineStyle(colour, (2.5, 2.5))),
        (bound, on_own if differs else on_plain, "regret_bound", LineStyle(theme.text, (8.0, 3.0))),
        (bound, printed, "printed_bound", LineStyle(theme.muted, (1.2, 1.8))),
    )
    return [
        Reference(label, track[column], style, may_overflow=column == "printed_bound")
        for is_wanted, label, column, style in wanted
        if is_wanted and column in track.columns and np.isfinite(track[column]).any()
    ]


def _set_by(spec: PlotSpec, frame: Frame) -> Iterator[str]:
    """The bus or line that sets the live lane's figure in this round."""
    for key, figure in frame.problem.elements.items():
        if spec.values == TrackColumn(figure) and np.isfinite(
            index := getattr(frame.live.row, key, np.nan)
        ):
            yield f"now at {key.rpartition('_')[2]} {frame.setup.element_ids[key][int(index)]}"


def _bound_note(frame: Frame) -> str:
    has_bound = np.isfinite(frame.live_track["regret_bound"][-1])
    return frame.live.bound_note or ("" if has_bound else "No bound applies here.")


def _shades(spec: PlotSpec, live: Track, theme: Theme, rounds: Floats) -> Iterator[Shade]:
    if spec.marks_unserved:
        yield Shade(_UNSERVED, rounds, unserved_rounds(live), theme.danger)
    if "failed_rounds" in live.columns and live["failed_rounds"][-1]:
        yield Shade("No solution", rounds, np.isnan(live["loss_kw"]), theme.muted)


def _marks(frame: Frame) -> tuple[Mark, ...]:
    events = [event for event in frame.marks if not isinstance(event, Hint | Acknowledge)]
    events.sort(key=lambda event: event.round)
    return tuple(Mark(event.round, frame.label(event)) for event in events)


def _last_round_shown(frame: Frame) -> float:
    """The axis grows in steps, and stops at the end of the run."""
    newest = max([frame.round, *(len(ghost.track) for ghost in frame.ghosts)])
    step = round_up(max(newest, _LEAST_ROUNDS), _AXIS_ENDS)
    return min(step, max(frame.setup.rounds, newest))
