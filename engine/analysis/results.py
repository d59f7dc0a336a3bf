"""A run's results as tables."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.problem import Figure, Figures, Problem, Progress
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import counted
from tieline.engine.files.documents import Document
from tieline.engine.files.spreadsheets import Table, save_table
from tieline.engine.simulation.frame import Frame

LaneFigures = Mapping[str, Figures]
"""By algorithm, then by JSON key."""

LEAVES_OUT = "*"
"""Follows a total that leaves rounds out, and begins the sentence that says which."""

Fact = tuple[str, object]
"""A name and a value."""

_LONGEST_CELL = 30_000


def premises(frame: Frame) -> list[Fact]:
    """What a table's reader needs to know of the run behind it, the defaults included."""
    scenario = frame.scenario
    own = frame.problem.own_settings
    settings = {
        k: _setting_text(scenario.problem_keys[k]) for k in own if k in scenario.problem_keys
    }
    rows: dict[str, object] = {"problem": scenario.problem, "subject": frame.subject, **settings}
    rows |= {"seed": scenario.seed, "rounds": frame.round}
    rows["round_minutes"] = frame.setup.round_s / 60
    rows["noise amplitude, at the end"] = frame.revealed.noise_amplitude
    if scenario.noise.period is not None:
        rows["noise period"] = scenario.noise.period
    rows |= frame.revealed.premises()
    events = ((f"Round {e.round}", _in_full(e)) for e in frame.marks)
    return [*rows.items(), *events]


def cautions(problem: Problem, figures: LaneFigures, of_totals_only: bool = False) -> list[str]:
    """What would mislead a reader who had only the figures, with the lanes that it concerns."""
    found = []
    for key, what in problem.cautions.items():
        is_of_totals = key in problem.left_out.values()
        lanes = [
            f"{name} ({_rounds(value)})" if "rounds" in key.split("_") else name
            for name, own in figures.items()
            if isinstance(value := own.get(key), int | float) and value
        ]
        if lanes and (is_of_totals or not of_totals_only):
            found.append(f"{f'{LEAVES_OUT} ' * is_of_totals}{what}: {', '.join(lanes)}.")
    return found


def _rounds(number: float) -> str:
    """It may be a mean over seeds."""
    if number == round(number):
        return counted(round(number), "round", "rounds")
    return f"{number:,.1f} rounds" if number >= 1 else f"{number:.1g} rounds"


def about(facts: Iterable[Fact], notes: Iterable[str]) -> Table:
    from importlib.metadata import version

    maker = ("Made by", f"tieline {version('tieline')}")
    return ["What", "Value"], [*facts, *(("Note", note) for note in notes), maker]


def _setting_text(value: object) -> object:
    if isinstance(value, Document):
        return value.name
    return (
        " ".join(str(_setting_text(each)) for each in value)[:_LONGEST_CELL]
        if isinstance(value, tuple)
        else value
    )


def _in_full(event: Event) -> str:
    """A label only counts a long list of ids."""
    label, ids = event.label(), event.ids
    is_whole = not ids or ", ".join(ids) in label
    return (label if is_whole else f"{label}: {_setting_text(ids)}")[:_LONGEST_CELL]


def round_table(
    frame: Frame, progress: Progress | None = None
) -> tuple[list[str], Iterator[list[object]]]:
    """A row for each round and lane."""
    problem = frame.problem
    members = [problem.members_column] if problem.members_column else []
    header = ["regret", *problem.csv_columns, *members, *problem.later_columns]

    def cells(track: Track, column: str) -> Iterable[object]:
        if column in members:
            return map(" ".join, track.members)
        if column in frame.setup.element_ids:
            return track.ids(column, frame.setup.element_ids[column])
        is_count = isinstance(getattr(frame.live.row, column), int)
        return (_cell(float(value), is_count) for value in track[column])

    def rows() -> Iterator[list[object]]:
        lanes = {
            name: zip(*(cells(track, column) for column in header), strict=True)
            for name, track in frame.tracks.items()
        }
        for index in range(frame.round):
            if progress is not None:
                progress(index / frame.round)
            for name, own in lanes.items():
                yield [index + 1, name, *next(own)]

    return ["round", "algorithm", *header], rows()


def save_results(
    path: Path, frame: Frame, figures: LaneFigures, progress: Progress | None = None
) -> None:
    """CSV holds the rounds. A workbook also holds the summary, the log and the settings."""
    sheets: dict[str, Table] = {"Rounds": round_table(frame, progress)}
    if path.suffix.lower() == ".xlsx":
        keys = list(next(iter(figures.values())))
        summary = ([name, *(_text(own[key]) for key in keys)] for name, own in figures.items())
        log: Iterator[list[object]] = ([e.round, e.by, e.text] for e in frame.log())
        sheets |= {
            "Summary": (["algorithm", *keys], summary),
            "Log": (["round", "by", "what"], log),
            "About": about(
                premises(frame),
                [*frame.setup.warnings, *cautions(frame.problem, figures), *frame.notes()],
            ),
        }
    save_table(path, sheets)


def _cell(value: float, is_count: bool) -> float | int | None:
    if not math.isfinite(value):
        return None
    return int(value) if is_count else value


def _text(figure: Figure | None) -> object:
    return " ".join(figure) if isinstance(figure, list) else figure
